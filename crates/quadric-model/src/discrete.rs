//! The parts of a model that are choices: kinds of variables, ordered sets and indicator rows.

use std::fmt;

use crate::row::{Interval, Row};

/// Which values within its bounds a variable may take.
///
/// A binary variable is an integer between 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Kind {
    /// Any.
    #[default]
    Continuous,
    /// Whole numbers.
    Integer,
    /// Any, and also zero, wherever the bounds lie.
    Semicontinuous,
    /// Whole numbers, and also zero, wherever the bounds lie.
    SemiInteger,
}

impl Kind {
    /// Whether every value is a whole number.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::SemiInteger)
    }

    /// Whether zero is allowed outside the bounds.
    pub fn is_semicontinuous(self) -> bool {
        matches!(self, Self::Semicontinuous | Self::SemiInteger)
    }

    /// How far `value` lies outside `bounds`, or from zero if that is allowed and nearer.
    pub(crate) fn excess(self, bounds: Interval, value: f64) -> f64 {
        let outside = (bounds.lower - value).max(value - bounds.upper);
        if self.is_semicontinuous() { outside.min(value.abs()) } else { outside }
    }

    /// How far `value` lies from a whole number, if it must be one.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        if self.is_integer() { (value - value.round()).abs() } else { 0.0 }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Continuous => "continuous",
            Self::Integer => "integer",
            Self::Semicontinuous => "semicontinuous",
            Self::SemiInteger => "semi-integer",
        })
    }
}

/// How many members of an [`OrderedSet`] may differ from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum SetType {
    /// At most one.
    One,
    /// At most two, and those are neighbours.
    Two,
}

impl SetType {
    /// The number of neighbours that may differ from zero, which is also the number of the type.
    pub fn width(self) -> usize {
        match self {
            Self::One => 1,
            Self::Two => 2,
        }
    }
}

/// A special ordered set (Beale and Tomlin 1970).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct OrderedSet {
    pub(crate) name: String,
    pub(crate) set_type: SetType,
    pub(crate) members: Vec<(usize, f64)>,
}

impl OrderedSet {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many members may differ from zero.
    pub fn set_type(&self) -> SetType {
        self.set_type
    }

    /// Each member's variable and weight, in the order of the weights.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.members.iter().copied()
    }

    /// The largest member that should be zero, when the others are chosen to make that least.
    pub(crate) fn violation(&self, x: &[f64]) -> f64 {
        let sizes: Vec<f64> = self.members().map(|(i, _)| x[i].abs()).collect();
        let Some(largest) = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])) else {
            return 0.0;
        };
        let width = self.set_type.width();
        let outside = |first: usize| {
            let others = sizes[..first].iter().chain(sizes.iter().skip(first + width));
            others.copied().fold(0.0, f64::max)
        };
        // A window without the largest member is the worst of all.
        outside(largest).min(outside((largest + 1).saturating_sub(width)))
    }
}

/// A row that must hold only while a binary variable has a certain value.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Indicator {
    pub(crate) variable: usize,
    pub(crate) value: bool,
    pub(crate) row: Row,
}

impl Indicator {
    /// The index of the binary variable.
    pub fn variable(&self) -> usize {
        self.variable
    }

    /// Whether the row is in force at 1, or else at 0.
    pub fn value(&self) -> bool {
        self.value
    }

    /// The row, which also has the name.
    pub fn row(&self) -> &Row {
        &self.row
    }

    pub(crate) fn is_in_force(&self, x: &[f64]) -> bool {
        (x[self.variable] > 0.5) == self.value
    }
}
