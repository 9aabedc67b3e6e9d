//! Saves a search now and then, and reads it back.

mod record;
mod text;

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use quadric_io::Destination;
use quadric_model::{Model, SolveError};

pub(crate) use record::{OpenRegion, Record};

/// However short the interval, the search runs this many times as long as a save took.
const MIN_WORK_PER_SAVE: u32 = 20;

pub(crate) struct Journal {
    destination: Destination,
    fingerprint: String,
    interval: Duration,
    state: Mutex<State>,
}

struct State {
    saved: Instant,
    took: Duration,
    /// Why the latest save failed.
    failure: Option<String>,
}

impl Journal {
    /// The journal, and what the file held. A file that is refused is left as it is.
    pub fn open(
        path: &Path,
        interval: Duration,
        model: &Model,
    ) -> Result<(Self, Vec<Record>), SolveError> {
        let refuse = |cause: String| {
            SolveError::Checkpoint(format!("the checkpoint {} {cause}", path.display()))
        };
        let fingerprint = text::fingerprint(model);
        let records = match read(path) {
            Ok(None) => Vec::new(),
            Ok(Some(contents)) => text::parse(&contents, &fingerprint).map_err(refuse)?,
            Err(error) => return Err(refuse(format!("cannot be read: {error}"))),
        };
        let destination = Destination::prepare(path)
            .map_err(|error| SolveError::Checkpoint(error.to_string()))?;
        let state =
            Mutex::new(State { saved: Instant::now(), took: Duration::ZERO, failure: None });
        Ok((Self { destination, fingerprint, interval, state }, records))
    }

    pub fn is_due(&self) -> bool {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.saved.elapsed() >= self.interval.max(MIN_WORK_PER_SAVE * state.took)
    }

    /// A failure does not stop the search: the older file stands, and the next save may succeed.
    pub fn save(&self, records: impl Iterator<Item = Record>) {
        let started = Instant::now();
        let contents = text::format(&self.fingerprint, records);
        let written = self.destination.write(|writer| writer.write_all(contents.as_bytes()));
        let failure = written.err().map(|error| format!("the checkpoint is out of date: {error}"));
        *self.state.lock().unwrap_or_else(PoisonError::into_inner) =
            State { saved: Instant::now(), took: started.elapsed(), failure };
    }

    pub fn into_failure(self) -> Option<String> {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).failure
    }
}

/// `None` if there is no file. Anything else is read only as far as it takes to refuse it.
fn read(path: &Path) -> io::Result<Option<String>> {
    match path.metadata() {
        _ if path == Path::new("-") => return Err(io::Error::other("it must be a file")),
        Ok(metadata) if !metadata.is_file() => return Err(io::Error::other("it must be a file")),
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        _ => {}
    }
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(text::SIGNATURE.len() as u64).read_to_end(&mut bytes)?;
    if !text::SIGNATURE.as_bytes().starts_with(&bytes) {
        return Err(io::Error::other("it is some other kind of file"));
    }
    file.read_to_end(&mut bytes)?;
    Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
}
