//! Columns, and what the lines of BOUNDS do to them.

use quadric_model::Interval;

use super::rows::Stated;
use crate::Error;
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
    /// It would make the variable one of the named things.
    Unsupported(&'static str),
}

const CODES: &[(&[&str], Kind)] = &[
    (&["LO"], Kind::Lower),
    (&["UP"], Kind::Upper),
    (&["FX"], Kind::Fixed),
    (&["FR"], Kind::Free),
    (&["MI"], Kind::NoLower),
    (&["PL"], Kind::NoUpper),
    (&["BV"], Kind::Unsupported("binary variables")),
    (&["LI", "UI"], Kind::Unsupported("integer variables")),
    (&["SC"], Kind::Unsupported("semi-continuous variables")),
    (&["SI"], Kind::Unsupported("semi-integer variables")),
];

impl Kind {
    pub fn from_code(code: &str) -> Option<Self> {
        look_up(code, CODES)
    }

    pub fn needs_value(self) -> bool {
        matches!(self, Self::Lower | Self::Upper | Self::Fixed)
    }
}

pub struct Column<'a> {
    pub name: &'a str,
    /// Where the name first stands.
    pub line: usize,
    pub is_in_columns: bool,
    pub is_in_products: bool,
    lower: Option<Stated>,
    upper: Option<Stated>,
}

impl<'a> Column<'a> {
    pub fn new(name: &'a str, line: usize) -> Self {
        Self { name, line, is_in_columns: false, is_in_products: false, lower: None, upper: None }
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
            Kind::Lower => (value, None),
            Kind::Upper => (None, value),
            Kind::Fixed => (value, value),
            Kind::Free => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            Kind::NoLower => (Some(f64::NEG_INFINITY), None),
            Kind::NoUpper => (None, Some(f64::INFINITY)),
            Kind::Unsupported(things) => return Err(unsupported(line, things, self.name)),
        };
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

    /// The bounds, once the whole file has been read.
    pub fn finish(&self, warnings: &mut Warnings) -> Result<Interval, Error> {
        let name = || quote(self.name);
        // Pyomo lists a variable that occurs only in products under BOUNDS alone.
        if !self.is_in_columns && self.lower.or(self.upper).is_none() {
            let cause = format!("unknown column {}: it is in neither COLUMNS nor BOUNDS", name());
            return Err(Error::at(self.line, cause));
        }
        if !self.is_in_columns && !self.is_in_products {
            warnings.add("idle bound", self.line, || {
                format!("{} occurs only in BOUNDS, and is taken for a new variable", name())
            });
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
            (None, _) => 0.0,
        };
        Ok(Interval { lower, upper: self.upper.map_or(f64::INFINITY, |upper| upper.value) })
    }
}

pub fn unsupported(line: Line, things: &str, example: &str) -> Error {
    line.error(format!("{things}, such as {}, are not supported", quote(example)))
}
