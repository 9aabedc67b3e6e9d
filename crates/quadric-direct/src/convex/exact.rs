//! Arithmetic that rounds little, or not at all.

use quadric_core::CompensatedSum;

/// The power of two nearest to `size`, by which numbers scale without rounding; or 1 if none is.
pub(super) fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { size.abs().log2().round().exp2() } else { 1.0 }
}

/// After cancellation, the leading digits must go back to the leading half of the sum.
pub(super) fn normalised(sum: CompensatedSum) -> CompensatedSum {
    let high = sum.rounded();
    CompensatedSum::new(high).plus_product(sum.minus(high), 1.0)
}

/// The quotient in working precision, and what that leaves out.
pub(super) fn quotient(dividend: CompensatedSum, divisor: CompensatedSum) -> (f64, f64) {
    let high = dividend.rounded() / divisor.rounded();
    (high, dividend.plus_scaled(-high, divisor).rounded() / divisor.rounded())
}
