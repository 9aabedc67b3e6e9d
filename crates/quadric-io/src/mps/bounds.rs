//! Columns, and what the lines of BOUNDS do to them.

use quadric_model::Interval;

use super::rows::Stated;
use crate::Error;
use crate::assembly::{self, BINARY, within_binary};
use crate::line::Line;
use crate::number::{INFINITE, saturate};
use crate::text::{look_up, quote};
use crate::warning::Warnings;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Lower,
    Upper,
    Fixed,
    Free,
    NoLower,
    NoUpper,
    Binary,
    IntegerLower,
    IntegerUpper,
    /// An upper bound, which also allows zero outside the bounds.
    Semicontinuous,
    SemiInteger,
}

const CODES: &[(&[&str], Kind)] = &[
    (&["LO"], Kind::Lower),
    (&["UP"], Kind::Upper),
    (&["FX"], Kind::Fixed),
    (&["FR"], Kind::Free),
    (&["MI"], Kind::NoLower),
    (&["PL"], Kind::NoUpper),
    (&["BV"], Kind::Binary),
    (&["LI"], Kind::IntegerLower),
    (&["UI"], Kind::IntegerUpper),
    (&["SC"], Kind::Semicontinuous),
    (&["SI"], Kind::SemiInteger),
];

impl Kind {
    pub fn from_code(code: &str) -> Option<Self> {
        look_up(code, CODES)
    }

    pub fn needs_value(self) -> bool {
        matches!(
            self,
            Self::Lower | Self::Upper | Self::Fixed | Self::IntegerLower | Self::IntegerUpper
        )
    }
}

pub struct Column<'a> {
    pub name: &'a str,
    /// Where the name first stands.
    pub line: usize,
    pub is_in_columns: bool,
    pub is_in_products: bool,
    /// Whether it is between integer markers, or has an integer's bound.
    pub is_integer: bool,
    /// The lines that make it binary and semicontinuous.
    binary: Option<usize>,
    semicontinuous: Option<usize>,
    lower: Option<Stated>,
    upper: Option<Stated>,
}

impl<'a> Column<'a> {
    pub fn new(name: &'a str, line: usize) -> Self {
        Self {
            name,
            line,
            is_in_columns: false,
            is_in_products: false,
            is_integer: false,
            binary: None,
            semicontinuous: None,
            lower: None,
            upper: None,
        }
    }

    pub fn bound(
        &mut self,
        line: Line,
        kind: Kind,
        word: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        let value = word.map(|word| line.limit(word)).transpose()?;
        let value = value.map(|value| saturate(value, INFINITE));
        let (lower, upper) = match kind {
            Kind::Lower | Kind::IntegerLower => (value, None),
            Kind::Upper | Kind::IntegerUpper => (None, value),
            Kind::Fixed => (value, value),
            Kind::Free => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            Kind::NoLower => (Some(f64::NEG_INFINITY), None),
            Kind::NoUpper => (None, Some(f64::INFINITY)),
            Kind::Binary => {
                self.binary = Some(line.number);
                (None, None)
            }
            Kind::Semicontinuous | Kind::SemiInteger => {
                // Some readers take a blank for 0, and its writer will have meant no limit.
                let missing = || line.expected("an upper bound after the column, or 1e30 for none");
                self.semicontinuous = Some(line.number);
                (None, Some(value.ok_or_else(missing)?))
            }
        };
        self.is_integer |= matches!(
            kind,
            Kind::Binary | Kind::IntegerLower | Kind::IntegerUpper | Kind::SemiInteger
        );
        if lower == Some(f64::INFINITY) || upper == Some(f64::NEG_INFINITY) {
            return Err(line.error("a bound is infinite (1e20 or more) on the wrong side"));
        }
        for (bound, value) in [(&mut self.lower, lower), (&mut self.upper, upper)] {
            let Some(value) = value else { continue };
            let old = bound.replace(Stated { value, line: line.number });
            if let Some(old) = old.filter(|old| old.value != value) {
                warnings.add("bound again", line.number, || {
                    let (name, old) = (quote(self.name), old.line);
                    format!("this bound of {name} replaces that of line {old}, which Gurobi keeps")
                });
            }
        }
        Ok(())
    }

    /// The kind and the bounds, once the whole file has been read.
    pub fn finish(
        &self,
        warnings: &mut Warnings,
    ) -> Result<(quadric_model::Kind, Interval), Error> {
        let name = || quote(self.name);
        let is_stated = self.lower.or(self.upper).is_some() || self.binary.is_some();
        // Pyomo lists a variable that occurs only in products under BOUNDS alone.
        if !self.is_in_columns && !is_stated {
            let cause = format!("unknown column {}: it is in neither COLUMNS nor BOUNDS", name());
            return Err(Error::at(self.line, cause));
        }
        if !self.is_in_columns && !self.is_in_products {
            warnings.add("idle bound", self.line, || {
                format!("{} occurs only in BOUNDS, and is taken for a new variable", name())
            });
        }
        let kind = assembly::kind(self.is_integer, self.semicontinuous.is_some());
        if self.is_integer && !is_stated {
            warnings.add("bare integer", self.line, || {
                format!(
                    "{} is an integer with no bounds, so it is binary, as in Gurobi, CPLEX, Xpress, \
                     SCIP and HiGHS; if it has no upper bound, state `PL`",
                    name()
                )
            });
            return Ok((kind, BINARY));
        }
        Ok((kind, self.bounds(warnings)))
    }

    fn bounds(&self, warnings: &mut Warnings) -> Interval {
        let name = || quote(self.name);
        if self.binary.is_some() {
            let or = |bound: Option<Stated>, default| bound.map_or(default, |bound| bound.value);
            let stated = (or(self.lower, BINARY.lower)..=or(self.upper, BINARY.upper)).into();
            if stated != BINARY {
                warnings.add("bounded binary", self.binary, || {
                    format!(
                        "{} is binary and has other bounds too; all of them hold, as in Xpress, \
                         while Gurobi and SCIP go by the order of the lines",
                        name()
                    )
                });
            }
            return within_binary(stated);
        }
        let lower = match (self.lower, self.upper) {
            (Some(lower), _) => lower.value,
            (None, Some(Stated { value: ..0.0, line })) => {
                warnings.add("negative bound", line, || {
                    format!(
                        "{} has a negative upper bound and no lower one, so it is taken to be free \
                         below, as in Gurobi and CPLEX; SCIP and HiGHS keep the lower bound 0",
                        name()
                    )
                });
                f64::NEG_INFINITY
            }
            (None, _) if self.semicontinuous.is_some() => {
                warnings.add("no threshold", self.semicontinuous, || {
                    format!(
                        "{} is semicontinuous and has no lower bound, so that is 0, as in Gurobi, \
                         SCIP and HiGHS; CPLEX and Xpress take 1",
                        name()
                    )
                });
                0.0
            }
            (None, _) => 0.0,
        };
        Interval { lower, upper: self.upper.map_or(f64::INFINITY, |upper| upper.value) }
    }
}
