//! Why a gap stays open.

use std::sync::{Mutex, PoisonError};

use quadric_model::{Constraint, Evidence};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The error of the bounds is as large as the gap.
    Rounding,
    /// A point would close the gap, but no doubles near it meet the rows.
    Unrepresentable,
    /// Branching no longer raises the bound.
    Stall,
    Breakdown,
    TooLarge,
    MissingBounds(Vec<Constraint>),
}

impl From<Cause> for Evidence {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::Rounding | Cause::Unrepresentable => Self::PrecisionLimit,
            Cause::Stall => Self::Stalled,
            Cause::Breakdown => Self::Breakdown,
            Cause::TooLarge => Self::TooLarge,
            Cause::MissingBounds(bounds) => Self::MissingBounds(bounds),
        }
    }
}

/// Remembers why the lowest of the nodes that were given up was, in whatever order they come.
#[derive(Default)]
pub struct Abandoned(Mutex<Option<(f64, Cause)>>);

impl Abandoned {
    pub fn add(&self, bound: f64, cause: Cause) {
        let mut lowest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if lowest.as_ref().is_none_or(|(least, other)| (bound, &cause) < (*least, other)) {
            *lowest = Some((bound, cause));
        }
    }

    /// If no node was given up, all were pruned, and only rounding can be in the way.
    pub fn cause(&self) -> Cause {
        let lowest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        lowest.as_ref().map_or(Cause::Rounding, |(_, cause)| cause.clone())
    }
}
