use crate::Quadratic;
use crate::discrete::{Indicator, Kind, OrderedSet};
use crate::row::{self, Interval, Row, worst};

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
    /// An ordered set.
    OrderedSet(usize),
    /// An indicator row.
    Indicator(usize),
}

/// A quadratic program whose data has been checked.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(try_from = "crate::stored::Parts"))]
pub struct Model {
    pub(crate) sense: Sense,
    pub(crate) objective: Quadratic,
    pub(crate) names: Vec<String>,
    pub(crate) bounds: Vec<Interval>,
    pub(crate) rows: Vec<Row>,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) ordered_sets: Vec<OrderedSet>,
    pub(crate) indicators: Vec<Indicator>,
}

impl Model {
    /// How far a point may violate a constraint and still count as feasible.
    pub const TOLERANCE: f64 = row::TOLERANCE;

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

    /// The bounds of each variable. A semicontinuous one may also be zero outside them.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// The kind of each variable.
    pub fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    /// The ordered sets.
    pub fn ordered_sets(&self) -> &[OrderedSet] {
        &self.ordered_sets
    }

    /// The indicator rows, which are not among the [`rows`](Self::rows).
    pub fn indicators(&self) -> &[Indicator] {
        &self.indicators
    }

    /// Whether the bounds and the rows are all that constrains a point.
    pub fn is_continuous(&self) -> bool {
        self.kinds.iter().all(|&kind| kind == Kind::Continuous)
            && self.ordered_sets.is_empty()
            && self.indicators.is_empty()
    }

    /// The rows that always hold.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The most by which `x` violates a constraint, or an integer differs from a whole number;
    /// infinite if `x` is not a point of the space.
    pub fn violation(&self, x: &[f64]) -> f64 {
        if !self.is_point(x) {
            return f64::INFINITY;
        }
        let rows = self.rows_in_force(x).map(|row| row.violation(x));
        worst(rows.chain([self.bound_violation(x), self.fraction(x)]))
    }

    /// Whether every integer is exactly whole, and `x` meets every constraint to within
    /// [`TOLERANCE`](Self::TOLERANCE).
    ///
    /// A row whose coefficients and right-hand side are all huge is a multiple of an ordinary one, and
    /// may be off by 2⁻⁴⁴ of the smallest of them. No tolerance depends on `x`, and a point so large
    /// that rounding could hide a violation is not feasible.
    pub fn is_feasible(&self, x: &[f64]) -> bool {
        self.is_point(x)
            && self.fraction(x) == 0.0
            && self.bound_violation(x) <= Self::TOLERANCE
            && self.rows_in_force(x).all(|row| row.holds(x))
    }

    fn is_point(&self, x: &[f64]) -> bool {
        x.len() == self.bounds.len() && x.iter().all(|x| x.is_finite())
    }

    fn rows_in_force(&self, x: &[f64]) -> impl Iterator<Item = &Row> {
        let in_force = self.indicators.iter().filter(move |indicator| indicator.is_in_force(x));
        self.rows.iter().chain(in_force.map(Indicator::row))
    }

    /// An ordered set counts as bounds of zero on most of its members.
    fn bound_violation(&self, x: &[f64]) -> f64 {
        let variables = self.kinds.iter().zip(&self.bounds).zip(x);
        let bounds = variables.map(|((kind, &bounds), &x)| kind.excess(bounds, x));
        worst(bounds.chain(self.ordered_sets.iter().map(|set| set.violation(x))))
    }

    fn fraction(&self, x: &[f64]) -> f64 {
        worst(self.kinds.iter().zip(x).map(|(kind, &x)| kind.fraction(x)))
    }

    /// A constraint in words, such as `x >= 2` or `row budget`; `None` if there is no such one.
    pub fn describe(&self, constraint: Constraint) -> Option<String> {
        Some(match constraint {
            Constraint::Row(k) => format!("row {}", self.rows.get(k)?.name),
            Constraint::Lower(i) => format!("{} >= {}", self.names.get(i)?, self.bounds[i].lower),
            Constraint::Upper(i) => format!("{} <= {}", self.names.get(i)?, self.bounds[i].upper),
            Constraint::OrderedSet(k) => format!("ordered set {}", self.ordered_sets.get(k)?.name),
            Constraint::Indicator(k) => format!("indicator {}", self.indicators.get(k)?.row.name),
        })
    }
}
