//! Sums of products in twice the working precision, after Ogita, Rump and Oishi (2005).
//!
//! Far from the origin the terms of a quadratic cancel, and plain sums would leave only noise.

/// The number `high + low`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wide {
    high: f64,
    low: f64,
}

impl Wide {
    pub fn new(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    pub fn plus_product(self, left: f64, right: f64) -> Self {
        let product = left * right;
        let high = self.high + product;
        let taken = high - self.high;
        let sum_error = (self.high - (high - taken)) + (product - taken);
        Self { high, low: self.low + (sum_error + left.mul_add(right, -product)) }
    }

    pub fn plus_scaled(self, factor: f64, other: Self) -> Self {
        let sum = self.plus_product(factor, other.high);
        Self { low: sum.low + factor * other.low, ..sum }
    }

    /// The difference from `other`, which may be infinite.
    pub fn minus(self, other: f64) -> f64 {
        (self.high - other) + self.low
    }

    pub fn rounded(self) -> f64 {
        self.high + self.low
    }
}
