//! From models to files and back.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use quadric_model::Model;

use crate::format::is_gzip_name;
use crate::{Destination, Error, Format, Source, Warning, lp, mps, qplib};

/// Reads an LP, MPS, QPLIB, MATPOWER or max-cut file, without the warnings of [`Source::model`].
pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
    Ok(Source::open(path)?.model()?.0)
}

/// Writes a model as [`write_as`] does, in the format that the name promises, or else as LP.
pub fn write(path: impl AsRef<Path>, model: &Model) -> Result<Vec<Warning>, Error> {
    write_as(&path, model, Format::from_path(&path).unwrap_or(Format::Lp))
}

/// Writes the text of [`format_model`], gzipped if the name ends in `.gz`.
pub fn write_as(
    path: impl AsRef<Path>,
    model: &Model,
    format: Format,
) -> Result<Vec<Warning>, Error> {
    let path = path.as_ref();
    let (text, warnings) = format_model(model, format).map_err(|error| error.in_file(path))?;
    write_text(path, &text)?;
    Ok(warnings.into_iter().map(|warning| warning.in_file(path)).collect())
}

/// The model as text that other solvers read too, with its variables and rows in their order.
///
/// A row's constant moves into its limits, and a row `r` with two limits that the format cannot
/// state exactly becomes `r_lo` and `r_hi`. A name that it cannot hold is changed, and a number
/// that is too long for fixed MPS is rounded, each with a warning. Every other number is exact.
pub fn format_model(model: &Model, format: Format) -> Result<(String, Vec<Warning>), Error> {
    match format {
        Format::Lp => lp::write(model),
        Format::Mps => mps::write(model, mps::Layout::Free),
        Format::FixedMps => mps::write(model, mps::Layout::Fixed),
        Format::Qplib => qplib::write(model),
        Format::Matpower => Err(Error::new("a model cannot be written as a MATPOWER case")),
        Format::MaxCut => Err(Error::new("a model cannot be written as a max-cut edge list")),
    }
}

pub(crate) fn write_text(path: &Path, text: &str) -> Result<(), Error> {
    Destination::prepare(path)?.write(|writer| {
        if !is_gzip_name(path) {
            return writer.write_all(text.as_bytes());
        }
        let mut encoder = GzEncoder::new(writer, Compression::default());
        encoder.write_all(text.as_bytes())?;
        encoder.try_finish()
    })
}
