//! What the solvers share: their options, their result, and the rule for giving up.

use quadric_core::{Budget, Stop};

use crate::{Error, Status};

/// Ends a run whose budget sets no limit. Linear convergence this slow will not finish.
const MAX_ITERATIONS: u64 = 100_000;
/// Iterations in a row that may improve neither the objective nor the residual.
const PATIENCE: u64 = 100;
/// Squares of entries beyond this come close to overflow.
const DIVERGED: f64 = 1e100;

/// When a solver stops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(crate) tolerance: f64,
}

impl Default for Options {
    /// A tolerance of 1e-8.
    fn default() -> Self {
        Self { tolerance: 1e-8 }
    }
}

impl Options {
    /// Stops when [`Solution::residual`] is at most `tolerance`.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if (0.0..f64::INFINITY).contains(&self.tolerance) {
            return Ok(());
        }
        let needed = "finite and not negative";
        Err(Error::OutOfRange { what: "the tolerance", found: self.tolerance, needed })
    }
}

/// The result of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The last point.
    pub x: Vec<f64>,
    /// The objective at [`x`](Self::x), or `None` if no feasible point was reached.
    pub objective: Option<f64>,
    /// One for each constraint `gᵢ(x) ≤ 0`, and none negative. Without a feasible point, these
    /// are the weights of phase one.
    pub multipliers: Vec<f64>,
    /// The error in the optimality conditions, as each solver defines it.
    pub residual: f64,
    /// Iterations, those of phase one included.
    pub iterations: u64,
}

/// Counts iterations, and ends a run that is out of budget or getting nowhere.
pub(crate) struct Watch<'a> {
    budget: &'a Budget,
    pub iterations: u64,
    improved: u64,
    value: f64,
    residual: f64,
}

impl<'a> Watch<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, iterations: 0, improved: 0, value: f64::INFINITY, residual: f64::INFINITY }
    }

    /// Begins on another objective, with the same count.
    pub fn restart(&mut self) {
        (self.improved, self.value, self.residual) =
            (self.iterations, f64::INFINITY, f64::INFINITY);
    }

    /// Allows one more iteration from a point of norm `size`, or says why not.
    pub fn allow(&mut self, value: f64, residual: f64, size: f64) -> Result<(), Status> {
        self.budget.check_steps(self.iterations).map_err(Status::Stopped)?;
        if value + 1e3 * f64::EPSILON * value.abs() < self.value || residual < 0.9 * self.residual {
            (self.value, self.residual) = (self.value.min(value), self.residual.min(residual));
            self.improved = self.iterations;
        }
        if size > DIVERGED {
            Err(Status::Diverged)
        } else if self.iterations >= MAX_ITERATIONS {
            Err(Status::Stopped(Stop::StepLimit))
        } else if self.iterations - self.improved > PATIENCE {
            Err(Status::Stalled)
        } else {
            self.iterations += 1;
            Ok(())
        }
    }
}

/// `Σ|slopeᵢ xᵢ|`: rounding `x` changes a function by at most this many epsilons.
pub(crate) fn sensitivity(slope: &[f64], x: &[f64]) -> f64 {
    slope.iter().zip(x).map(|(slope, x)| (slope * x).abs()).sum()
}

/// The step `τ ≥ 0` at which `slope · τ + ½ curvature · τ²` rises through `room ≥ 0`.
pub(crate) fn reach(room: f64, slope: f64, curvature: f64) -> f64 {
    let root = (slope * slope + 2.0 * curvature.max(0.0) * room).sqrt();
    match (slope > 0.0, curvature > 0.0) {
        (true, _) => 2.0 * room / (slope + root),
        (false, true) => (root - slope) / curvature,
        (false, false) => f64::INFINITY,
    }
}
