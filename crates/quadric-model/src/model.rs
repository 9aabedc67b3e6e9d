use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use crate::Quadratic;

/// The tolerance of a row, as a share of its smallest number: room for the rounding of a few hundred
/// terms. It exceeds [`Model::TOLERANCE`] only if that number is over 1.8e7.
const SCALED_TOLERANCE: f64 = 256.0 * f64::EPSILON;

/// Which way the objective is to go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Sense {
    /// As low as possible.
    #[default]
    Minimise,
    /// As high as possible.
    Maximise,
}

impl Sense {
    /// The factor, 1 or −1, that turns the objective into one to minimise, and back.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimise => 1.0,
            Self::Maximise => -1.0,
        }
    }
}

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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
    fn holds(&self, x: &[f64]) -> bool {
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
            excess + rounding * (magnitude + limit.abs())
                <= Model::TOLERANCE.max(SCALED_TOLERANCE * scale)
        };
        [(self.range.lower, -1.0), (self.range.upper, 1.0)]
            .into_iter()
            .all(|(limit, sign)| limit.is_infinite() || meets(limit, sign))
    }
}

/// The largest positive excess. A NaN counts as the worst of all.
fn worst(excesses: impl IntoIterator<Item = f64>) -> f64 {
    excesses.into_iter().map(|e| if e.is_nan() { f64::INFINITY } else { e }).fold(0.0, f64::max)
}

/// One constraint of a model, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Constraint {
    /// A row.
    Row(usize),
    /// The lower bound of a variable.
    Lower(usize),
    /// The upper bound of a variable.
    Upper(usize),
}

/// A quadratic program whose data has been checked.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "crate::stored::Parts")
)]
pub struct Model {
    pub(crate) sense: Sense,
    pub(crate) objective: Quadratic,
    pub(crate) names: Vec<String>,
    pub(crate) bounds: Vec<Interval>,
    pub(crate) rows: Vec<Row>,
}

impl Model {
    /// How far a point may violate a constraint and still count as feasible.
    pub const TOLERANCE: f64 = 1e-6;

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective.
    pub fn objective(&self) -> &Quadratic {
        &self.objective
    }

    /// The name of each variable.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The bounds of each variable.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// The rows.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The most by which `x` violates a bound or a row; infinite if `x` is not a point of the space.
    pub fn violation(&self, x: &[f64]) -> f64 {
        worst(self.rows.iter().map(|row| row.violation(x)).chain([self.bound_violation(x)]))
    }

    /// Whether `x` meets every constraint to within [`TOLERANCE`](Self::TOLERANCE).
    ///
    /// A row whose coefficients and right-hand side are all huge is a multiple of an ordinary one, and
    /// may be off by 2⁻⁴⁴ of the smallest of them. No tolerance depends on `x`, and a point so large
    /// that rounding could hide a violation is not feasible.
    pub fn is_feasible(&self, x: &[f64]) -> bool {
        self.bound_violation(x) <= Self::TOLERANCE && self.rows.iter().all(|row| row.holds(x))
    }

    fn bound_violation(&self, x: &[f64]) -> f64 {
        if x.len() != self.bounds.len() || x.iter().any(|x| !x.is_finite()) {
            return f64::INFINITY;
        }
        worst(self.bounds.iter().zip(x).flat_map(|(bound, x)| [bound.lower - x, x - bound.upper]))
    }

    /// A constraint in words, such as `x >= 2` or `row budget`; `None` if there is no such one.
    pub fn describe(&self, constraint: Constraint) -> Option<String> {
        Some(match constraint {
            Constraint::Row(k) => format!("row {}", self.rows.get(k)?.name),
            Constraint::Lower(i) => format!("{} >= {}", self.names.get(i)?, self.bounds[i].lower),
            Constraint::Upper(i) => format!("{} <= {}", self.names.get(i)?, self.bounds[i].upper),
        })
    }
}
