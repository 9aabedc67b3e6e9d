use std::fmt;

use quadric_core::Stop;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The point is feasible, and meets the first-order conditions to the tolerance.
    Converged,
    /// The violation would fall no further. There may be feasible points elsewhere.
    LocallyInfeasible,
    /// The iterates ran off towards infinity: the objective may have no minimum.
    Diverged,
    /// The tolerance is not met, and the iterates had ceased to make progress.
    Stalled,
    /// A limit was reached, or the run was cancelled.
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::LocallyInfeasible => "locally_infeasible",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The result of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// A point exactly within the bounds given, unless they cross. Short of convergence, it is the best feasible
    /// iterate, or the last if none was feasible.
    pub x: Vec<f64>,
    /// The model's objective there, in the model's own sense.
    pub objective: f64,
    /// The most by which the point violates a row.
    pub violation: f64,
    /// One for each row, for the objective as minimised: not negative at an upper limit, and not
    /// positive at a lower one.
    pub multipliers: Vec<f64>,
    /// Newton steps tried.
    pub iterations: u64,
    /// A count of operations, each of roughly a nanosecond, that does not depend on the machine.
    pub work: u64,
}
