//! How a run ends.

use std::fmt;

use quadric_core::{Fault, Stop};

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The point is feasible, and its residual is within the tolerance.
    Converged,
    /// The constraints conflict, with this evidence.
    Infeasible(Conflict),
    /// The iterates grew without limit while the objective fell.
    Diverged,
    /// Rounding, or the lack of an interior, ended progress short of the tolerance.
    Stalled,
    /// The budget ran out, or 100,000 iterations did.
    Stopped(Stop),
    /// A user's function failed.
    Failed(Fault),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::Infeasible(_) => "infeasible",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
            Self::Failed(_) => "failed",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// Evidence that constraints `gᵢ(x) ≤ 0` conflict: their sum, weighted by
/// [`Solution::multipliers`](crate::Solution::multipliers), is positive, which at a feasible
/// point it could not be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Conflict {
    /// The least value of the weighted sum, taken at [`Solution::x`](crate::Solution::x).
    pub margin: f64,
    /// The sum is proved positive within this distance of [`Solution::x`](crate::Solution::x).
    /// It is infinite for ellipsoids, and always at least 10⁴ · max(1, ‖x‖).
    pub clearance: f64,
}
