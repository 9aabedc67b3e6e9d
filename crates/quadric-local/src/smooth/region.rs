//! The radius of the trust region, and the signs that a run is going nowhere.

use quadric_core::Fault;
use quadric_linop::vector::norm;

use super::{Options, Status};

/// A step is taken if it gains this share of what the model promised.
const ACCEPTABLE: f64 = 0.01;
/// From this share on, the region may grow.
const VERY_GOOD: f64 = 0.9;
/// The first radius, as a share of the start's length or of 1 if that is more.
const FIRST_SHARE: f64 = 0.1;
/// A point this many times farther out than the start is taken to be on its way to infinity.
const HORIZON: f64 = 1e20;
/// Trials in a row that may fail to lower the objective or the error. Each at least halves the
/// radius, or is lost in rounding.
const PATIENCE: usize = 100;

pub(crate) struct Region {
    pub radius: f64,
    horizon: f64,
    /// Trials since the last progress, and the last fault among them.
    idle: usize,
    fault: Option<Fault>,
    least_error: f64,
}

impl Region {
    pub fn new(start: &[f64], options: &Options) -> Self {
        let reach = norm(start).max(1.0);
        let horizon = (HORIZON * reach).min(f64::MAX);
        let radius = options.radius.unwrap_or(FIRST_SHARE * reach).min(horizon);
        Self { radius, horizon, idle: 0, fault: None, least_error: f64::INFINITY }
    }

    /// Adjusts the radius after a step of this `length`, which gained the share `ratio` of its
    /// promise, and says whether to take it.
    pub fn judge(&mut self, ratio: f64, length: f64) -> bool {
        self.idle += 1;
        let is_acceptable = ratio >= ACCEPTABLE;
        if ratio >= VERY_GOOD {
            self.radius = self.radius.max(2.0 * length);
        } else if !is_acceptable {
            // Halving only the radius would try a step from its inside again.
            self.radius = 0.5 * self.radius.min(length);
        }
        is_acceptable
    }

    /// Draws back from a step at whose end a function failed.
    pub fn retreat(&mut self, fault: Fault, length: f64) {
        self.judge(f64::NEG_INFINITY, length);
        self.fault = Some(fault);
    }

    /// Notes a fall in the objective that rounding cannot explain, or a new objective.
    pub fn note_progress(&mut self) {
        (self.idle, self.fault, self.least_error) = (0, None, f64::INFINITY);
    }

    /// Notes the `error` in the optimality conditions, which can fall when the objective no longer
    /// shows it.
    pub fn note_error(&mut self, error: f64) {
        if error < 0.5 * self.least_error {
            (self.idle, self.least_error) = (0, error);
        }
    }

    /// Ends a run that is stuck at `x`, or has run off.
    pub fn check(&self, x: &[f64]) -> Result<(), Status> {
        if norm(x) >= self.horizon {
            Err(Status::Diverged)
        } else if self.idle >= PATIENCE || self.radius == 0.0 {
            Err(self.stuck())
        } else {
            Ok(())
        }
    }

    pub fn stuck(&self) -> Status {
        self.fault.clone().map_or(Status::Stalled, Status::Failed)
    }
}
