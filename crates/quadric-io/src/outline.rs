//! A model as every writer needs it: under names that fit, and with no constants in its rows.

use std::borrow::Cow;

use quadric_model::{Indicator, Interval, Model, OrderedSet, Quadratic, Row};

use crate::rename::{Register, Rules};
use crate::text::quote;
use crate::warning::Warnings;
use crate::{Error, Format, printable};

/// Where there are ordered sets, other readers take these names for the opening of one.
const SET_CODES: [&str; 2] = ["S1", "S2"];

/// What a format can state.
pub struct Capacity {
    pub format: Format,
    pub names: Rules,
    pub comment: char,
    /// A limit of this size or more would be read as none.
    pub infinite: f64,
    /// Whether one row can have these two limits, which are finite and differ.
    pub has_range: fn(Interval) -> bool,
    /// Whether a number is written without rounding.
    pub is_exact: fn(f64) -> bool,
}

/// A row, or one side of a row. The constant of its function is in its range already.
pub struct Side<'a> {
    pub name: Cow<'a, str>,
    pub function: &'a Quadratic,
    pub range: Interval,
    /// The variable of its indicator, and the value at which the row holds.
    pub condition: Option<(usize, bool)>,
}

/// An ordered set, with weights that differ.
pub struct Set<'a> {
    pub name: Cow<'a, str>,
    pub code: &'static str,
    pub members: Vec<(usize, f64)>,
}

pub struct Outline<'a> {
    pub objective_name: Cow<'a, str>,
    pub variables: Vec<Cow<'a, str>>,
    /// Those with indicators come last.
    pub rows: Vec<Side<'a>>,
    pub sets: Vec<Set<'a>>,
    /// Comment lines that list the names that were changed.
    pub legend: String,
    pub warnings: Warnings,
}

impl<'a> Outline<'a> {
    pub fn new(model: &'a Model, capacity: &Capacity) -> Result<Self, Error> {
        let (sets, indicators) = (model.ordered_sets(), model.indicators());
        let new_register = || {
            let mut register = Register::new(capacity.names);
            SET_CODES
                .iter()
                .filter(|_| !sets.is_empty())
                .for_each(|code| _ = register.coin(code, ""));
            register
        };
        let variables = new_register().grant(model.names().iter().map(|name| &**name));
        let conditional = |indicator: &'a Indicator| {
            (indicator.row(), Some((indicator.variable(), indicator.value())))
        };
        let rows =
            model.rows().iter().map(|row| (row, None)).chain(indicators.iter().map(conditional));
        let mut register = new_register();
        let wishes =
            rows.clone().map(|(row, _)| row.name()).chain(sets.iter().map(OrderedSet::name));
        let mut names = register.grant(wishes).into_iter();
        let mut outline = Self {
            objective_name: register.coin("obj", ""),
            variables: Vec::new(),
            rows: Vec::with_capacity(names.len()),
            sets: Vec::new(),
            legend: String::new(),
            warnings: Warnings::default(),
        };
        for ((old, new), &bounds) in model.names().iter().zip(&variables).zip(model.bounds()) {
            capacity.check(old, bounds, bounds)?;
            outline.record(capacity, "variable", old, new);
        }
        outline.variables = variables;
        for (row, name) in rows.zip(&mut names) {
            outline.add_row(capacity, &mut register, row, name)?;
        }
        for (set, name) in sets.iter().zip(names) {
            outline.record(capacity, "ordered set", set.name(), &name);
            let code = SET_CODES[set.set_type().width() - 1];
            outline.sets.push(Set { name, code, members: capacity.members(set) });
        }
        Ok(outline)
    }

    fn add_row(
        &mut self,
        capacity: &Capacity,
        register: &mut Register<'a>,
        (row, condition): (&'a Row, Option<(usize, bool)>),
        name: Cow<'a, str>,
    ) -> Result<(), Error> {
        let (function, stated) = (row.function(), row.range());
        let [lower, upper] = [stated.lower, stated.upper].map(|end| end - function.constant());
        let range = Interval { lower, upper };
        capacity.check(row.name(), stated, range)?;
        self.record(capacity, "row", row.name(), &name);
        if condition.is_some() && !function.is_affine() {
            self.warnings.add("quadratic indicator", None, || {
                let name = quote(&name);
                format!("the indicator row {name} is quadratic, which other solvers may refuse or misread")
            });
        }
        let is_ranged = lower.is_finite() && upper.is_finite() && lower != upper;
        // Other readers allow no range beside an indicator.
        if !is_ranged || (condition.is_none() && (capacity.has_range)(range)) {
            self.rows.push(Side { name, function, range, condition });
            return Ok(());
        }
        for (suffix, range) in [("_lo", (lower..).into()), ("_hi", (..=upper).into())] {
            self.rows.push(Side { name: register.coin(&name, suffix), function, range, condition });
        }
        Ok(())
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
    /// Weights only give an order, so ranks stand in for any that tie or would not read back.
    fn members(&self, set: &OrderedSet) -> Vec<(usize, f64)> {
        let weights = set.members().map(|(_, weight)| weight);
        let fits = |weight: f64| weight.abs() < self.infinite && (self.is_exact)(weight);
        match weights.clone().all(fits) && weights.is_sorted_by(|a, b| a < b) {
            true => set.members().collect(),
            false => set.members().zip(1..).map(|((i, _), rank)| (i, f64::from(rank))).collect(),
        }
    }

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
