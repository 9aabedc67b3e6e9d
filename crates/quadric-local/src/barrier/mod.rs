//! Minimises a smooth function under linear equalities and smooth inequalities, by the primal-dual
//! trust-region method of Conn, Gould, Orban and Toint (2000): Algorithms 2.9.1 and 2.9.2 of
//! Fortin (2004).
//!
//! The start need not be feasible. The objective is called only strictly inside the inequalities,
//! and a nonlinear row only strictly inside the linear ones. The algebra is dense, which suits up
//! to some hundreds of variables.
//!
//! ```
//! use ndarray::Array2;
//! use quadric_local::barrier::{Problem, minimise};
//! use quadric_local::smooth::{Options, Status, with_hessian};
//!
//! // The point of the unit disc, with x ≥ 0.6, where y is least.
//! let height = |x: &[f64], gradient: &mut [f64]| {
//!     gradient.copy_from_slice(&[0.0, 1.0]);
//!     x[1]
//! };
//! let square = |x: &[f64], gradient: &mut [f64]| {
//!     gradient.copy_from_slice(&[2.0 * x[0], 2.0 * x[1]]);
//!     x[0] * x[0] + x[1] * x[1]
//! };
//! let problem = Problem::new(2, with_hessian(height, |_| Array2::zeros((2, 2))))
//!     .with_bounds(0, 0.6..)
//!     .with_nonlinear(with_hessian(square, |_| Array2::eye(2) * 2.0), ..=1.0);
//! let solution = minimise(&problem, &[-3.0, 4.0], &Options::default())?;
//! assert_eq!(solution.status, Status::Converged);
//! assert!((solution.x[1] + 0.8).abs() < 1e-5);
//! assert!((solution.row_multipliers[0] - 0.625).abs() < 1e-5);
//! # Ok::<(), quadric_local::smooth::Error>(())
//! ```

mod equalities;
mod interior;
mod path;
mod point;
mod problem;
mod program;
mod run;

pub use problem::Problem;

use crate::smooth::step::Stepper;
use crate::smooth::{Error, Options, Status, check_start};
use equalities::Equalities;
use path::{Goal, Path};
use program::Program;
use run::{Ending, Run};

/// The result of [`minimise`] or [`find_interior`].
///
/// With multipliers `y` of the rows and `w` of the bounds, the Lagrangian is `f + Σ yₖ rowₖ + w'x`.
/// So a multiplier is positive at an upper limit, and negative at a lower one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "the status says whether the point is a minimiser"]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// How the run ended. With [`Status::Converged`], each of these is within the tolerance or its
    /// own rounding: the norm of the Lagrangian's gradient; for each inequality, its slack times
    /// its multiplier, or else its distance; and any negative curvature of the Lagrangian along
    /// the active constraints.
    pub status: Status,
    /// The last point accepted.
    pub x: Vec<f64>,
    /// The value there, if the point is strictly feasible and the objective was called.
    pub objective: Option<f64>,
    /// One multiplier for each row, in the order given. With [`Status::NoInterior`] they weigh the
    /// inequalities in conflict: the gradient of the Lagrangian without `f` vanishes, and the
    /// weighted sum of the slacks is not above zero, to a tolerance. They are all zero if the
    /// conflict is among the equalities.
    pub row_multipliers: Vec<f64>,
    /// One multiplier for the bounds of each variable.
    pub bound_multipliers: Vec<f64>,
    /// Steps tried, those of the search for an interior included.
    pub iterations: u64,
    /// Products with the reduced Hessians.
    pub products: u64,
    /// Factorisations of them.
    pub factorisations: u64,
}

/// A local minimiser of `problem`, from `start`.
///
/// An `Err` means bad input, or a function that fails at the first point where it is called.
pub fn minimise(problem: &Problem, start: &[f64], options: &Options) -> Result<Solution, Error> {
    solve(problem, start, options, true)
}

/// A point of the equalities that is strictly inside the inequalities, which the status
/// [`Converged`](Status::Converged) announces. The objective is not called.
pub fn find_interior(
    problem: &Problem,
    start: &[f64],
    options: &Options,
) -> Result<Solution, Error> {
    solve(problem, start, options, false)
}

fn solve(
    problem: &Problem,
    start: &[f64],
    options: &Options,
    descends: bool,
) -> Result<Solution, Error> {
    options.check()?;
    check_start(start, problem.size())?;
    problem.check()?;
    let mut run = Run { options, stepper: Stepper::new(options), iterations: 0 };
    let mut x = start.to_vec();
    let equalities = Equalities::new(problem);
    let ending = match &equalities {
        Err(status) => Ending::without_multipliers(status.clone(), x),
        Ok(equalities) => {
            equalities.project(&mut x);
            let program = Program::new(problem, equalities);
            match interior::find(&mut run, &program, x)? {
                inside if inside.status == Status::Converged && descends => {
                    descend(&mut run, &program, &inside.x)?
                }
                ending => ending,
            }
        }
    };

    let Ending { status, x, objective, mut multipliers, gradient } = ending;
    multipliers.resize(problem.constraints().len(), 0.0);
    equalities.iter().for_each(|equalities| equalities.balance(&gradient, &mut multipliers));
    Ok(Solution {
        status,
        row_multipliers: multipliers.split_off(x.len()),
        bound_multipliers: multipliers,
        x,
        objective,
        iterations: run.iterations,
        products: run.stepper.products,
        factorisations: run.stepper.factorisations,
    })
}

fn descend(run: &mut Run, program: &Program, start: &[f64]) -> Result<Ending, Error> {
    let mut path = Path::new(run, program, start, Goal::Minimum).map_err(Error::Function)?;
    let status = path.follow().err().unwrap_or(Status::Converged);
    let ending = Ending::new(status, program, &path.point, &path.duals, start.len());
    Ok(Ending { objective: Some(path.point.value), ..ending })
}
