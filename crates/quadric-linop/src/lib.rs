#![doc = include_str!("../README.md")]

mod cg;
mod check;
#[doc(hidden)]
pub mod layout;
mod operator;
mod sparse;
pub mod vector;
mod wrappers;

pub use cg::{CgOptions, CgSolution, CgStatus, conjugate_gradients};
pub use operator::{FromFn, Operator};
pub use sparse::Threaded;
pub use wrappers::{Bordered, LowRank, Shifted};

/// The number types that operators work in: `f32` and `f64`.
pub trait Real:
    num_traits::Float + num_traits::NumAssign + std::fmt::Debug + Send + Sync + vector::Simd + 'static
{
}

impl Real for f32 {}
impl Real for f64 {}

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operator must map a space to itself.
    #[error("the operator is {0} × {1}, and must be square")]
    NotSquare(usize, usize),
    /// The named argument does not fit the operator.
    #[error("{what} has length {found}, where {expected} is needed")]
    Length {
        /// The argument.
        what: &'static str,
        /// The length that would fit.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The named argument holds a NaN or an infinity.
    #[error("{0} holds a NaN or an infinity")]
    NotFinite(&'static str),
}
