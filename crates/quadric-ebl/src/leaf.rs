//! Why a gap stayed open though no limit was reached.

use std::sync::{Mutex, PoisonError};

use quadric_model::Evidence;

/// Why a cell was left unsplit with its bound too low. The gravest comes first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Cause {
    /// No finite bound was found, or the bisection failed.
    Breakdown,
    /// The cell is as small as it can be, and its bound is still well below its values.
    WeakBound,
    /// The bound is as near the cell's values as rounding lets it come.
    Rounding,
}

/// Of those cells, the one that holds down the bound of the search, in whatever order they come.
#[derive(Default)]
pub(crate) struct LowestLeaf(Mutex<Option<(f64, Cause)>>);

impl LowestLeaf {
    pub fn note(&self, bound: f64, cause: Cause) {
        let mut lowest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if lowest.is_none_or(|lowest| (bound, cause) < lowest) {
            *lowest = Some((bound, cause));
        }
    }

    pub fn evidence(self) -> Evidence {
        match self.0.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Some((_, Cause::Rounding)) => Evidence::PrecisionLimit,
            Some((_, Cause::Breakdown)) => Evidence::Breakdown,
            Some((_, Cause::WeakBound)) | None => Evidence::Stalled,
        }
    }
}
