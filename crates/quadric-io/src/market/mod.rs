//! The Matrix Market format of Boisvert, Pozo and Remington (1996).

mod header;
mod line;
mod parse;
mod write;

use std::path::Path;

use sprs::{CsMat, CsMatView};

pub use parse::{parse_matrix, parse_vector};
pub use write::{format_matrix, format_vector};

use crate::Error;
use crate::file::{decode, read_bytes, write_bytes};

/// Reads a Matrix Market file as [`parse_matrix`] does. Gzip and UTF-16 are recognised by content.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<CsMat<f64>, Error> {
    read(path.as_ref(), parse_matrix)
}

/// Reads a Matrix Market file of one column or one row.
pub fn read_vector(path: impl AsRef<Path>) -> Result<Vec<f64>, Error> {
    read(path.as_ref(), parse_vector)
}

/// Writes the text of [`format_matrix`], gzipped if the name ends in `.gz`.
pub fn write_matrix(path: impl AsRef<Path>, matrix: CsMatView<f64>) -> Result<(), Error> {
    write(path.as_ref(), format_matrix(matrix))
}

/// Writes the text of [`format_vector`], gzipped if the name ends in `.gz`.
pub fn write_vector(path: impl AsRef<Path>, vector: &[f64]) -> Result<(), Error> {
    write(path.as_ref(), format_vector(vector))
}

fn read<T>(path: &Path, parse: fn(&str) -> Result<T, Error>) -> Result<T, Error> {
    let text = read_bytes(path).map_err(Error::new).and_then(decode);
    text.and_then(|text| parse(&text)).map_err(|error| error.in_file(path))
}

fn write(path: &Path, text: Result<String, Error>) -> Result<(), Error> {
    let written = text.and_then(|text| write_bytes(path, text.as_bytes()).map_err(Error::new));
    written.map_err(|error| error.in_file(path))
}
