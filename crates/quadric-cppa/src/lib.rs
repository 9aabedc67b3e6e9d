#![doc = include_str!("../README.md")]

mod dipa;
mod model;
mod proximal;
mod quadratic;
mod smooth;
mod start;

use quadric_model::SolveError;

pub use model::Report;
pub use proximal::LocalSolution;
pub use smooth::Problem;
pub use start::Start;

/// Near enough to 1 to leave a saddle at once, and far enough for a subproblem to have one minimiser.
const DEFAULT_STEP_SHARE: f64 = 0.999;

/// The convex proximal point algorithm, with its settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Cppa {
    step_share: f64,
    tolerance: f64,
    start: Start,
}

impl Default for Cppa {
    fn default() -> Self {
        Self { step_share: DEFAULT_STEP_SHARE, tolerance: 0.0, start: Start::default() }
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
