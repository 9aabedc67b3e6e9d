//! The formats of models, and how to tell them apart.

use std::fmt;
use std::path::Path;

use crate::line::lines;
use crate::text::look_up;
use crate::{lp, matpower, maxcut, mps, qplib};

/// A format of quadratic programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The LP format of CPLEX and Gurobi.
    Lp,
    /// MPS. It is written in free form, and read in either.
    Mps,
    /// MPS in fixed columns, which hold names of 8 characters and numbers of 12.
    FixedMps,
    /// The format of QPLIB (Furini and others, 2019).
    Qplib,
    /// A MATPOWER case file. It is read as an AC optimal power flow, and cannot be written.
    Matpower,
    /// The edges of a graph, as rudy lists them. It is read as a maximum cut, and cannot be written.
    MaxCut,
}

const EXTENSIONS: &[(&[&str], Format)] =
    &[(&["lp"], Format::Lp), (&["mps", "qps"], Format::Mps), (&["qplib"], Format::Qplib)];
const READ_ONLY: &[(&[&str], Format)] = &[(&["m"], Format::Matpower), (&["mc"], Format::MaxCut)];

impl Format {
    /// The format that a name such as `model.mps` or `MODEL.LP.GZ` promises, among those that
    /// can be written.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        look_up(extension(path.as_ref())?, EXTENSIONS)
    }

    /// The same among those that can be read.
    pub(crate) fn from_source_path(path: &Path) -> Option<Self> {
        Self::from_path(path).or_else(|| look_up(extension(path)?, READ_ONLY))
    }

    /// The format whose opening `text` has. QPLIB is tried first, as it opens with any name at all.
    pub(crate) fn from_content(text: &str) -> Option<Self> {
        if qplib::opens(text) {
            return Some(Self::Qplib);
        }
        if matpower::opens(text) {
            return Some(Self::Matpower);
        }
        if maxcut::opens(text) {
            return Some(Self::MaxCut);
        }
        let first = lines(text).find(|line| !line.content().starts_with(['\\', '*']))?;
        if mps::opens(first) {
            return Some(Self::Mps);
        }
        lp::opens(first).then_some(Self::Lp)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Lp => "LP",
            Self::Mps => "MPS",
            Self::FixedMps => "fixed MPS",
            Self::Qplib => "QPLIB",
            Self::Matpower => "MATPOWER",
            Self::MaxCut => "max-cut",
        })
    }
}

fn extension(path: &Path) -> Option<&str> {
    let plain = if is_gzip_name(path) { Path::new(path.file_stem()?) } else { path };
    plain.extension()?.to_str()
}

pub(crate) fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
