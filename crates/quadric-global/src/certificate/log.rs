//! The steps so far, which go to a nameless file once they outgrow a buffer.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Most certificates are smaller, and never touch the disk before they are whole.
const BUFFER_BYTES: usize = 1 << 20;

pub(crate) struct Log {
    folder: PathBuf,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    file: Option<File>,
    /// What follows the file.
    buffer: Vec<u8>,
    length: u64,
    /// Why steps have been lost.
    failure: Option<String>,
}

impl Log {
    /// The file is made in `folder`, or failing that where the system keeps such files.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, state: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn length(&self) -> u64 {
        self.lock().length
    }

    /// Returns the position of `bytes`.
    pub fn append(&self, bytes: &[u8]) -> u64 {
        let mut state = self.lock();
        state.buffer.extend(bytes);
        if state.buffer.len() > BUFFER_BYTES {
            state.failure = state
                .failure
                .take()
                .or_else(|| self.spill(&mut state).err().map(|error| error.to_string()));
            state.buffer.clear();
        }
        state.length += bytes.len() as u64;
        state.length - bytes.len() as u64
    }

    fn spill(&self, State { file, buffer, .. }: &mut State) -> io::Result<()> {
        let file = match file {
            Some(file) => file,
            None => {
                file.insert(tempfile::tempfile_in(&self.folder).or_else(|_| tempfile::tempfile())?)
            }
        };
        file.seek(SeekFrom::End(0))?;
        file.write_all(buffer)
    }

    /// Writes out the first `length` bytes.
    pub fn copy(&self, length: u64, writer: &mut dyn Write) -> io::Result<()> {
        let State { file, buffer, failure, .. } = &mut *self.lock();
        if let Some(failure) = failure {
            return Err(io::Error::other(failure.clone()));
        }
        let spilled: Box<dyn Read> = match file {
            Some(file) => file.rewind().map(|()| Box::new(file))?,
            None => Box::new(io::empty()),
        };
        io::copy(&mut spilled.chain(&buffer[..]).take(length), writer).map(drop)
    }

    /// Goes on from an `earlier` log, if that began with all of this one.
    pub fn adopt(&self, mut earlier: impl Read) -> io::Result<bool> {
        let (mut own, mut chunk) = (Vec::new(), Vec::new());
        self.copy(self.length(), &mut own)?;
        earlier.by_ref().take(self.length()).read_to_end(&mut chunk)?;
        let agrees = chunk == own;
        while agrees && !chunk.is_empty() {
            chunk.clear();
            earlier.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut chunk)?;
            self.append(&chunk);
        }
        Ok(agrees)
    }
}
