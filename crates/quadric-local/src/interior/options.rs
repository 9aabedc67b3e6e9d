use crate::Error;

/// The settings of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(super) iterations: u64,
    pub(super) tolerance: f64,
    pub(super) first_barrier: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { iterations: 500, tolerance: 1e-8, first_barrier: 1.0 }
    }
}

impl Options {
    /// Stops after this many iterations. The default is 500.
    #[must_use]
    pub fn with_iterations(self, iterations: u64) -> Self {
        Self { iterations, ..self }
    }

    /// Sets the relative accuracy of the optimality conditions, between 0 and 1. The default is
    /// 10⁻⁸. The rows are met to about 10⁻⁹ whatever it is.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the first weight of the barrier, relative to the size of the objective near the start.
    ///
    /// The default, 1, draws the first iterates towards the middle of the region. With 10⁻⁴ or
    /// less they tend to stay in the basin of the start.
    #[must_use]
    pub fn with_first_barrier(self, first_barrier: f64) -> Self {
        Self { first_barrier, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::BadOption("the tolerance must lie between 0 and 1"));
        }
        if !(self.first_barrier > 0.0 && self.first_barrier.is_finite()) {
            return Err(Error::BadOption("the first barrier must be positive and finite"));
        }
        Ok(())
    }
}
