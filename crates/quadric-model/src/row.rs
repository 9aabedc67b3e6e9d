//! Intervals, and the functions that must lie in them.

use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use crate::Quadratic;

pub(crate) const TOLERANCE: f64 = 1e-6;
/// The tolerance of a row, as a share of its smallest number: room for the rounding of a few hundred
/// terms. It exceeds [`TOLERANCE`] only if that number is over 1.8e7.
const SCALED_TOLERANCE: f64 = 256.0 * f64::EPSILON;

/// The closed interval that a variable or a row must lie in; either end may be infinite.
///
/// Write it as `1.0..=2.0`, `0.0..`, `..=4.0`, `..`, or as one number for an equality.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "crate::stored::Ends", into = "crate::stored::Ends")
)]
pub struct Interval {
    /// The least value allowed.
    pub lower: f64,
    /// The greatest value allowed.
    pub upper: f64,
}

impl From<RangeInclusive<f64>> for Interval {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self { lower: *range.start(), upper: *range.end() }
    }
}

impl From<RangeFrom<f64>> for Interval {
    fn from(range: RangeFrom<f64>) -> Self {
        (range.start..=f64::INFINITY).into()
    }
}

impl From<RangeToInclusive<f64>> for Interval {
    fn from(range: RangeToInclusive<f64>) -> Self {
        (f64::NEG_INFINITY..=range.end).into()
    }
}

impl From<RangeFull> for Interval {
    fn from(_: RangeFull) -> Self {
        (f64::NEG_INFINITY..).into()
    }
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        (value..=value).into()
    }
}

/// A constraint `lower ≤ function(x) ≤ upper`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Row {
    pub(crate) name: String,
    pub(crate) function: Quadratic,
    pub(crate) range: Interval,
}

impl Row {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The function that it limits.
    pub fn function(&self) -> &Quadratic {
        &self.function
    }

    /// The values that the function may take.
    pub fn range(&self) -> Interval {
        self.range
    }

    /// How far the function lies outside its range at `x`; infinite if it has no value there.
    pub fn violation(&self, x: &[f64]) -> f64 {
        let excess = |level: f64, sign: f64| match level.is_finite() {
            true => sign * self.function.value_above(x, level),
            false => 0.0,
        };
        worst([excess(self.range.lower, -1.0), excess(self.range.upper, 1.0)])
    }

    /// Whether `x`, which has an entry for each variable, is sure to meet both limits to the tolerance.
    pub(crate) fn holds(&self, x: &[f64]) -> bool {
        let function = &self.function;
        let linear = function.linear().map(|(i, a)| (a, a * x[i]));
        let terms = linear.chain(function.products().map(|(i, j, a)| (a, a * x[i] * x[j])));
        let (mut smallest, mut magnitude) = (f64::MAX, function.constant().abs());
        for (coefficient, term) in terms {
            (smallest, magnitude) = (smallest.min(coefficient.abs()), magnitude + term.abs());
        }
        // Far enough out, even a compensated sum loses the limit among the terms. Its error is at
        // most this share of their magnitudes (Ogita, Rump and Oishi 2005).
        let count = function.linear().len() + function.products().len() + 2;
        let rounding = (count as f64 * f64::EPSILON).powi(2);
        let meets = |limit: f64, sign: f64| {
            let excess = sign * function.value_above(x, limit);
            let scale = smallest.min((limit - function.constant()).abs());
            excess + rounding * (magnitude + limit.abs()) <= TOLERANCE.max(SCALED_TOLERANCE * scale)
        };
        [(self.range.lower, -1.0), (self.range.upper, 1.0)]
            .into_iter()
            .all(|(limit, sign)| limit.is_infinite() || meets(limit, sign))
    }
}

/// The largest positive excess. A NaN counts as the worst of all.
pub(crate) fn worst(excesses: impl IntoIterator<Item = f64>) -> f64 {
    excesses.into_iter().map(|e| if e.is_nan() { f64::INFINITY } else { e }).fold(0.0, f64::max)
}
