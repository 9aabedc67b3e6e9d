//! The convex proximal point algorithm (CPPA) of Zhao and Xing, with their dual start (DIPA).
//!
//! To minimise a smooth `f` over a convex set, it repeats
//!
//! ```text
//! x ← argmin { f(u) + ‖u − x‖² / 2c  :  u in the set }
//! ```
//!
//! with a step `c` so short that each of these problems is convex. That leads to a stationary
//! point, and which one depends on the start. [`Cppa::minimise`] takes any smooth [`Problem`].
//! As a [`Solver`](quadric_model::Solver) it takes a quadratic model with convex constraints,
//! starts from the minimiser of the Lagrangian dual, and reports the dual bound.
//!
//! ```
//! use quadric_cppa::Cppa;
//! use quadric_model::{Model, Options, Solver, Status};
//!
//! let mut model = Model::builder();
//! let x = model.variable("x", -0.5..=1.0);
//! model.minimise(-1.0 * x * x);
//! let solution = Cppa::new().solve(&model.build()?, &Options::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.x.unwrap()[0] - 1.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dipa;
mod model;
mod proximal;
mod quadratic;
mod smooth;
mod start;

use quadric_model::SolveError;

pub use model::Report;
pub use proximal::Descent;
pub use smooth::Problem;
pub use start::Start;

/// The convex proximal point algorithm, with its settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Cppa {
    step_share: f64,
    tolerance: f64,
    start: Start,
}

impl Default for Cppa {
    fn default() -> Self {
        Self { step_share: 0.999, tolerance: 0.0, start: Start::default() }
    }
}

impl Cppa {
    /// The method with its default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `c` to this share, above 0 and at most 1, of the longest step that keeps the
    /// subproblems convex.
    ///
    /// A step multiplies the distance from a saddle by up to `1 / (1 − share)`. The default, 0.999,
    /// leaves one at once, and still gives each subproblem a single minimiser.
    #[must_use]
    pub fn with_step_share(self, share: f64) -> Self {
        Self { step_share: share, ..self }
    }

    /// Stops after a step that changes the point, or the objective, by at most `tolerance`.
    ///
    /// The default is 0, which goes on until the objective's fall is lost in rounding.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets where the solve of a model starts. [`minimise`](Self::minimise) is given its start.
    #[must_use]
    pub fn with_start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    fn check(&self) -> Result<(), SolveError> {
        let Self { step_share, tolerance, .. } = *self;
        let fault = if !(step_share > 0.0 && step_share <= 1.0) {
            format!("the step share must be above 0 and at most 1, and is {step_share}")
        } else if !(0.0..f64::INFINITY).contains(&tolerance) {
            format!("the tolerance must be finite and not negative, and is {tolerance}")
        } else {
            return Ok(());
        };
        Err(SolveError::BadOption(fault))
    }

    /// `1/c`, for a function that adding `sigma · ‖x‖²` makes convex.
    fn weight(&self, sigma: f64) -> f64 {
        2.0 * sigma / self.step_share
    }
}

/// Why a problem could not be posed, or a run could not start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// σ is negative, infinite or NaN.
    #[error("σ must be finite and not negative, and is {0}")]
    Sigma(f64),
    /// An option is out of range.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The start does not fit the set, or a function gave no answer there.
    #[error(transparent)]
    Convex(#[from] quadric_convex::Error),
}
