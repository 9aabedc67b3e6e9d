//! The Matrix Market format of Boisvert, Pozo and Remington (1996).

mod ending;
mod header;
mod parse;
mod words;
mod write;

use std::path::Path;

use sprs::{CsMat, CsMatView};

pub(crate) use parse::{matrix, vector};
pub(crate) use words::opens;
pub use write::{format_matrix, format_vector};

use crate::file::write_text;
use crate::{Error, Source};

/// Parses Matrix Market text into compressed rows, with both triangles of a symmetric matrix.
///
/// Values given for the same position are summed, and a pattern's are 1.
///
/// ```
/// let text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 -1\n";
/// let matrix = quadric_io::parse_matrix(text)?;
/// assert_eq!(matrix.get(0, 1), Some(&-1.0));
/// assert_eq!(quadric_io::parse_matrix(&quadric_io::format_matrix(matrix.view())?)?, matrix);
/// # Ok::<(), quadric_io::Error>(())
/// ```
pub fn parse_matrix(text: &str) -> Result<CsMat<f64>, Error> {
    Ok(matrix(text)?.0)
}

/// Parses Matrix Market text of one column or one row.
pub fn parse_vector(text: &str) -> Result<Vec<f64>, Error> {
    Ok(vector(text)?.0)
}

/// Reads a Matrix Market file, and drops the warnings that [`Source::matrix`] gives.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<CsMat<f64>, Error> {
    Ok(Source::open(path)?.matrix()?.0)
}

/// Reads a Matrix Market file of one column or one row, likewise.
pub fn read_vector(path: impl AsRef<Path>) -> Result<Vec<f64>, Error> {
    Ok(Source::open(path)?.vector()?.0)
}

/// Writes the text of [`format_matrix`], gzipped if the name ends in `.gz`.
pub fn write_matrix(path: impl AsRef<Path>, matrix: CsMatView<f64>) -> Result<(), Error> {
    write(path.as_ref(), format_matrix(matrix))
}

/// Writes the text of [`format_vector`], gzipped if the name ends in `.gz`.
pub fn write_vector(path: impl AsRef<Path>, vector: &[f64]) -> Result<(), Error> {
    write(path.as_ref(), format_vector(vector))
}

fn write(path: &Path, text: Result<String, Error>) -> Result<(), Error> {
    write_text(path, &text.map_err(|error| error.in_file(path))?)
}
