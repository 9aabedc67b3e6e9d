//! Reads bytes and undoes gzip, within the limits on size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::size::{MAX_BYTES, too_long};

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const FOREIGN_MAGIC: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive; unpack it first"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it first"),
    (b"\xfd7zXZ", "packed by xz; unpack it first, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "packed by zstd; unpack it first, or use gzip"),
    (b"BZh", "packed by bzip2; unpack it first, or use gzip"),
    (b"\0\0\0\0", "not text"),
];
/// The longest of the marks above.
const MAGIC_BYTES: u64 = 5;

/// Models pack by a factor of 3 to 30, and a bomb by 1000.
const MAX_RATIO: usize = 200;
/// So much text is harmless at any ratio.
const FREE_BYTES: usize = 32 << 20;
/// Text beyond this is measured before any memory is spent on it.
const TRUSTED_BYTES: usize = 128 << 20;
/// As much as the decoder's window.
const CHUNK_BYTES: usize = 32 << 10;

pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    match usize::try_from(file.metadata()?.len()) {
        Ok(length) if length <= MAX_BYTES => read_stream(file, length),
        _ => Err(io::Error::other(too_long())),
    }
}

pub fn read_stream(stream: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    let (mut stream, mut bytes) = (stream.take(MAX_BYTES as u64 + 1), Vec::new());
    bytes.try_reserve_exact(expected)?;
    stream.by_ref().take(MAGIC_BYTES).read_to_end(&mut bytes)?;
    check(&bytes)?;
    // A terminal would wait for a second end of input.
    if bytes.len() as u64 == MAGIC_BYTES {
        stream.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

pub fn unpack(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    check(&bytes)?;
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    let (mut text, length) = inflate(&bytes, TRUSTED_BYTES)?;
    if text.len() < length {
        drop(text);
        (text, _) = inflate(&bytes, length)?;
    }
    if text.starts_with(GZIP_MAGIC) {
        return Err(io::Error::other("the file is gzipped twice; unpack it once"));
    }
    check(&text).map(|()| text)
}

fn check(bytes: &[u8]) -> io::Result<()> {
    match FOREIGN_MAGIC.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        Some((_, kind)) => Err(io::Error::other(format!("the file is {kind}"))),
        None if bytes.len() > MAX_BYTES => Err(io::Error::other(too_long())),
        None => Ok(()),
    }
}

/// The text as far as `kept` bytes, and the length of it all.
fn inflate(packed: &[u8], kept: usize) -> io::Result<(Vec<u8>, usize)> {
    let mut decoder = MultiGzDecoder::new(packed);
    let (mut text, mut length, mut chunk) = (Vec::new(), 0, [0; CHUNK_BYTES]);
    while length <= MAX_BYTES {
        let count = decoder
            .read(&mut chunk)
            .map_err(|error| io::Error::other(format!("cannot unpack the gzip data: {error}")))?;
        if count == 0 {
            return Ok((text, length));
        }
        length += count;
        let used = packed.len() - decoder.get_ref().len();
        if length.saturating_sub(FREE_BYTES) / MAX_RATIO > used {
            return Err(io::Error::other(format!(
                "the gzip data grows more than {MAX_RATIO}-fold, as a bomb does; \
                 if the file is sound, unpack it first"
            )));
        }
        if length <= kept {
            text.extend_from_slice(&chunk[..count]);
        }
    }
    Err(io::Error::other(too_long()))
}
