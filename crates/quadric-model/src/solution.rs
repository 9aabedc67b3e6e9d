use std::fmt;
use std::time::Duration;

use quadric_core::{Progress, Stop};

use crate::Constraint;

/// What a run established.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Status {
    /// The point is feasible, and a valid bound lies within the gap of its objective.
    Optimal,
    /// No point meets the constraints.
    Infeasible,
    /// The objective improves without limit over feasible points.
    Unbounded,
    /// The point is feasible, but the method could not prove it optimal.
    Feasible,
    /// The method could find neither a point nor a proof that there is none.
    Unknown,
    /// A limit ended the run, or it was cancelled. A step is a node.
    Stopped(Stop),
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl fmt::Display for Status {
    /// The name in snake case, as in the command's JSON.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Feasible => "feasible",
            Self::Unknown => "unknown",
            Self::Stopped(Stop::StepLimit) => "node_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The reason for a status other than optimal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Evidence {
    /// These constraints alone admit no point.
    Conflict(Vec<Constraint>),
    /// From the solution's point, every step along this direction is feasible, and the objective
    /// improves without limit. If an integer moves along it, the steps are whole.
    Ray(Vec<f64>),
    /// No proof is possible until the model has these bounds, which it lacks.
    MissingBounds(Vec<Constraint>),
    /// Rounding error in the bounds is larger than the gap asked for.
    PrecisionLimit,
    /// Branching stopped raising the bound, though rounding does not explain the gap.
    Stalled,
    /// Numbers overflowed, or a factorisation failed.
    Breakdown,
    /// The method that could go on would need too much memory or time even to begin.
    TooLarge,
}

/// The result of a run. Values are in the model's own sense.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Solution {
    /// What was established.
    pub status: Status,
    /// The best feasible point found.
    pub x: Option<Vec<f64>>,
    /// The objective at [`x`](Self::x).
    pub objective: Option<f64>,
    /// No feasible point has an objective better than this.
    pub bound: Option<f64>,
    /// The reason for a status other than optimal.
    pub evidence: Option<Evidence>,
    /// Nodes of the search tree that were solved.
    pub nodes: u64,
    /// Wall-clock time.
    pub elapsed: Duration,
    /// What went wrong without affecting the result, such as a checkpoint that could not be saved.
    pub warnings: Vec<String>,
}

impl Solution {
    /// A result with only a status, for a solver to fill in.
    pub fn new(status: Status) -> Self {
        let (elapsed, warnings) = (Duration::ZERO, Vec::new());
        Self {
            status,
            x: None,
            objective: None,
            bound: None,
            evidence: None,
            nodes: 0,
            elapsed,
            warnings,
        }
    }

    /// The distance from objective to bound, relative to the objective or to 1 if that is larger.
    pub fn gap(&self) -> Option<f64> {
        let mut progress = Progress::default();
        (progress.objective, progress.bound) = (self.objective, self.bound);
        progress.gap()
    }
}
