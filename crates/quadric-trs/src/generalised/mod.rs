//! The global minimum of a quadratic over one quadratic constraint, after Moré (1993):
//!
//! ```text
//! minimise q(x)   subject to   lower ≤ c(x) ≤ upper
//! ```
//!
//! Neither Hessian, `A` of `q` nor `C` of `c`, need be definite. Wherever `A + λC` is, the
//! Lagrangian has one minimiser `x(λ)`, whose value is a lower bound, and `c(x(λ))` falls as `λ`
//! rises. The method finds such a `λ`, and then the one at which `x(λ)`, or a short step from it,
//! meets the constraint. If there is none, the problem is unbounded or ill posed, and
//! eigendecompositions tell which.
//!
//! ```
//! use ndarray::array;
//! use quadric_trs::generalised::{Options, Quadratic, Status, solve};
//!
//! // The point of the hyperbola xy = 4 that is nearest the origin.
//! let distance = Quadratic::new(&array![[2.0, 0.0], [0.0, 2.0]], &[0.0, 0.0], 0.0)?;
//! let product = Quadratic::new(&array![[0.0, 1.0], [1.0, 0.0]], &[0.0, 0.0], 0.0)?;
//! let solution = solve(&distance, &product, 4.0..=4.0, &Options::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!(solution.bound <= 8.0 && (solution.objective - 8.0).abs() < 1e-9);
//! # Ok::<(), quadric_trs::Error>(())
//! ```

mod degenerate;
mod extent;
mod interval;
mod iterate;
mod lanczos;
mod meter;
mod options;
mod pencil;
mod problem;
mod quadratic;
mod run;
mod scaling;
mod solution;
mod stages;
mod survey;

use std::ops::{Bound, RangeBounds};

pub use options::Options;
pub use quadratic::Quadratic;
pub use solution::{Case, Solution, Status};

use crate::Error;
use problem::Problem;
use run::Run;
use scaling::Scaling;

/// Minimises `objective` over the points at which `constraint` lies in `range`.
///
/// The range is `..=upper`, `lower..`, `lower..=upper`, or `level..=level` for an equality. Its
/// ends always belong to it, and may be infinite.
pub fn solve(
    objective: &Quadratic,
    constraint: &Quadratic,
    range: impl RangeBounds<f64>,
    options: &Options,
) -> Result<Solution, Error> {
    options.check()?;
    constraint.check_size("the constraint", objective.size())?;
    let lower = limit(range.start_bound(), f64::NEG_INFINITY)?;
    let upper = limit(range.end_bound(), f64::INFINITY)?;

    let scaling = Scaling::new(objective, constraint);
    let problem = Problem::new(objective, constraint, [lower, upper], options, &scaling)?;
    let mut solution = Run::new(problem, options.limits.start()).finish();
    scaling.restore(&mut solution)?;
    Ok(solution)
}

fn limit(end: Bound<&f64>, open: f64) -> Result<f64, Error> {
    match end {
        Bound::Unbounded => Ok(open),
        Bound::Included(&found) | Bound::Excluded(&found) if !found.is_nan() => Ok(found),
        _ => Err(Error::OutOfRange { what: "a limit", found: f64::NAN, needed: "a number" }),
    }
}
