use std::fmt;

use quadric_core::{Fault, Stop};
use quadric_trs::Method;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// The necessary conditions of first and second order for a local minimiser hold, to the
    /// tolerance. This says nothing of other minimisers.
    Converged,
    /// The barrier method found no point of the equalities strictly inside the inequalities. If
    /// those are convex there is none, or none more than about 10⁻⁸ inside.
    NoInterior,
    /// The iterates ran off towards infinity: the objective may have no minimum.
    Diverged,
    /// The tolerance is not met, and rounding, a kink or wrong derivatives allow no progress.
    Stalled,
    /// A limit was reached, or the run was cancelled.
    Stopped(Stop),
    /// A function failed, and shorter steps did not get round that.
    Failed(Fault),
}

impl fmt::Display for Status {
    /// The name in snake case.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::NoInterior => "no_interior",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
            Self::Failed(_) => "failed",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

impl From<quadric_trs::Error> for Status {
    /// The options and the shapes have been checked, so the cause is in the numbers.
    fn from(error: quadric_trs::Error) -> Self {
        use quadric_trs::Error as Cause;
        match error {
            Cause::NotFinite(_) => Self::Failed(Fault::NotFinite),
            Cause::NotSymmetric { .. }
            | Cause::OperatorNotSymmetric(_)
            | Cause::NeedsEntries { .. } => {
                Self::Failed(Fault::Failed(format!("its Hessian {error}")))
            }
            _ => Self::Stalled,
        }
    }
}

/// Why a run could not start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside its range.
    #[error("{what} is {found}, and must be {needed}")]
    OutOfRange {
        /// The option or the argument.
        what: &'static str,
        /// The value given.
        found: f64,
        /// The range, in words.
        needed: &'static str,
    },
    /// The method named is not for the global minimiser of a subproblem.
    #[error("the method {0} does not seek the global minimiser of a subproblem")]
    WrongMethod(Method),
    /// The starting point is not finite, or does not fit the problem.
    #[error(transparent)]
    Start(#[from] crate::Error),
    /// A constraint cannot be used.
    #[error("{what} {index} {cause}")]
    Constraint {
        /// Whether it is a row or the bounds of a variable.
        what: &'static str,
        /// Its index, from 0.
        index: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The function gave no answer at the starting point.
    #[error("at the start, {0}")]
    Function(Fault),
    /// The problem was made from a model that is not continuous.
    #[error("the model has integers or other discrete parts, which this method does not handle")]
    NotContinuous,
}

pub(crate) fn check_start(start: &[f64], size: usize) -> Result<(), Error> {
    crate::check_point(start, size)?;
    if size == 0 {
        let what = "the number of variables";
        return Err(Error::OutOfRange { what, found: 0.0, needed: "at least 1" });
    }
    Ok(())
}
