//! From files to text and back: compression and encodings.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use quadric_model::Model;

use crate::{Error, format_lp, parse_lp};

/// Far more text than any model that could be solved; it stops endless and bloated input.
const MAX_BYTES: u64 = 1 << 30;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Reads an LP file. Gzip, UTF-16 and byte-order marks are recognised by content.
pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
    let path = path.as_ref();
    let text = read_bytes(path).map_err(Error::new).and_then(decode);
    text.and_then(|text| parse_lp(&text)).map_err(|error| error.in_file(path))
}

/// Writes an LP file, gzipped if the name ends in `.gz`.
pub fn write(path: impl AsRef<Path>, model: &Model) -> Result<(), Error> {
    let path = path.as_ref();
    let written =
        format_lp(model).and_then(|text| write_bytes(path, text.as_bytes()).map_err(Error::new));
    written.map_err(|error| error.in_file(path))
}

pub(crate) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let bytes = read_capped(File::open(path)?)?;
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(bytes);
    }
    read_capped(MultiGzDecoder::new(&bytes[..]))
        .map_err(|error| io::Error::other(format!("cannot unpack the gzip data: {error}")))
}

fn read_capped(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("the text is longer than the limit of 1 GiB"));
    }
    Ok(bytes)
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        return fs::write(path, bytes);
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    fs::write(path, encoder.finish()?)
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    // An LP file opens with an ASCII character, so a zero beside it betrays UTF-16 with no mark.
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Error::new("the file is in UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        // What is not UTF-8 is taken as Latin-1, which CPLEX writes. Only names can be affected.
        _ => {
            let latin = |error: std::string::FromUtf8Error| {
                error.as_bytes().iter().map(|&b| char::from(b)).collect()
            };
            return Ok(String::from_utf8(bytes).unwrap_or_else(latin));
        }
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    let text: Result<String, _> = char::decode_utf16(units).collect();
    text.map_err(|_| Error::new("the file is neither valid UTF-16 nor any other text"))
}
