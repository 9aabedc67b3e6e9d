//! Writes QPLIB with a remark on every count, as the library does.

use std::fmt::{self, Write};

use quadric_model::{Interval, Model, Quadratic, Sense};

use super::{ROW_PREFIX, VARIABLE_PREFIX};
use crate::assembly::BINARY;
use crate::number::{Exact, doubled};
use crate::outline::{Capacity, Outline};
use crate::rename::Rules;
use crate::text::quote;
use crate::{Error, Format, Warning};

/// The library's own spelling overflows a double, which some readers cannot bear.
const INFINITE: f64 = 1e308;

const CAPACITY: Capacity = Capacity {
    format: Format::Qplib,
    names: Rules::WORDS,
    comment: '#',
    infinite: INFINITE,
    has_range: |_| true,
    is_exact: |_| true,
};

pub fn write(model: &Model) -> Result<(String, Vec<Warning>), Error> {
    check_parts(model)?;
    let letter = variable_letter(model);
    let Outline { variables, rows, legend, warnings, .. } = Outline::new(model, &CAPACITY)?;
    let (objective, has_rows) = (model.objective(), !rows.is_empty());
    let has_row_products = rows.iter().any(|row| !row.function.is_affine());
    let is_free = |bounds: &Interval| *bounds == Interval::from(..);
    let constraints = match (has_row_products, has_rows) {
        (true, _) => 'Q',
        (_, true) => 'L',
        _ if letter == 'B' || model.bounds().iter().all(is_free) => 'N',
        _ => 'B',
    };
    let kind = if objective.is_affine() { 'L' } else { 'Q' };
    let sense = if model.sense() == Sense::Maximise { "maximize" } else { "minimize" };
    let mut writer = Writer(format!("model\n{kind}{letter}{constraints}\n{sense}\n"));
    writer.line(variables.len(), "variables");
    if has_rows {
        writer.line(rows.len(), "constraints");
    }

    let numbered = || (1..).zip(&rows).map(|(k, row)| (format!("{k} "), row.function));
    if !objective.is_affine() {
        writer.products([(String::new(), objective)], "quadratic entries of the objective")?;
    }
    let gradient = objective.gradient(&vec![0.0; variables.len()]);
    writer.vector(gradient, "linear coefficients of the objective");
    writer.line(Exact(objective.constant()), "constant of the objective");
    if has_row_products {
        writer.products(numbered(), "quadratic entries of constraints")?;
    }
    if has_rows {
        writer.line(
            rows.iter().map(|row| row.function.linear().len()).sum::<usize>(),
            "linear entries of constraints",
        );
        for (row, function) in numbered() {
            function.linear().for_each(|(i, value)| writer.entry(&row, i, value));
        }
    }

    writer.line(Exact(INFINITE), "infinity");
    if has_rows {
        writer.limits(rows.iter().map(|row| row.range), "sides");
    }
    if letter != 'B' {
        writer.limits(model.bounds().iter().copied(), "bounds");
    }
    if matches!(letter, 'M' | 'G') {
        // As in the library, a binary is an integer with the bounds 0 and 1.
        let types = model.kinds().iter().map(|kind| f64::from(kind.is_integer()));
        writer.vector(types.collect(), "types of variables");
    }
    writer.vector(Vec::new(), "starting values");
    if has_rows {
        writer.vector(Vec::new(), "constraint multipliers");
    }
    writer.vector(Vec::new(), "bound multipliers");
    writer.names(variables.iter().map(|name| &**name), VARIABLE_PREFIX, "variable names");
    writer.names(rows.iter().map(|row| &*row.name), ROW_PREFIX, "constraint names");
    // Some readers count lines from the top, comments and all.
    Ok((writer.0 + &legend, warnings.finish()))
}

/// Names the first part that the format has no place for.
fn check_parts(model: &Model) -> Result<(), Error> {
    let variables = model.kinds().iter().zip(model.names());
    let variables = variables.filter(|(kind, _)| kind.is_semicontinuous());
    let mut parts = variables
        .map(|(kind, name)| (format!("{kind} variable"), &**name))
        .chain(model.ordered_sets().iter().map(|set| ("ordered set".into(), set.name())))
        .chain(model.indicators().iter().map(|each| ("indicator row".into(), each.row().name())));
    parts.next().map_or(Ok(()), |(part, name)| {
        Err(Error::new(format!("QPLIB cannot hold the {part} {}; write LP or MPS", quote(name))))
    })
}

fn variable_letter(model: &Model) -> char {
    let variables = model.kinds().iter().zip(model.bounds());
    let mut integers = variables.filter(|(kind, _)| kind.is_integer()).map(|(_, &bounds)| bounds);
    let count = integers.clone().count();
    match (count == model.kinds().len(), integers.all(|bounds| bounds == BINARY)) {
        _ if count == 0 => 'C',
        (true, true) => 'B',
        (true, false) => 'I',
        (false, true) => 'M',
        (false, false) => 'G',
    }
}

struct Writer(String);

impl Writer {
    fn line(&mut self, value: impl fmt::Display, remark: impl fmt::Display) {
        _ = writeln!(self.0, "{value} # {remark}");
    }

    fn entry(&mut self, start: impl fmt::Display, index: usize, value: f64) {
        _ = writeln!(self.0, "{start}{} {}", index + 1, Exact(value));
    }

    /// The lower triangles of `functions`, each with the text that opens its lines.
    fn products<'a>(
        &mut self,
        functions: impl IntoIterator<Item = (String, &'a Quadratic)> + Clone,
        remark: &str,
    ) -> Result<(), Error> {
        let counts = functions.clone().into_iter().map(|(_, function)| function.products().len());
        self.line(counts.sum::<usize>(), remark);
        for (start, function) in functions {
            for (i, j, coefficient) in function.products() {
                self.entry(format_args!("{start}{} ", j + 1), i, doubled(coefficient)?);
            }
        }
        Ok(())
    }

    fn limits(&mut self, intervals: impl Iterator<Item = Interval>, things: &str) {
        let finite = |limit: f64| limit.clamp(-INFINITE, INFINITE);
        let (lower, upper) =
            intervals.map(|range| (finite(range.lower), finite(range.upper))).unzip();
        self.vector(lower, &format!("lower {things}"));
        self.vector(upper, &format!("upper {things}"));
    }

    /// The commonest value is the default.
    fn vector(&mut self, values: Vec<f64>, remark: &str) {
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        let default =
            sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0.0, |run| run[0]);
        let exceptions = values.into_iter().enumerate().filter(|&(_, value)| value != default);
        self.line(Exact(default), format_args!("{remark}: default"));
        self.line(exceptions.clone().count(), format_args!("{remark}: exceptions"));
        exceptions.for_each(|(index, value)| self.entry("", index, value));
    }

    fn names<'a>(&mut self, names: impl Iterator<Item = &'a str>, prefix: char, remark: &str) {
        let given: Vec<_> =
            (1..).zip(names).filter(|(i, name)| *name != format!("{prefix}{i}")).collect();
        self.line(given.len(), remark);
        given.into_iter().for_each(|(number, name)| _ = writeln!(self.0, "{number} {name}"));
    }
}
