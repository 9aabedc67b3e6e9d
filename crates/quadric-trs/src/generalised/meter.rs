//! What ends a run early: its limits, or a breakdown.

use quadric_core::{Budget, Stop};

/// Why a run cannot go on.
pub enum Halt {
    Stop(Stop),
    /// An eigendecomposition overflowed or did not converge.
    Breakdown,
}

impl From<quadric_factor::Error> for Halt {
    fn from(_: quadric_factor::Error) -> Self {
        Self::Breakdown
    }
}

/// Counts factorisations against the limits.
pub struct Meter {
    budget: Budget,
    count: u64,
}

impl Meter {
    pub fn new(budget: Budget) -> Self {
        Self { budget, count: 0 }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn charge(&mut self) -> Result<(), Halt> {
        self.budget.check_steps(self.count).map_err(Halt::Stop)?;
        self.count += 1;
        Ok(())
    }
}
