//! Rows, and how a type, a right-hand side and a range make an interval.

use quadric_model::{Interval, Quadratic};

use crate::Error;
use crate::assembly::Condition;
use crate::number::{INFINITE, saturate};
use crate::text::{look_up, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Free,
    AtMost,
    AtLeast,
    Equal,
}

const CODES: &[(&[&str], Kind)] =
    &[(&["N"], Kind::Free), (&["L"], Kind::AtMost), (&["G"], Kind::AtLeast), (&["E"], Kind::Equal)];

impl Kind {
    pub fn from_code(code: &str) -> Option<Self> {
        look_up(code, CODES)
    }

    pub fn code(self) -> &'static str {
        CODES.iter().find(|entry| entry.1 == self).map_or("", |(codes, _)| codes[0])
    }

    pub fn interval(self, side: f64, range: Option<f64>) -> Interval {
        let width = range.map_or(f64::INFINITY, f64::abs);
        match (self, range) {
            (Self::Free, _) => (..).into(),
            (Self::AtMost, None) => (..=side).into(),
            (Self::AtLeast, None) => (side..).into(),
            (Self::Equal, None) => side.into(),
            (Self::AtMost, _) | (Self::Equal, Some(..0.0)) => (side - width..=side).into(),
            (Self::AtLeast | Self::Equal, _) => (side..=side + width).into(),
        }
    }
}

/// A number, and the line that states it.
#[derive(Clone, Copy)]
pub struct Stated {
    pub value: f64,
    pub line: usize,
}

pub struct Row<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub line: usize,
    pub function: Quadratic,
    pub side: Option<Stated>,
    pub range: Option<Stated>,
    pub condition: Option<Condition>,
}

impl<'a> Row<'a> {
    pub fn new(name: &'a str, kind: Kind, line: usize) -> Self {
        let function = Quadratic::default();
        Self { name, kind, line, function, side: None, range: None, condition: None }
    }

    /// The right-hand side of the objective is its constant, negated.
    pub fn objective_constant(&self) -> Result<f64, Error> {
        match self.side {
            Some(Stated { value, line }) if value.is_infinite() => {
                Err(Error::at(line, "the objective's constant is not finite"))
            }
            side => Ok(side.map_or(0.0, |side| -side.value)),
        }
    }

    pub fn interval(&self) -> Result<Interval, Error> {
        let limit = |stated: Stated| saturate(stated.value, INFINITE);
        let interval = self.kind.interval(self.side.map_or(0.0, limit), self.range.map(limit));
        if interval.lower < f64::INFINITY && interval.upper > f64::NEG_INFINITY {
            return Ok(interval);
        }
        let cause = "has a limit that is infinite (1e20 or more) on the wrong side";
        let line = self.side.map_or(self.line, |side| side.line);
        Err(Error::at(line, format!("the row {} {cause}", quote(self.name))))
    }
}
