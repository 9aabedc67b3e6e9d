use std::fmt;

use quadric_core::Stop;

/// Where a basis puts a column, or the activity of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Place {
    /// Its value follows from the others.
    Basic,
    /// It is held at its lower bound.
    Lower,
    /// It is held at its upper bound.
    Upper,
    /// It is held at zero, between bounds that are infinite or very far away.
    Free,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The values and the multipliers are feasible, within the tolerances.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// The objective falls without limit.
    Unbounded,
    /// The multipliers show that the minimum is above the cutoff.
    Cutoff,
    /// Rounding kept the method from finishing.
    Stalled,
    /// A limit was reached. The iteration limit is [`Stop::StepLimit`].
    Stopped(Stop),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Cutoff => "cutoff",
            Self::Stalled => "stalled",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}
