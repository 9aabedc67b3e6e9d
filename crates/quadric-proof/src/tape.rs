//! Bytes that only grow, and go to a nameless file once they outgrow a buffer.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

/// Most certificates are smaller, and never touch the disk before they are whole.
pub(crate) const BUFFER_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Tape {
    folder: PathBuf,
    file: Option<File>,
    /// What follows the file.
    buffer: Vec<u8>,
    pub length: u64,
    /// Why bytes have been lost.
    failure: Option<String>,
}

impl Tape {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, ..Self::default() }
    }

    /// Returns the position of `bytes`.
    pub fn append(&mut self, bytes: &[u8]) -> u64 {
        self.buffer.extend(bytes);
        if self.buffer.len() > BUFFER_BYTES {
            if self.failure.is_none() {
                self.failure = self.spill().err().map(|error| error.to_string());
            }
            self.buffer.clear();
        }
        self.length += bytes.len() as u64;
        self.length - bytes.len() as u64
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => {
                none.insert(tempfile::tempfile_in(&self.folder).or_else(|_| tempfile::tempfile())?)
            }
        };
        file.seek(SeekFrom::End(0))?;
        file.write_all(&self.buffer)
    }

    pub fn copy(&mut self, length: u64, writer: &mut dyn Write) -> io::Result<()> {
        if let Some(failure) = &self.failure {
            return Err(io::Error::other(failure.clone()));
        }
        let spilled: Box<dyn Read> = match &mut self.file {
            Some(file) => file.rewind().map(|()| Box::new(file))?,
            None => Box::new(io::empty()),
        };
        io::copy(&mut spilled.chain(&self.buffer[..]).take(length), writer).map(drop)
    }
}
