/// How close a bound must come to a value to prove it optimal.
///
/// The gap is closed when `value − bound ≤ max(absolute, relative · |value|)`.
///
/// ```
/// let gap = quadric_core::Gap::default().with_relative(0.01);
/// assert!(gap.is_closed(-100.0, -101.0));
/// assert!(!gap.is_closed(-100.0, -101.1));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    relative: f64,
    absolute: f64,
}

impl Default for Gap {
    /// Relative 1e-4, absolute 1e-6.
    fn default() -> Self {
        Self { relative: 1e-4, absolute: 1e-6 }
    }
}

impl Gap {
    /// Sets the tolerance relative to the value, from 0 to 1.
    #[must_use]
    pub fn with_relative(self, relative: f64) -> Self {
        Self { relative, ..self }
    }

    /// Sets the tolerance that applies to values near zero.
    #[must_use]
    pub fn with_absolute(self, absolute: f64) -> Self {
        Self { absolute, ..self }
    }

    /// The tolerance relative to the value.
    pub fn relative(self) -> f64 {
        self.relative
    }

    /// The tolerance that applies to values near zero.
    pub fn absolute(self) -> f64 {
        self.absolute
    }

    /// The least lower bound that proves `value` a minimum; infinite while `value` is.
    pub fn cutoff(self, value: f64) -> f64 {
        if value.is_finite() {
            value - self.absolute.max(self.relative * value.abs())
        } else {
            value
        }
    }

    /// Whether the lower bound `bound` proves `value` a minimum.
    pub fn is_closed(self, value: f64, bound: f64) -> bool {
        bound >= self.cutoff(value)
    }
}
