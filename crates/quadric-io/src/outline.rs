//! A model as every writer needs it: under names that fit, and with no constants in its rows.

use std::borrow::Cow;

use quadric_model::{Interval, Model, Quadratic};

use crate::rename::{Register, Rules};
use crate::text::quote;
use crate::warning::Warnings;
use crate::{Error, Format, printable};

/// What a format can state.
pub struct Capacity {
    pub format: Format,
    pub names: Rules,
    pub comment: char,
    /// A limit of this size or more would be read as none.
    pub infinite: f64,
    /// Whether one row can have these two limits, which are finite and differ.
    pub has_range: fn(Interval) -> bool,
}

/// A row, or one side of a row. The constant of its function is in its range already.
pub struct Side<'a> {
    pub name: Cow<'a, str>,
    pub function: &'a Quadratic,
    pub range: Interval,
}

pub struct Outline<'a> {
    pub objective_name: Cow<'a, str>,
    pub variables: Vec<Cow<'a, str>>,
    pub rows: Vec<Side<'a>>,
    /// Comment lines that list the names that were changed.
    pub legend: String,
    pub warnings: Warnings,
}

impl<'a> Outline<'a> {
    pub fn new(model: &'a Model, capacity: &Capacity) -> Result<Self, Error> {
        let variables =
            Register::new(capacity.names).grant(model.names().iter().map(|name| &**name));
        let mut register = Register::new(capacity.names);
        let row_names = register.grant(model.rows().iter().map(|row| row.name()));
        let mut outline = Self {
            objective_name: register.coin("obj", ""),
            variables: Vec::new(),
            rows: Vec::with_capacity(row_names.len()),
            legend: String::new(),
            warnings: Warnings::default(),
        };
        for ((old, new), &bounds) in model.names().iter().zip(&variables).zip(model.bounds()) {
            capacity.check(old, bounds, bounds)?;
            outline.record(capacity, "variable", old, new);
        }
        outline.variables = variables;
        for (row, name) in model.rows().iter().zip(row_names) {
            let (function, stated) = (row.function(), row.range());
            let [lower, upper] = [stated.lower, stated.upper].map(|end| end - function.constant());
            let range = Interval { lower, upper };
            capacity.check(row.name(), stated, range)?;
            outline.record(capacity, "row", row.name(), &name);
            let is_ranged = lower.is_finite() && upper.is_finite() && lower != upper;
            if !is_ranged || (capacity.has_range)(range) {
                outline.rows.push(Side { name, function, range });
                continue;
            }
            for (suffix, range) in [("_lo", (lower..).into()), ("_hi", (..=upper).into())] {
                outline.rows.push(Side { name: register.coin(&name, suffix), function, range });
            }
        }
        Ok(outline)
    }

    fn record(&mut self, capacity: &Capacity, kind: &'static str, old: &str, new: &str) {
        if old == new {
            return;
        }
        let Capacity { format, comment, .. } = capacity;
        let change = format!("the {kind} {} is written as {}", quote(old), quote(new));
        self.legend += &format!("{comment} {}\n", printable(&change));
        self.warnings.add(kind, None, || format!("{change}, to suit {format}"));
    }
}

impl Capacity {
    fn check(&self, name: &str, stated: Interval, written: Interval) -> Result<(), Error> {
        for (stated, written) in [(stated.lower, written.lower), (stated.upper, written.upper)] {
            if stated.is_finite() && written.abs() >= self.infinite {
                return Err(Error::new(format!(
                    "{} has the limit {written:e}, which {} would take for infinite",
                    quote(name),
                    self.format
                )));
            }
        }
        Ok(())
    }
}
