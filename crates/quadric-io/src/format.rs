//! The formats of models, and how to tell them apart.

use std::fmt;
use std::path::Path;

use crate::line::lines;
use crate::text::look_up;
use crate::{lp, mps, qplib};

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
}

const EXTENSIONS: &[(&[&str], Format)] =
    &[(&["lp"], Format::Lp), (&["mps", "qps"], Format::Mps), (&["qplib"], Format::Qplib)];

impl Format {
    /// The format that a name such as `model.mps` or `MODEL.LP.GZ` promises.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let plain = if is_gzip_name(path) { Path::new(path.file_stem()?) } else { path };
        look_up(plain.extension()?.to_str()?, EXTENSIONS)
    }

    /// The format whose opening `text` has. QPLIB is tried first, as it opens with any name at all.
    pub(crate) fn from_content(text: &str) -> Option<Self> {
        if qplib::opens(text) {
            return Some(Self::Qplib);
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
        })
    }
}

pub(crate) fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
