#![doc = include_str!("../README.md")]

#[cfg(feature = "argmin")]
pub mod argmin;
mod dca;
mod error;
mod factored;
pub mod generalised;
mod krylov;
mod ledger;
mod matrix;
mod method;
pub mod nonglobal;
mod norm;
mod options;
mod parametric;
mod scaled;
mod secular;
mod solution;
mod subproblem;
mod vector;

pub use error::Error;
pub use matrix::Matrix;
pub use method::Method;
pub use options::{Options, Region};
pub use quadric_core::{Cancel, Limits, Stop};
pub use quadric_linop::{FromFn, Operator};
pub use solution::{Case, Evidence, Solution, Status, Work};
pub use subproblem::Subproblem;

/// The global minimiser of `½x'Hx + g'x` over the ball of this radius, or over its sphere.
///
/// An `Err` means bad input. Otherwise [`Solution::status`] says what was proved.
pub fn solve<'a>(
    hessian: impl Into<Matrix<'a>>,
    gradient: &[f64],
    radius: f64,
    options: &Options,
) -> Result<Solution, Error> {
    Subproblem::new(hessian, gradient)?.solve(radius, options)
}
