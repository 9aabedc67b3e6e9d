//! Writes the LP forms that other solvers read too.

use std::borrow::Cow;
use std::fmt::{self, Write};

use quadric_model::{Interval, Kind, Model, Quadratic, Sense};

use super::constant;
use super::cursor::is_reserved;
use super::token::{Lexer, Token, ends_name};
use crate::assembly::within_binary;
use crate::number::{Exact, INFINITE, doubled};
use crate::outline::{Capacity, Outline, Set, Side};
use crate::rename::Rules;
use crate::text::is_hidden;
use crate::{Error, Format, Warning};

/// Some readers limit the length of a line; a term that would pass this starts a new one.
const LINE_WIDTH: usize = 100;

const CAPACITY: Capacity = Capacity {
    format: Format::Lp,
    names: Rules { character, is_name, ..Rules::WORDS },
    comment: '\\',
    infinite: INFINITE,
    has_range: |_| false,
    is_exact: |_| true,
};

/// SCIP and CPLEX take a square bracket in a name for the opening of the quadratic terms.
fn character(character: char) -> char {
    match character {
        '[' | '(' => '(',
        ']' | ')' => ')',
        _ if ends_name(character) || is_hidden(character) => '_',
        _ => character,
    }
}

fn is_name(name: &str) -> bool {
    Lexer::new(name).next().0 == Token::Name(name) && !is_reserved(name) && name != constant::NAME
}

pub fn write(model: &Model) -> Result<(String, Vec<Warning>), Error> {
    let outline = Outline::new(model, &CAPACITY)?;
    let mut writer = Writer { names: &outline.variables, text: outline.legend, line_start: 0 };
    writer.objective(model, &outline.objective_name)?;
    writer.line(format_args!("Subject To"));
    outline.rows.iter().try_for_each(|row| writer.row(row))?;
    writer.line(format_args!("Bounds"));
    for (name, bounds) in outline.variables.iter().zip(model.bounds()) {
        writer.line(format_args!(" {} <= {name} <= {}", Exact(bounds.lower), Exact(bounds.upper)));
    }
    if model.objective().constant() != 0.0 {
        writer.line(format_args!(" {} = 1", constant::NAME));
    }
    writer.kinds(model);
    writer.sets(&outline.sets);
    writer.line(format_args!("End\n"));
    Ok((writer.text, outline.warnings.finish()))
}

struct Writer<'a> {
    names: &'a [Cow<'a, str>],
    text: String,
    line_start: usize,
}

impl Writer<'_> {
    fn objective(&mut self, model: &Model, label: &str) -> Result<(), Error> {
        self.text += if model.sense() == Sense::Maximise { "Maximize" } else { "Minimize" };
        self.line(format_args!(" {label}:"));
        // Naming every variable here keeps their order.
        let (objective, names) = (model.objective(), self.names);
        let gradient = objective.gradient(&vec![0.0; names.len()]);
        names.iter().zip(gradient).for_each(|(name, coefficient)| self.term(coefficient, name));
        if objective.constant() != 0.0 {
            self.term(objective.constant(), constant::NAME);
        }
        self.products(objective, doubled, "] / 2")
    }

    fn row(&mut self, Side { name, function, range, condition }: &Side) -> Result<(), Error> {
        self.line(format_args!(" {name}:"));
        let names = self.names;
        if let Some((variable, value)) = *condition {
            self.word(format_args!("{} = {} ->", names[variable], u8::from(value)));
        }
        function.linear().for_each(|(i, coefficient)| self.term(coefficient, &names[i]));
        if let (None, Some(any)) = (function.variables().next(), names.first()) {
            self.term(0.0, any);
        }
        self.products(function, Ok, "]")?;
        let (relation, limit) = match *range {
            Interval { lower, upper } if lower == upper => ("=", upper),
            Interval { lower, .. } if lower.is_finite() => (">=", lower),
            Interval { upper, .. } => ("<=", upper),
        };
        self.word(format_args!("{relation} {}", Exact(limit)));
        Ok(())
    }

    fn kinds(&mut self, model: &Model) {
        let (kinds, bounds) = (model.kinds(), model.bounds());
        let is_binary =
            |i: usize| kinds[i] == Kind::Integer && within_binary(bounds[i]) == bounds[i];
        self.list("Binaries", is_binary);
        self.list("Generals", |i| kinds[i].is_integer() && !is_binary(i));
        self.list("Semi-Continuous", |i| kinds[i].is_semicontinuous());
    }

    /// One name to a line, lest two of them spell a heading.
    fn list(&mut self, heading: &str, has: impl Fn(usize) -> bool) {
        let names = self.names;
        for (place, index) in (0..names.len()).filter(|&index| has(index)).enumerate() {
            if place == 0 {
                self.line(format_args!("{heading}"));
            }
            self.line(format_args!(" {}", names[index]));
        }
    }

    fn sets(&mut self, sets: &[Set]) {
        if !sets.is_empty() {
            self.line(format_args!("SOS"));
        }
        let names = self.names;
        for Set { name, code, members } in sets {
            self.line(format_args!(" {name}: {code} ::"));
            for &(variable, weight) in members {
                self.word(format_args!("{}:{}", names[variable], Exact(weight)));
            }
        }
    }

    fn products(
        &mut self,
        function: &Quadratic,
        stated: fn(f64) -> Result<f64, Error>,
        closing: &str,
    ) -> Result<(), Error> {
        if function.is_affine() {
            return Ok(());
        }
        self.word(format_args!("+ ["));
        for (i, j, coefficient) in function.products() {
            let (left, right) = (&self.names[i], &self.names[j]);
            match i == j {
                true => self.term(stated(coefficient)?, format_args!("{left} ^2")),
                false => self.term(stated(coefficient)?, format_args!("{left} * {right}")),
            }
        }
        self.word(format_args!("{closing}"));
        Ok(())
    }

    fn term(&mut self, coefficient: f64, monomial: impl fmt::Display) {
        let sign = if coefficient < 0.0 { '-' } else { '+' };
        self.word(format_args!("{sign} {} {monomial}", Exact(coefficient.abs())));
    }

    fn word(&mut self, word: fmt::Arguments) {
        let start = self.text.len();
        _ = write!(self.text, " {word}");
        if self.text.len() - self.line_start > LINE_WIDTH {
            self.text.insert_str(start, "\n  ");
            self.line_start = start + 1;
        }
    }

    fn line(&mut self, start: fmt::Arguments) {
        self.text.push('\n');
        self.line_start = self.text.len();
        _ = self.text.write_fmt(start);
    }
}
