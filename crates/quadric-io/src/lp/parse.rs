//! The grammar of LP files.

use quadric_model::{Interval, Kind, Model, Quadratic, Sense};

use super::constant;
use super::cursor::{Cursor, Section};
use super::token::{Relation, Token};
use crate::index::Index;
use crate::size::check_room;
use crate::text::quote;
use crate::warning::Warnings;
use crate::{Error, Warning};

pub fn parse(text: &str) -> Result<(Model, Vec<Warning>), Error> {
    let mut parser = Parser {
        cursor: Cursor::new(text),
        indices: Index::default(),
        variables: Vec::new(),
        rows: Vec::new(),
        stated: Vec::new(),
        warnings: Warnings::default(),
    };
    let (sense, mut objective) = parser.objective()?;
    parser.sections(Section::Objective(sense))?;
    parser.doubt_negative_bounds();
    parser.absorb_constant(&mut objective);

    let mut model = Model::builder();
    model.objective(sense, objective);
    parser
        .variables
        .into_iter()
        .for_each(|(name, bounds, kind)| _ = model.variable_of(kind, name, bounds));
    parser
        .rows
        .into_iter()
        .for_each(|(name, function, range)| _ = model.row(name, function, range));
    Ok((model.build().map_err(Error::new)?, parser.warnings.finish()))
}

pub(super) struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub indices: Index<'a>,
    pub variables: Vec<(&'a str, Interval, Kind)>,
    rows: Vec<(String, Quadratic, Interval)>,
    /// For each variable, the lines that state its lower and its upper bound.
    stated: Vec<[Option<usize>; 2]>,
    pub warnings: Warnings,
}

