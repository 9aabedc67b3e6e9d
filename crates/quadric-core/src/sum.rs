//! Sums of products in twice the working precision, after Ogita, Rump and Oishi (2005).
//!
//! Far from the origin the terms of a quadratic cancel, and plain sums would leave only noise.

/// The number `high + low`, where `low` gathers the rounding errors of `high`.
///
/// It is shared by Quadric's crates, and is no part of the kept interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct CompensatedSum {
    high: f64,
    low: f64,
}

impl CompensatedSum {
    /// A sum of one term.
    #[inline]
    pub fn new(first: f64) -> Self {
        Self { high: first, low: 0.0 }
    }

    /// Adds `left · right`.
    #[inline]
    #[must_use]
    pub fn plus_product(self, left: f64, right: f64) -> Self {
        let product = left * right;
        let high = self.high + product;
        let taken = high - self.high;
        let sum_error = (self.high - (high - taken)) + (product - taken);
        Self { high, low: self.low + (sum_error + left.mul_add(right, -product)) }
    }

    /// Adds `first · second · third`.
    #[inline]
    #[must_use]
    pub fn plus_triple_product(self, first: f64, second: f64, third: f64) -> Self {
        let high = first * second;
        self.plus_scaled(third, Self { high, low: first.mul_add(second, -high) })
    }

    /// Adds `factor · other`.
    #[inline]
    #[must_use]
    pub fn plus_scaled(self, factor: f64, other: Self) -> Self {
        let sum = self.plus_product(factor, other.high);
        Self { low: sum.low + factor * other.low, ..sum }
    }

    /// The difference from `other`, which may be infinite.
    #[inline]
    pub fn minus(self, other: f64) -> f64 {
        (self.high - other) + self.low
    }

    /// The sum in working precision.
    #[inline]
    pub fn rounded(self) -> f64 {
        self.high + self.low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cancels_leaves_the_digits_below_it() {
        let (above, square) = (1.0 + f64::EPSILON, 1.0 + 2.0 * f64::EPSILON);
        let (start, lost) = (CompensatedSum::new(-square), f64::EPSILON * f64::EPSILON);
        assert_eq!(start.plus_product(above, above).rounded(), lost);
        assert_eq!(start.plus_triple_product(above, above, 1.0).rounded(), lost);
        let large = CompensatedSum::new(1e30).plus_product(1.0, 3.0);
        assert_eq!(CompensatedSum::default().plus_scaled(2.0, large).minus(2e30), 6.0);
        assert_eq!(large.minus(f64::INFINITY), f64::NEG_INFINITY);
    }
}
