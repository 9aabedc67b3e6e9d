//! The unfinished certificate that may follow a checkpoint's text, and its checksum.

use std::io::{self, Read, Seek, SeekFrom, Write};

use sha2::{Digest, Sha256};

use quadric_proof::Log;

pub(super) fn write(log: &Log, length: u64, writer: &mut dyn Write) -> io::Result<()> {
    let mut summing = Summing(Sha256::new(), writer);
    log.copy(length, &mut summing)?;
    summing.1.write_all(&summing.0.finalize())
}

/// Whether the next `length` bytes match the checksum after them. The reader is left where it was.
pub(super) fn is_whole(reader: &mut (impl Read + Seek), length: u64) -> io::Result<bool> {
    let (start, mut stated) = (reader.stream_position()?, Vec::new());
    let mut summing = Summing(Sha256::new(), io::sink());
    io::copy(&mut reader.by_ref().take(length), &mut summing)?;
    reader.by_ref().take(Sha256::output_size() as u64).read_to_end(&mut stated)?;
    reader.seek(SeekFrom::Start(start))?;
    Ok(summing.0.finalize()[..] == stated)
}

struct Summing<W>(Sha256, W);

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.write(bytes).inspect(|&written| self.0.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}