impl Parser<'_> {
    fn objective(&mut self) -> Result<(Sense, Quadratic), Error> {
        let Some((Section::Objective(sense), length)) = self.cursor.heading() else {
            return Err(self.cursor.expected("`Minimize` or `Maximize`, which opens an LP file"));
        };
        self.cursor.skip(length);
        if (0..).zip(["multi", "-", "objectives"]).all(|(i, word)| self.cursor.is_word(i, word)) {
            return Err(self.cursor.error("multiple objectives are not supported"));
        }
        self.cursor.label();
        match self.cursor.heading() {
            Some(_) => Ok((sense, Quadratic::default())),
            None => Ok((sense, self.function(true)?)),
        }
    }

    fn sections(&mut self, mut current: Section) -> Result<(), Error> {
        while current != Section::End {
            match (self.heading(current), current) {
                (Some((Section::Objective(_), _)), _) => {
                    return Err(self.cursor.error("a second objective; a model has only one"));
                }
                // Among the rows, `st` can only be a variable.
                (Some((Section::Rows, 1)), Section::Rows) => self.row()?,
                (Some((Section::LazyRows, length)), _) => {
                    self.cursor.skip(length);
                    // A number that ends the heading says how lazy, and is no coefficient.
                    let has_level = matches!(self.cursor.peek(0), Token::Number(_))
                        && !self.cursor.starts_line(0)
                        && self.cursor.starts_line(1);
                    self.cursor.skip(usize::from(has_level));
                    current = Section::Rows;
                }
                (Some((section, length)), _) => {
                    self.cursor.skip(length);
                    current = section;
                }
                _ if self.cursor.peek(0) == Token::EndOfText => {
                    return Err(self.cursor.expected("`End`"));
                }
                (_, Section::Rows) => self.row()?,
                (_, Section::Bounds) => self.bound()?,
                (_, Section::Generals | Section::Binaries) => {
                    let index = self.variable()?;
                    let (_, bounds, kind) = &mut self.variables[index];
                    *kind = Kind::Integer;
                    if current == Section::Binaries {
                        *bounds = (bounds.lower.max(0.0)..=bounds.upper.min(1.0)).into();
                    }
                }
                (_, Section::Unsupported(things)) => {
                    let first = self.cursor.peek(0);
                    return Err(self
                        .cursor
                        .error(format!("{things}, such as {first}, are not supported")));
                }
                _ => return Err(self.cursor.expected("`+`, `-` or `Subject To`")),
            }
        }
        match self.cursor.peek(0) {
            Token::EndOfText => Ok(()),
            _ => Err(self.cursor.expected("nothing after `End`")),
        }
    }

    /// In a list such as `Binaries`, a variable named `bin` must not pass for the next heading.
    fn heading(&self, current: Section) -> Option<(Section, usize)> {
        let is_listed =
            matches!(current, Section::Generals | Section::Binaries | Section::Unsupported(_))
                && matches!(self.cursor.peek(0), Token::Name(name) if self.indices.contains(name))
                && self.cursor.peek(1) != Token::EndOfText;
        self.cursor.heading().filter(|_| !is_listed)
    }

    fn row(&mut self) -> Result<(), Error> {
        let (count, line) = (self.rows.len(), self.cursor.line());
        check_room(count, "rows").map_err(|cause| self.cursor.error(cause))?;
        let name = self.cursor.label().map_or_else(|| format!("R{}", count + 1), str::to_owned);
        let mut range = Interval::from(..);
        let before = self.limit_before(&mut range)?;
        let function = match self.cursor.peek(0) {
            Token::Relation(_) => Quadratic::default(),
            _ => self.function(false)?,
        };
        self.limit_after(before, &mut range)?;
        if function.constant() != 0.0 {
            self.warnings.add("row constant", line, || {
                format!(
                    "the row {} has a constant among its terms, which is added to them; \
                     other solvers refuse or misread that",
                    quote(&name)
                )
            });
        }
        self.rows.push((name, function, range));
        // Terms after the limit would otherwise pass for the start of the next row.
        if self.cursor.starts_line(0) || self.cursor.at_label() || self.cursor.heading().is_some() {
            return Ok(());
        }
        Err(self.cursor.expected("a new line, since the right-hand side is one number"))
    }

    fn bound(&mut self) -> Result<(), Error> {
        let (mut stated, line) = (Interval::from(f64::NAN), self.cursor.line());
        let before = self.limit_before(&mut stated)?;
        let known = self.variables.len();
        let index = self.variable()?;
        if index == known {
            self.warnings.add("idle bound", line, || {
                let name = quote(self.variables[index].0);
                format!("{name} first occurs in a bound, and is taken for a new variable")
            });
        }
        if before.is_none() && self.cursor.is_word(0, "free") {
            self.cursor.skip(1);
            stated = Interval::from(..);
        } else {
            self.limit_after(before, &mut stated)?;
        }
        self.stated.resize(self.variables.len(), [None; 2]);
        let bounds = &mut self.variables[index].1;
        let sides = [(&mut bounds.lower, stated.lower), (&mut bounds.upper, stated.upper)];
        for ((limit, stated), place) in sides.into_iter().zip(&mut self.stated[index]) {
            if !stated.is_nan() {
                (*limit, *place) = (stated, Some(line));
            }
        }
        if self.cursor.starts_line(0) || self.cursor.heading().is_some() {
            return Ok(());
        }
        Err(self.cursor.expected("a new line after a bound"))
    }

    fn doubt_negative_bounds(&mut self) {
        for (&(name, bounds, _), &[lower, upper]) in self.variables.iter().zip(&self.stated) {
            if lower.is_none() && bounds.upper < 0.0 {
                self.warnings.add("negative bound", upper, || {
                    format!(
                        "{} has a negative upper bound and keeps the lower bound 0, so the model \
                         is infeasible; state a lower bound, such as -inf",
                        quote(name)
                    )
                });
            }
        }
    }

    /// Removes the variable that stands for the objective's constant, if it does nothing else.
    fn absorb_constant(&mut self, objective: &mut Quadratic) {
        let Some(index) = self.indices.get(constant::NAME) else { return };
        let is_used = objective.products().any(|(i, j, _)| i == index || j == index)
            || self.rows.iter().any(|row| row.1.variables().any(|i| i == index));
        if is_used || self.variables[index].1 != Interval::from(1.0) {
            return;
        }
        self.variables.remove(index);
        *objective = constant::substitute(objective, index);
        if index < self.variables.len() {
            self.rows.iter_mut().for_each(|row| row.1 = constant::substitute(&row.1, index));
        }
    }

    /// Reads the `1 <=` of `1 <= x`, and returns the relation as `x` sees it.
    fn limit_before(&mut self, range: &mut Interval) -> Result<Option<Relation>, Error> {
        let Some((limit, length)) = self.cursor.peek_limit(0) else { return Ok(None) };
        let relation = match self.cursor.peek(length) {
            Token::Relation(Relation::AtMost) => Relation::AtLeast,
            Token::Relation(Relation::AtLeast) => Relation::AtMost,
            Token::Relation(Relation::Equal) => Relation::Equal,
            _ => return Ok(None),
        };
        // In `0 <= 5` the first number is the function.
        if self
            .cursor
            .peek_limit(length + 1)
            .is_some_and(|(_, more)| self.cursor.starts_line(length + 1 + more))
        {
            return Ok(None);
        }
        self.apply(relation, limit, range)?;
        self.cursor.skip(length + 1);
        Ok(Some(relation))
    }

    fn limit_after(&mut self, before: Option<Relation>, range: &mut Interval) -> Result<(), Error> {
        let Some(relation) = self.cursor.relation() else {
            return before
                .map(drop)
                .ok_or_else(|| self.cursor.expected("`+`, `-`, `<=`, `>=` or `=`"));
        };
        if before.is_some_and(|before| {
            before == relation || [before, relation].contains(&Relation::Equal)
        }) {
            return Err(self
                .cursor
                .error("the two sides of a range must both be `<=` or both be `>=`"));
        }
        let (limit, length) = self
            .cursor
            .peek_limit(0)
            .ok_or_else(|| self.cursor.expected("a number as the right-hand side"))?;
        self.apply(relation, limit, range)?;
        self.cursor.skip(length);
        Ok(())
    }

    fn apply(&self, relation: Relation, limit: f64, range: &mut Interval) -> Result<(), Error> {
        match relation {
            Relation::AtMost => range.upper = limit,
            Relation::AtLeast => range.lower = limit,
            Relation::Equal => *range = limit.into(),
        }
        if range.lower == f64::INFINITY || range.upper == f64::NEG_INFINITY {
            return Err(self.cursor.error("a limit is infinite (1e20 or more) on the wrong side"));
        }
        Ok(())
    }
}
