/// A smaller tolerance could not be told from rounding.
const LEAST_TOLERANCE: f64 = 1e-13;
/// With a larger tolerance the ratio tests would lose their meaning.
const GREATEST_TOLERANCE: f64 = 1e-3;

/// When a solve ends. By default it has no cutoff and no iteration limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub(crate) cutoff: f64,
    pub(crate) iterations: u64,
    pub(crate) tolerance: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { cutoff: f64::INFINITY, iterations: u64::MAX, tolerance: 1e-9 }
    }
}

impl Options {
    /// Lets the solve end once its multipliers show that the minimum is above `cutoff`.
    /// NaN means no cutoff.
    #[must_use]
    pub fn with_cutoff(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// Limits the iterations of one solve.
    #[must_use]
    pub fn with_iterations(self, iterations: u64) -> Self {
        Self { iterations, ..self }
    }

    /// Sets how far a scaled value `v` may pass its bound, as a share of `max(1, |v|)`.
    /// The default is 1e-9. It is kept between 1e-13 and 1e-3, and NaN is ignored.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        let tolerance = if tolerance.is_nan() { self.tolerance } else { tolerance };
        Self { tolerance: tolerance.clamp(LEAST_TOLERANCE, GREATEST_TOLERANCE), ..self }
    }
}
