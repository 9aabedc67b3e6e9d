//! From what an LP or MPS file states to a model, with a line for each fault of its discrete parts.

use quadric_model::{
    Interval, Kind, Model, ModelBuilder, ModelError, Quadratic, Sense, SetType, Variable,
};

use crate::Error;
use crate::size::check_room;
use crate::text::{look_up, quote};

pub const BINARY: Interval = Interval { lower: 0.0, upper: 1.0 };

/// Above this, doubles skip whole numbers.
const LARGEST_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

pub fn kind(is_integer: bool, is_semicontinuous: bool) -> Kind {
    match (is_integer, is_semicontinuous) {
        (false, false) => Kind::Continuous,
        (true, false) => Kind::Integer,
        (false, true) => Kind::Semicontinuous,
        (true, true) => Kind::SemiInteger,
    }
}

/// What is left of `bounds` for a variable that is declared binary.
pub fn within_binary(bounds: Interval) -> Interval {
    (bounds.lower.max(BINARY.lower)..=bounds.upper.min(BINARY.upper)).into()
}

pub fn set_type(code: &str) -> Option<SetType> {
    look_up(code, &[(&["S1"], SetType::One), (&["S2"], SetType::Two)])
}

pub struct Set {
    pub name: String,
    pub members: Vec<(usize, f64)>,
    set_type: SetType,
    has_weights: bool,
    line: usize,
}

impl Set {
    /// Adds an empty set to `sets`.
    pub fn open<'s>(
        sets: &'s mut Vec<Self>,
        name: Option<&str>,
        set_type: SetType,
        line: usize,
    ) -> Result<&'s mut Self, Error> {
        let index = sets.len();
        check_room(index, "ordered sets").map_err(|cause| Error::at(line, cause))?;
        let name = name.map_or_else(|| format!("SOS{}", index + 1), str::to_owned);
        sets.push(Self { name, members: Vec::new(), set_type, has_weights: false, line });
        Ok(&mut sets[index])
    }

    /// Members with no weights are in the order of the file.
    pub fn add(&mut self, variable: usize, weight: Option<f64>, line: usize) -> Result<(), Error> {
        let fault =
            |cause| Error::at(line, format!("the ordered set {} {cause}", quote(&self.name)));
        if !self.members.is_empty() && self.has_weights != weight.is_some() {
            return Err(fault("has weights for only some of its members"));
        }
        if weight.is_some_and(f64::is_infinite) {
            return Err(fault("has an infinite weight"));
        }
        self.has_weights = weight.is_some();
        self.members.push((variable, weight.unwrap_or(self.members.len() as f64 + 1.0)));
        Ok(())
    }
}

/// Which way an indicator implies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrow {
    /// The value of the variable enforces the row.
    Forward,
    /// Meeting the row enforces the value.
    Backward,
    Both,
}

/// The `z = 1 ->` of an indicator row.
#[derive(Clone, Copy)]
pub struct Condition {
    pub variable: usize,
    value: bool,
    arrow: Arrow,
    line: usize,
}

impl Condition {
    pub fn new(variable: usize, value: f64, arrow: Arrow, line: usize) -> Result<Self, Error> {
        match value == 0.0 || value == 1.0 {
            true => Ok(Self { variable, value: value == 1.0, arrow, line }),
            false => Err(Error::at(line, format!("an indicator is 0 or 1, not {value:?}"))),
        }
    }
}

/// Takes the variables first, and then the rest.
#[derive(Default)]
pub struct Assembly {
    builder: ModelBuilder,
    variables: Vec<(Variable, Kind)>,
    indicator_lines: Vec<(String, usize)>,
}

impl Assembly {
    pub fn variable(&mut self, name: &str, (kind, bounds): (Kind, Interval)) {
        self.variables.push((self.builder.variable_of(kind, name, bounds), kind));
    }

    pub fn row(
        &mut self,
        name: String,
        function: Quadratic,
        range: Interval,
        condition: Option<Condition>,
    ) -> Result<(), Error> {
        let Some(Condition { variable, value, arrow, line }) = condition else {
            self.builder.row(name, function, range);
            return Ok(());
        };
        let variable = self.variables[variable].0;
        let mut forms = Vec::new();
        if arrow != Arrow::Backward {
            forms.push((name.clone(), value, range));
        }
        if arrow != Arrow::Forward {
            let opposite = self.opposite(&function, range).ok_or_else(|| {
                let cause = "points backwards (`<-`, `<->`, `FI` or `IFF`), which is supported only \
                             for a linear inequality in integers with whole coefficients";
                Error::at(line, format!("the indicator of {} {cause}", quote(&name)))
            })?;
            forms.push((format!("{name}_not"), !value, opposite));
        }
        for (name, value, range) in forms {
            self.builder.indicator(&name, (variable, value), function.clone(), range);
            self.indicator_lines.push((name, line));
        }
        Ok(())
    }

    /// The values of `function` outside `range`, if they lie in a closed interval that is apart.
    fn opposite(&self, function: &Quadratic, range: Interval) -> Option<Interval> {
        let is_whole = function.is_affine()
            && function.constant().fract() == 0.0
            && function.linear().all(|(i, a)| a.fract() == 0.0 && self.variables[i].1.is_integer());
        match Some(range).filter(|_| is_whole)? {
            Interval { lower: f64::NEG_INFINITY, upper } if upper.abs() < LARGEST_WHOLE => {
                Some((upper.floor() + 1.0..).into())
            }
            Interval { lower, upper: f64::INFINITY } if lower.abs() < LARGEST_WHOLE => {
                Some((..=lower.ceil() - 1.0).into())
            }
            _ => None,
        }
    }

    pub fn finish(
        mut self,
        sense: Sense,
        objective: Quadratic,
        sets: &[Set],
    ) -> Result<Model, Error> {
        self.builder.objective(sense, objective);
        for set in sets {
            let members = set.members.iter().map(|&(i, weight)| (self.variables[i].0, weight));
            self.builder.ordered_set(&set.name, set.set_type, members);
        }
        self.builder.build().map_err(|error| {
            let line = match &error {
                ModelError::BadSet(name, _) => {
                    sets.iter().find(|set| set.name == *name).map(|set| set.line)
                }
                ModelError::NotBinary(name, _) => {
                    self.indicator_lines.iter().find(|row| row.0 == *name).map(|row| row.1)
                }
                _ => None,
            };
            line.map_or_else(|| Error::new(&error), |line| Error::at(line, &error))
        })
    }
}
