//! Saves a search now and then, and reads it back.

mod proof;
mod record;
mod text;

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Take};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use quadric_io::Destination;
use quadric_model::{Model, SolveError};

use quadric_proof::{Log, Recorder};
pub(crate) use record::Record;
use text::Contents;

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

/// What a checkpoint held.
#[derive(Default)]
pub(crate) struct Earlier {
    records: Vec<Record>,
    proof: Option<Take<BufReader<File>>>,
}

impl Earlier {
    /// The records that this run can use, and a warning if anything is left behind.
    pub fn take_up(
        self,
        recorder: Recorder,
    ) -> Result<(Vec<Record>, Option<&'static str>), SolveError> {
        let Self { records, proof } = self;
        let Some(log) = recorder.log().filter(|_| !records.is_empty()) else {
            let loss = "no certificate is asked for, so the checkpoint will no longer hold one";
            return Ok((records, proof.map(|_| loss)));
        };
        let adopted = proof.map_or(Ok(false), |proof| log.adopt(proof));
        if adopted
            .map_err(|error| SolveError::File(format!("the checkpoint cannot be read: {error}")))?
        {
            return Ok((records, None));
        }
        let anew =
            |record: Record| Record::whole(record.variables, record.point, f64::NEG_INFINITY);
        let loss = "the checkpoint holds no certificate to go on with, so only its point is kept";
        Ok((records.into_iter().map(anew).collect(), Some(loss)))
    }
}

impl Journal {
    /// The journal, and what the file held. A file that is refused is left as it is.
    pub fn open(
        path: &Path,
        interval: Duration,
        model: &Model,
    ) -> Result<(Self, Earlier), SolveError> {
        let refuse =
            |cause: String| SolveError::File(format!("the checkpoint {} {cause}", path.display()));
        let fingerprint = text::fingerprint(model);
        let unreadable = |error: io::Error| refuse(format!("cannot be read: {error}"));
        let mut earlier = Earlier::default();
        if let Some((words, mut rest)) = read(path).map_err(unreadable)? {
            let Contents { records, proof } = text::parse(&words, &fingerprint).map_err(refuse)?;
            let is_whole = proof.map_or(Ok(true), |length| proof::is_whole(&mut rest, length));
            if !is_whole.map_err(unreadable)? {
                return Err(refuse("is cut off or damaged in its certificate".into()));
            }
            earlier = Earlier { records, proof: proof.map(|length| rest.take(length)) };
        }
        let destination =
            Destination::prepare(path).map_err(|error| SolveError::File(error.to_string()))?;
        let state =
            Mutex::new(State { saved: Instant::now(), took: Duration::ZERO, failure: None });
        Ok((Self { destination, fingerprint, interval, state }, earlier))
    }

    pub fn is_due(&self) -> bool {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.saved.elapsed() >= self.interval.max(MIN_WORK_PER_SAVE * state.took)
    }

    /// A failure does not stop the search: the older file stands, and the next save may succeed.
    pub fn save(&self, records: impl Iterator<Item = Record>, recorder: Recorder) {
        let (started, log) = (Instant::now(), recorder.log());
        // Making the records adds the steps behind their bounds, so the length is taken after.
        let contents = Contents { records: records.collect(), proof: log.map(Log::length) };
        let number = |name| log.map_or(0, |log| log.stored_number(name));
        let written = self.destination.write(|writer| {
            writer.write_all(text::format(&self.fingerprint, &contents, &number).as_bytes())?;
            let proof = log.zip(contents.proof);
            proof.map_or(Ok(()), |(log, length)| proof::write(log, length, writer))
        });
        let failure = written.err().map(|error| format!("the checkpoint is out of date: {error}"));
        *self.state.lock().unwrap_or_else(PoisonError::into_inner) =
            State { saved: Instant::now(), took: started.elapsed(), failure };
    }

    pub fn into_failure(self) -> Option<String> {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).failure
    }
}

/// The text and what follows it; `None` if there is no file. Any other kind of file is read only as
/// far as it takes to refuse it.
fn read(path: &Path) -> io::Result<Option<(String, BufReader<File>)>> {
    match path.metadata() {
        _ if path == Path::new("-") => return Err(io::Error::other("it must be a file")),
        Ok(metadata) if !metadata.is_file() => return Err(io::Error::other("it must be a file")),
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        _ => {}
    }
    let (mut file, mut bytes) = (BufReader::new(File::open(path)?), Vec::new());
    file.by_ref().take(text::SIGNATURE.len() as u64).read_to_end(&mut bytes)?;
    if !text::SIGNATURE.as_bytes().starts_with(&bytes) {
        return Err(io::Error::other("it is some other kind of file"));
    }
    let mut line_start = bytes.len();
    while file.read_until(b'\n', &mut bytes)? > 0 && !bytes[line_start..].starts_with(b"end ") {
        line_start = bytes.len();
    }
    Ok(Some((String::from_utf8_lossy(&bytes).into_owned(), file)))
}
