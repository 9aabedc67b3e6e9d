//! The one way in: from bytes to text, and from text to the reader that suits it.

mod decode;
mod unpack;

use std::fmt;
use std::path::{Path, PathBuf};

use quadric_model::Model;
use sprs::CsMat;

use crate::line::lines;
use crate::{Error, Format, Warning, lp, market, matpower, maxcut, mps, qplib};

/// The text of a file, unpacked and decoded, to be read as a model, a matrix or a vector.
///
/// Gzip, UTF-8, UTF-16 and legacy code pages are recognised by content. The text may be up to 1 GiB.
#[derive(Clone)]
pub struct Source {
    path: Option<PathBuf>,
    text: String,
    /// The name of the code page, if it had to be guessed.
    guess: Option<&'static str>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (bytes, path) = match path == Path::new("-") {
            true => (unpack::read_stream(std::io::stdin().lock(), 0), Path::new("<stdin>")),
            false => (unpack::read_file(path), path),
        };
        let source = bytes.map_err(Error::new).and_then(Self::from_bytes);
        Ok(Self { path: Some(path.to_owned()), ..source.map_err(|error| error.in_file(path))? })
    }

    /// Takes what a file would hold.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let (text, guess) = decode::decode(unpack::unpack(bytes.into()).map_err(Error::new)?)?;
        Ok(Self { path: None, text, guess })
    }

    /// The format of the model, by its opening lines or failing that by the file's name.
    ///
    /// Both forms of MPS give [`Format::Mps`].
    pub fn format(&self) -> Option<Format> {
        Format::from_content(&self.text).or_else(|| self.named_format())
    }

    fn named_format(&self) -> Option<Format> {
        Format::from_source_path(self.path.as_ref()?)
    }

    /// The model, with its variables in order of first appearance.
    pub fn model(&self) -> Result<(Model, Vec<Warning>), Error> {
        self.read(|text| {
            let first = lines(text).next().ok_or_else(|| Error::new("the file is empty"))?;
            let (model, mut warnings) = match self.format() {
                _ if market::opens(first) => {
                    return Err(first.error("this is a Matrix Market matrix, not a model"));
                }
                Some(Format::Lp) => lp::parse(text)?,
                Some(Format::Mps | Format::FixedMps) => mps::parse(text)?,
                Some(Format::Qplib) => qplib::parse(text)?,
                Some(Format::Matpower) => matpower::parse(text)?,
                Some(Format::MaxCut) => {
                    maxcut::parse(text, self.named_format() == Some(Format::MaxCut))?
                }
                None => {
                    return Err(first
                        .expected("the opening of an LP, MPS, QPLIB, MATPOWER or max-cut file"));
                }
            };
            warnings.extend(self.guess.and_then(|page| decode::doubt(page, &model)));
            Ok((model, warnings))
        })
    }

    /// The Matrix Market matrix, as [`parse_matrix`](crate::parse_matrix) gives it.
    pub fn matrix(&self) -> Result<(CsMat<f64>, Vec<Warning>), Error> {
        self.read(market::matrix)
    }

    /// The Matrix Market matrix of one column or one row.
    pub fn vector(&self) -> Result<(Vec<f64>, Vec<Warning>), Error> {
        self.read(market::vector)
    }

    fn read<T>(
        &self,
        parse: impl FnOnce(&str) -> Result<(T, Vec<Warning>), Error>,
    ) -> Result<(T, Vec<Warning>), Error> {
        let explain =
            |error| self.guess.iter().fold(error, |error, page| decode::explain(page, error));
        let parsed = parse(&self.text).map_err(explain);
        let Some(path) = &self.path else { return parsed };
        let (value, warnings) = parsed.map_err(|error| error.in_file(path))?;
        Ok((value, warnings.into_iter().map(|warning| warning.in_file(path)).collect()))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Source").field("path", &self.path).finish_non_exhaustive()
    }
}
