//! How a solve ends.

use std::fmt;

use quadric_core::Stop;

/// How [`solve`](crate::solve()) ended. The bound is valid in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The accuracy asked for was reached.
    Converged,
    /// The bound reached the cutoff.
    CutOff,
    /// No point within the trace bound is feasible, and the bound is infinite.
    Infeasible,
    /// Rounding, or the lack of an interior, stopped the iteration early.
    Stalled,
    /// The iterations allowed were used up.
    IterationLimit,
    /// The budget ran out.
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::CutOff => "cut_off",
            Self::Infeasible => "infeasible",
            Self::Stalled => "stalled",
            Self::IterationLimit => "iteration_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}
