//! Trust-region subproblems, solved to global optimality.
//!
//! ```text
//! minimise ½x'Hx + g'x   subject to   ‖x‖ ≤ Δ,  or  ‖x‖ = Δ
//! ```
//!
//! `H` is symmetric and may be indefinite; dense, sparse or [matrix-free](Matrix::operator).
//! [`solve`] picks a [`Method`], handles the hard case, and returns a bound that proves its answer.
//!
//! ```
//! use quadric_trs::{Case, Options, Status, solve};
//!
//! let hessian = ndarray::array![[-3.0, 0.0], [0.0, 1.0]];
//! let solution = solve(&hessian, &[0.0, 4.0], 2.0, &Options::default())?;
//! assert_eq!((solution.status, solution.case), (Status::Optimal, Case::Hard));
//! assert!((solution.objective + 8.0).abs() < 1e-9 && (solution.multiplier - 3.0).abs() < 1e-9);
//! # Ok::<(), quadric_trs::Error>(())
//! ```
//!
//! A [`Subproblem`] adds an ellipsoidal norm, cheap solves for further radii, and the
//! [local-nonglobal minimiser](nonglobal). [`generalised`] takes any one quadratic constraint.

mod dca;
mod error;
mod factored;
pub mod generalised;
mod krylov;
mod ledger;
mod matrix;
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
pub use options::{Method, Options, Region};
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
