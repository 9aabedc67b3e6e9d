//! Arithmetic that bounds its own rounding.
//!
//! An IEEE 754 operation is off by at most half a step, so the next number each way encloses the
//! true result. A NaN becomes the infinity that says nothing. Zero times infinity is zero, since an
//! infinite end stands for real numbers without limit.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// No size is taken for less. A product of three stays so far above the least number that a
/// relative bound on its error covers underflow too.
const LEAST_SIZE: f64 = 1e-90;

fn down(x: f64) -> f64 {
    if x.is_nan() { f64::NEG_INFINITY } else { x.next_down() }
}

fn up(x: f64) -> f64 {
    -down(-x)
}

fn sum_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 || a + b == 0.0 { a + b } else { down(a + b) }
}

fn product_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { down(a * b) }
}

/// Some real number between two ends, neither of which is NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub fn exact(x: f64) -> Self {
        if x.is_finite() { Self { lower: x, upper: x } } else { Self::ALL }
    }

    /// What one operation with this result may have meant.
    fn around(x: f64) -> Self {
        Self { lower: down(x), upper: up(x) }
    }

    pub fn reciprocal(self) -> Self {
        match self.lower > 0.0 || self.upper < 0.0 {
            true => Self { lower: down(1.0 / self.upper), upper: up(1.0 / self.lower) },
            false => Self::ALL,
        }
    }

    pub fn intersect(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    /// Itself or its negative.
    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { -self } else { self }
    }

    pub fn size(self) -> Size {
        Size::of(self.lower.abs().max(self.upper.abs()))
    }

    /// A finite number, and how far from it the true one can be.
    pub fn split(self) -> (f64, Size) {
        let middle = 0.5 * self.lower + 0.5 * self.upper;
        let middle = if middle.is_finite() { middle } else { 0.0 };
        (middle, (self - Self::exact(middle)).size())
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            lower: sum_down(self.lower, other.lower),
            upper: -sum_down(-self.upper, -other.upper),
        }
    }
}

impl AddAssign for Interval {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let least = |a: Self| {
            let with = |b: f64| product_down(a.lower, b).min(product_down(a.upper, b));
            with(other.lower).min(with(other.upper))
        };
        Self { lower: least(self), upper: -least(-self) }
    }
}

/// An upper bound on a magnitude.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Size(f64);

impl Size {
    pub fn of(x: f64) -> Self {
        Self(if x.is_nan() { f64::INFINITY } else { x.abs().max(LEAST_SIZE) })
    }

    /// The Euclidean or Frobenius norm.
    pub fn norm(entries: &[f64]) -> Self {
        let computed = Self::of(dot(entries, entries).sqrt());
        computed + computed * Self::rounding(entries.len() + 2)
    }

    /// The error of a sum of products, as a share of its terms' magnitudes, if no term passes
    /// through more than so many operations: `γₙ` of Higham (2002), with a factor of 2 to spare.
    pub fn rounding(operations: usize) -> Self {
        Self(operations as f64 * f64::EPSILON)
    }

    pub fn root(self) -> Self {
        Self(up(self.0.sqrt()))
    }

    pub fn get(self) -> f64 {
        self.0
    }

    /// Any number of this size or less.
    pub fn either_way(self) -> Interval {
        Interval { lower: -self.0, upper: self.0 }
    }
}

impl Add for Size {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(-sum_down(-self.0, -other.0))
    }
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Size {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(-product_down(-self.0, other.0) + 0.0)
    }
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(sizes: I) -> Self {
        sizes.fold(Self::default(), Add::add)
    }
}

/// A sum of products in about twice the precision (Ogita, Rump and Oishi 2005), for functions whose
/// terms cancel far from the origin.
#[derive(Clone, Copy, Default)]
pub(crate) struct LongSum {
    high: f64,
    low: Interval,
}

impl LongSum {
    /// Adds `coefficient · a · b`.
    pub fn add(&mut self, coefficient: Interval, a: f64, b: f64) {
        if a == 0.0 || b == 0.0 {
            return;
        }
        let base = coefficient.lower;
        let (first, first_error) = exact_product(base, a);
        let (second, second_error) = exact_product(first, b);
        let high = self.high + second;
        let absorbed = high - self.high;
        let sum_error = (self.high - (high - absorbed)) + (second - absorbed);
        self.high = high;
        self.low += first_error * Interval::exact(b) + second_error + Interval::exact(sum_error);
        if coefficient.upper != base {
            self.low +=
                (coefficient - Interval::exact(base)) * Interval::exact(a) * Interval::exact(b);
        }
    }

    pub fn total(self) -> Interval {
        Interval::exact(self.high) + self.low
    }
}

/// The rounded product, and what it lacks.
fn exact_product(a: f64, b: f64) -> (f64, Interval) {
    (a * b, Interval::around(a.mul_add(b, -(a * b))))
}

/// In plain floating point, like [`add_multiple`]; the caller bounds the error.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums at once, which the compiler can keep in one register.
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        [0, 1, 2, 3].map(|k| sums[k] + a[k] * b[k])
    };
    let sums = a_fours.iter().zip(b_fours).fold([0.0; 4], add);
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(sums).sum()
}

pub(crate) fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whole numbers of up to 40 bits, whose triple products `i128` holds exactly.
    fn draws() -> impl Iterator<Item = i128> {
        let next =
            |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        std::iter::successors(Some(1), next).map(|state| i128::from(state as i64 >> 24))
    }

    fn holds(interval: Interval, exact: i128) -> bool {
        interval.lower.ceil() as i128 <= exact && exact <= interval.upper.floor() as i128
    }

    #[test]
    fn intervals_and_long_sums_hold_the_exact_result() {
        let numbers: Vec<i128> = draws().take(4000).collect();
        for &[a, b, c, d] in numbers.as_chunks().0 {
            let [p, q, r, s] = [a, b, c, d].map(|whole| Interval::exact(whole as f64));
            assert!(holds(p * q * r - s * s + p, a * b * c - d * d + a));
            assert!(holds(p * q * r * q.reciprocal(), a * c));
            assert!((p.size() * q.size() + r.size()).get() as i128 >= (a * b).abs() + c.abs());

            let mut sum = LongSum::default();
            sum.add(p, b as f64, c as f64);
            sum.add(-q, c as f64, (a - 1) as f64);
            let total = sum.total();
            assert!(holds(total, b * c) && total.upper - total.lower < 1e9);
        }
    }

    #[test]
    fn overflow_and_nan_prove_nothing() {
        let huge = Interval::exact(f64::MAX);
        assert_eq!((huge + huge - huge * huge).lower, f64::NEG_INFINITY);
        assert_eq!((huge + huge).upper, f64::INFINITY);
        assert_eq!(Interval::ALL * Interval::default(), Interval::default());
        assert_eq!(Size::norm(&[f64::NAN]).get(), f64::INFINITY);
        let mut sum = LongSum::default();
        sum.add(huge, 2.0, 0.5);
        assert_eq!(sum.total(), Interval::ALL);
    }
}
