//! What a solve returns.

use ndarray::Array2;

use crate::{Multipliers, Status};

/// The result of [`solve`](crate::solve()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// A lower bound on the objective of the quadratic program.
    pub bound: f64,
    /// An estimate of the relaxation's optimum, which proves nothing.
    pub estimate: f64,
    /// The multipliers that prove the bound.
    pub multipliers: Multipliers,
    /// The last `Y`: first and second moments of `x`.
    pub moments: Array2<f64>,
    /// The amount by which `Y` satisfies each cut.
    pub surpluses: Vec<f64>,
    /// Another name for [`step_scale`](Self::step_scale).
    pub pace: f64,
    /// Iterations of the method.
    pub iterations: u64,
}

impl Solution {
    /// The step length that splitting settled on, in units that balance the sizes of `Y` and the
    /// slack. The other method hands on the one it was given.
    pub fn step_scale(&self) -> f64 {
        self.pace
    }
}
