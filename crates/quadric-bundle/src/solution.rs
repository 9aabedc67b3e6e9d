use std::fmt;

use quadric_core::{Fault, Stop};
use quadric_ellipsoid::Ellipsoid;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The objective is within the tolerance of the bound, at a point well inside the starting
    /// ellipsoid. This rests on the function being convex, which a run can only sometimes disprove.
    Optimal,
    /// The objective is within the tolerance of the bound, but the point is near the boundary of
    /// the starting ellipsoid or beyond it. The minimum may lie outside: run again from there.
    MayLieOutside,
    /// The stopping test holds, but the function was declared or found not to be convex, so that
    /// proves nothing.
    Unproved,
    /// The tolerance is not met, and rounding, overflow or wrong subgradients allow no progress.
    Stalled,
    /// A limit was reached, or the run was cancelled.
    Stopped(Stop),
    /// The function failed, and shorter steps did not get round that.
    Failed(Fault),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::MayLieOutside => "may_lie_outside",
            Self::Unproved => "unproved",
            Self::Stalled => "stalled",
            Self::Failed(_) => "failed",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// The input has been checked, so an error from a lower layer means that numbers left their range.
pub(crate) fn stalled(_: impl std::error::Error) -> Status {
    Status::Stalled
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// How it ended.
    pub status: Status,
    /// The best point evaluated.
    pub x: Vec<f64>,
    /// The value there.
    pub objective: f64,
    /// No point of the starting ellipsoid has a lower value: Kiwiel's (2.18). It is `None` if the
    /// function was declared or found not to be convex.
    pub bound: Option<f64>,
    /// The last ellipsoid. For a convex function it holds every point of the first that is as
    /// good as `x`.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub region: Ellipsoid,
    /// Calls of the function.
    pub calls: u64,
    /// Points at which the bundle grew, the start included.
    pub iterations: u64,
    /// Updates of the ellipsoid.
    pub cuts: u64,
}

/// Why a run could not start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option lies outside its range.
    #[error("{what} is {found}, and must be {needed}")]
    OutOfRange {
        /// The option.
        what: &'static str,
        /// The value given.
        found: f64,
        /// The range, in words.
        needed: &'static str,
    },
    /// The starting point is not finite, or does not fit the ellipsoid.
    #[error("the start cannot be used: {0}")]
    Start(quadric_ellipsoid::Error),
    /// The function gave no answer at the starting point.
    #[error("at the start, {0}")]
    Function(Fault),
}
