use quadric_core::{Gap, Limits};

use crate::Error;

/// Near the least that the hard case allows when the Hessians have a condition of 1e3.
const RELATIVE_GAP: f64 = 1e-10;

/// When to stop.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) gap: Gap,
    pub(super) feasibility: f64,
    pub(super) limits: Limits,
}

impl Default for Options {
    /// A relative gap of 1e-10, feasibility to rounding, and no limits. None depends on units.
    fn default() -> Self {
        let gap = Gap::default().with_relative(RELATIVE_GAP).with_absolute(0.0);
        Self { gap, feasibility: 0.0, limits: Limits::default() }
    }
}

impl Options {
    /// Sets how far the objective may lie above the minimum: Moré's `ε_q`.
    #[must_use]
    pub fn with_gap(self, gap: Gap) -> Self {
        Self { gap, ..self }
    }

    /// Sets how far the constraint may lie outside its range, beyond rounding: Moré's `ε_c`.
    #[must_use]
    pub fn with_feasibility(self, feasibility: f64) -> Self {
        Self { feasibility, ..self }
    }

    /// Sets the limits. A step is one factorisation.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let tolerances = [
            ("the relative gap", self.gap.relative(), 1.0, "from 0 to 1"),
            ("the absolute gap", self.gap.absolute(), f64::MAX, "finite and at least 0"),
            ("the feasibility tolerance", self.feasibility, f64::MAX, "finite and at least 0"),
        ];
        match tolerances.into_iter().find(|(_, found, most, _)| !(0.0..=*most).contains(found)) {
            Some((what, found, _, needed)) => Err(Error::OutOfRange { what, found, needed }),
            None => Ok(()),
        }
    }
}
