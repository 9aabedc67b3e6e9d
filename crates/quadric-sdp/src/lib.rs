#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod cliques;
mod constraints;
mod dual;
mod interior;
mod matrix;
mod options;
mod relaxation;
mod solution;
mod solve;
mod splitting;
mod status;

pub use dual::{Dual, Multipliers};
pub use options::{Method, Options};
pub use relaxation::{Form, Relaxation};
pub use solution::Solution;
pub use solve::solve;
pub use status::Status;

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named argument does not fit the relaxation.
    #[error("{0} does not fit the relaxation")]
    Misfit(&'static str),
    /// The named argument holds a NaN or an infinity.
    #[error("{0} holds a NaN or an infinity")]
    NotFinite(&'static str),
    /// A dense factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}
