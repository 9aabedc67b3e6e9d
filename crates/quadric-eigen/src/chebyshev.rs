//! Polynomial filtering (Saad 1984; Fang and Saad 2012).
//!
//! One Lanczos step on a polynomial of degree d does nearly the work of d steps on the operator,
//! and is orthogonalised once.

use quadric_linop::vector::three_term;

use crate::{Real, Which, real};

/// Above this degree orthogonalisation is a small share of the time, and rounding only grows.
const MAX_DEGREE: f64 = 63.0;
/// Below this degree the saving does not repay the basis that is lost in turning to a filter.
const MIN_DEGREE: usize = 5;
/// The best value is raised to cosh 2, where a product keeps 87% of its effect on convergence.
const GAIN: f64 = 2.0;
/// The cut lies this much farther from the best value than the last one wanted, to keep that clear.
const CLEARANCE: f64 = 1.25;
/// Ritz values fall short of the far end of the spectrum, seldom by this share of its width.
const PADDING: f64 = 0.02;

/// The smallest and the largest value that the operator has shown.
#[derive(Clone, Copy)]
pub struct Ends<T> {
    low: T,
    high: T,
}

impl<T: Real> Ends<T> {
    pub fn unknown() -> Self {
        Self { low: T::infinity(), high: T::neg_infinity() }
    }

    pub fn include(&mut self, value: T) {
        *self = Self { low: self.low.min(value), high: self.high.max(value) };
    }

    pub fn magnitude(&self) -> T {
        self.high.max(-self.low).max(T::zero())
    }
}

/// The Chebyshev polynomial of an interval, within ±1 on it. Its degree is odd, so outside the
/// interval it keeps the order of values and their side: a wrong interval costs only time.
#[derive(Clone, Copy)]
pub struct Filter<T> {
    centre: T,
    radius: T,
    pub degree: usize,
}

impl<T: Real> Filter<T> {
    /// A filter that damps what ranks well after a value of merit `last`, if one would pay.
    pub fn design(which: Which, ends: Ends<T>, last: T) -> Option<Self> {
        let (low, high) = (which.merit(ends.low), which.merit(ends.high));
        let (best, width) = (low.max(high), ends.high - ends.low);
        let closest = width * real((GAIN / (2.0 * MAX_DEGREE)).powi(2));
        let cut = best - closest.max((best - last) * real(CLEARANCE));
        let far = match which {
            Which::LargestMagnitude => -cut,
            _ => low.min(high) - width * real(PADDING),
        };
        let (middle, radius) = ((cut + far) / real(2.0), (cut - far) / real(2.0));
        let degree = (GAIN / ((best - middle) / radius).to_f64()?.acosh()).min(MAX_DEGREE);
        let filter = Self { centre: which.merit(middle), radius, degree: degree as usize | 1 };
        // A spectrum as narrow as its own rounding errors cannot be filtered.
        let resolved = radius > ends.magnitude() * T::epsilon().sqrt() && cut < last.min(best);
        (resolved && filter.degree >= MIN_DEGREE).then_some(filter)
    }

    /// The polynomial at a value outside the interval.
    pub fn forward(&self, value: T) -> T {
        let x = (value - self.centre) / self.radius;
        (x.abs().max(T::one()).acosh() * real(self.degree as f64)).cosh().copysign(x)
    }

    /// The value at which the polynomial is `filtered`; an end of the interval if that is within ±1.
    pub fn backward(&self, filtered: T) -> T {
        let x = (filtered.abs().max(T::one()).acosh() / real(self.degree as f64)).cosh();
        self.centre + self.radius * x.copysign(filtered)
    }

    /// The least ratio of a Ritz pair's residual under the filter to that under the operator.
    pub fn residual_ratio(&self, filtered: T) -> T {
        (filtered.abs() - T::one()).max(T::zero()) / (self.radius + self.radius)
    }

    /// Overwrites `y` with the polynomial of `operator` times `x`.
    pub fn apply(
        &self,
        mut operator: impl FnMut(&[T], &mut [T]),
        x: &[T],
        y: &mut [T],
        [spare, image]: &mut [Vec<T>; 2],
    ) {
        // Terms of odd degree land in `y`, and those of even degree in `spare`.
        spare.clear();
        spare.extend_from_slice(x);
        image.resize(x.len(), T::zero());
        y.fill(T::zero());
        let (mut current, mut previous) = (&mut spare[..], y);
        for step in 0..self.degree {
            let factor = real::<T>(if step == 0 { 1.0 } else { 2.0 }) / self.radius;
            operator(current, image);
            three_term(previous, factor, image, self.centre, current);
            std::mem::swap(&mut current, &mut previous);
        }
    }
}
