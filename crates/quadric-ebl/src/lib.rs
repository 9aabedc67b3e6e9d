#![doc = include_str!("../README.md")]

mod bound;
mod model;
mod node;
mod problem;
mod search;

use quadric_core::Fault;
use quadric_model::{Options, Solution, SolveError};
use quadric_region::{absolute_dot, rounding};

pub use bound::{Bound, Cell, DualBound, Estimate, LinearBound};
pub use problem::Problem;

/// Ellipsoidal branch and bound, with the bound `B`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ebl<B = LinearBound> {
    bound: B,
}

impl Ebl {
    /// The method with the linear underestimate.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<B: Bound> Ebl<B> {
    /// The method with another bound. With [`DualBound`] it is the EBD of An (2000).
    pub fn with_bound<C: Bound>(self, bound: C) -> Ebl<C> {
        Ebl { bound }
    }

    /// Finds the global minimum of `problem`.
    ///
    /// A function that fails ends the run with an `Err`, since nothing is known of where it failed.
    pub fn minimise(&self, problem: &Problem, options: &Options) -> Result<Solution, Error> {
        options.check()?;
        let judge = |x: &[f64], value| Some((value, x.to_vec()));
        let client = search::Client { judge: &judge, sign: 1.0, known: None };
        search::run(problem, &self.bound, client, options, &options.limits().start())
    }
}

/// Why a problem could not be posed or solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// σ is negative, infinite or NaN.
    #[error("σ must be finite and not negative, and is {0}")]
    Sigma(f64),
    /// Two values of the objective and a gradient contradict the σ that was given.
    #[error("σ is too small, or the gradient is wrong: the objective needs at least σ = {0}")]
    NotWeaklyConvex(f64),
    /// The named argument does not have the dimension of the ellipsoid.
    #[error("{0} does not have the dimension of the ellipsoid")]
    Dimension(&'static str),
    /// A user's function gave no answer.
    #[error(transparent)]
    Oracle(#[from] Fault),
    /// An option is out of range, or the bound does not apply to the problem.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// A quadratic or a set could not be used.
    #[error(transparent)]
    Convex(#[from] quadric_convex::Error),
    /// An ellipsoid could not be made or measured.
    #[error(transparent)]
    Ellipsoid(#[from] quadric_ellipsoid::Error),
    /// A product or a factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}
