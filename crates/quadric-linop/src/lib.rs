//! Linear operators, SIMD vector kernels and conjugate gradients, for `f32` and `f64`.
//!
//! An [`Operator`] has a shape and writes its product into the caller's slice. Dense `ndarray`
//! matrices, sparse `sprs` matrices and closures are operators, and [`Shifted`], [`LowRank`] and
//! [`Bordered`] make new ones without forming a matrix. [`Threaded`] shares a sparse product
//! among threads.
//!
//! ```
//! use quadric_linop::{CgOptions, CgStatus, FromFn, Shifted, conjugate_gradients};
//!
//! let diagonal = FromFn::new(2, |x: &[f64], y: &mut [f64]| {
//!     y.copy_from_slice(&[x[0], 3.0 * x[1]]);
//! });
//! let shifted = Shifted::new(diagonal, 1.0)?;
//! let solved = conjugate_gradients(&shifted, &[2.0, 2.0], &CgOptions::default())?;
//! assert_eq!(solved.status, CgStatus::Converged);
//! assert!((solved.x[1] - 0.5).abs() < 1e-12);
//! # Ok::<(), quadric_linop::Error>(())
//! ```

mod cg;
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

fn square_size<T>(operator: &(impl Operator<T> + ?Sized)) -> Result<usize, Error> {
    match operator.size() {
        (rows, columns) if rows == columns => Ok(rows),
        (rows, columns) => Err(Error::NotSquare(rows, columns)),
    }
}

fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}
