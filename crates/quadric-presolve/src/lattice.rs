//! The values that a sum of integers can take, when its coefficients have a common divisor.

use quadric_model::Interval;

/// Coefficients are tried as multiples of the reciprocals of these: as typed decimals, or as fractions.
const DENOMINATORS: [f64; 7] = [1.0, 64.0, 100.0, 360.0, 1e3, 1e4, 1e6];
/// Beyond this, so many doubles are whole that it says nothing of the data.
const MAX_NUMERATOR: f64 = 1e11;
/// A value counts as on the lattice within this share of a step, and this share of its size.
const STEP_SLACK: f64 = 1e-6;
const SIZE_SLACK: f64 = 1e-11;

/// The numbers `offset + k · step`, for whole `k`. By default, all numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lattice {
    offset: f64,
    step: f64,
}

impl Lattice {
    /// Of `offset` plus whole multiples of the `coefficients`, to within the rounding of those.
    pub fn of(offset: f64, coefficients: impl Iterator<Item = f64> + Clone) -> Self {
        let step = DENOMINATORS.iter().find_map(|&denominator| {
            let divisor = coefficients.clone().try_fold(0, |divisor, coefficient| {
                let scaled = (coefficient * denominator).abs();
                let is_whole = (scaled - scaled.round()).abs() <= 2.0 * f64::EPSILON * scaled;
                (is_whole && scaled < MAX_NUMERATOR)
                    .then(|| common_divisor(divisor, scaled.round() as u64))
            })?;
            Some(divisor as f64 / denominator)
        });
        Self { offset, step: step.unwrap_or(0.0) }
    }

    pub fn step(self) -> Option<f64> {
        (self.step > 0.0).then_some(self.step)
    }

    fn slack(self, value: f64) -> f64 {
        STEP_SLACK * self.step + SIZE_SLACK * (value.abs() + self.offset.abs())
    }

    /// The least of the numbers that is not clearly below `value`.
    fn next(self, value: f64) -> Option<f64> {
        let steps = ((value - self.slack(value) - self.offset) / self.step()?).ceil();
        steps.is_finite().then_some(self.offset + steps * self.step)
    }

    /// The best lower bound that follows from `bound`.
    pub fn raise(self, bound: f64) -> f64 {
        self.next(bound).map_or(bound, |next| next.max(bound))
    }

    /// A bound that is raised to `target` or more, and is as low as can be.
    pub fn threshold(self, target: f64) -> f64 {
        let below = self.next(target).filter(|&next| next >= target).map(|next| next - self.step);
        below.map_or(target, |below| target.min(below + 2.0 * self.slack(below)))
    }

    /// The hull of the numbers in `range`, or within `tolerance` of it. Its ends cross if there are none.
    pub fn within(self, range: Interval, tolerance: f64) -> Interval {
        let mirror = Self { offset: -self.offset, ..self };
        Interval {
            lower: self.next(range.lower - tolerance).unwrap_or(range.lower),
            upper: mirror.next(-range.upper - tolerance).map_or(range.upper, |next| -next),
        }
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
