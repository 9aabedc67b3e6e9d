//! The grammar of LP files.

use quadric_model::{Interval, Model, Quadratic, Sense};

use super::constant;
use super::cursor::{Cursor, Section};
use super::token::{Relation, Token};
use super::variable::Variable;
use crate::assembly::{Assembly, Condition, Set};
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
        sets: Vec::new(),
        warnings: Warnings::default(),
    };
    let (sense, mut objective) = parser.objective()?;
    parser.sections(Section::Objective(sense))?;
    parser.absorb_constant(&mut objective);

    let mut model = Assembly::default();
    for variable in &parser.variables {
        model.variable(variable.name, variable.finish(&mut parser.warnings)?);
    }
    for Row { name, function, range, condition } in parser.rows {
        model.row(name, function, range, condition)?;
    }
    Ok((model.finish(sense, objective, &parser.sets)?, parser.warnings.finish()))
}

pub(super) struct Parser<'a> {
    pub cursor: Cursor<'a>,
    pub indices: Index<'a>,
    pub variables: Vec<Variable<'a>>,
    rows: Vec<Row>,
    pub sets: Vec<Set>,
    pub warnings: Warnings,
}

struct Row {
    name: String,
    function: Quadratic,
    range: Interval,
    condition: Option<Condition>,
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
            let heading = match current {
                Section::List(_) | Section::Unsupported(_) => self.heading_in_list(),
                _ => self.cursor.heading(),
            };
            match (heading, current) {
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
                (_, Section::List(list)) => self.listed(list)?,
                (_, Section::Sets) => self.set()?,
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

    /// In a list such as `Binaries`, a variable named `gen` must not pass for the next heading.
    /// Writers give a heading a line to itself, and indent their lists.
    pub fn heading_in_list(&mut self) -> Option<(Section, usize)> {
        let (section, length) = self.cursor.heading()?;
        let Token::Name(name) = self.cursor.peek(0) else { return None };
        if self.indices.contains(name) && self.cursor.peek(1) != Token::EndOfText {
            if !(self.cursor.is_flush_left() && self.cursor.starts_line(length)) {
                return None;
            }
            self.warnings.add("heading", self.cursor.line(), || {
                format!(
                    "{} is taken for a heading; indent it if the variable is meant",
                    quote(name)
                )
            });
        }
        Some((section, length))
    }

    fn row(&mut self) -> Result<(), Error> {
        let (count, line) = (self.rows.len(), self.cursor.line());
        check_room(count, "rows").map_err(|cause| self.cursor.error(cause))?;
        let (label, condition) = (self.cursor.label(), self.condition()?);
        let name = label.map_or_else(|| format!("R{}", count + 1), str::to_owned);
        let mut range = Interval::from(..);
        let before = self.limit_before(&mut range)?;
        let function = match self.cursor.peek(0) {
            Token::Relation(_) => Quadratic::default(),
            _ => self.function(false)?,
        };
        if before.is_none() && condition.is_none() && self.row_as_set(label, &function)? {
            return Ok(());
        }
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
        self.rows.push(Row { name, function, range, condition });
        // Terms after the limit would otherwise pass for the start of the next row.
        if self.cursor.starts_line(0) || self.cursor.at_label() || self.cursor.heading().is_some() {
            return Ok(());
        }
        Err(self.cursor.expected("a new line, since the right-hand side is one number"))
    }

    fn bound(&mut self) -> Result<(), Error> {
        let (mut stated, line) = (Interval::from(f64::NAN), self.cursor.line());
        let before = self.limit_before(&mut stated)?;
        let index = self.known_variable("a bound")?;
        if before.is_none() && self.cursor.is_word(0, "free") {
            self.cursor.skip(1);
            stated = Interval::from(..);
        } else {
            self.limit_after(before, &mut stated)?;
        }
        let Variable { bounds, stated: lines, .. } = &mut self.variables[index];
        let sides = [(&mut bounds.lower, stated.lower), (&mut bounds.upper, stated.upper)];
        for ((limit, stated), place) in sides.into_iter().zip(lines) {
            if !stated.is_nan() {
                (*limit, *place) = (stated, Some(line));
            }
        }
        if self.cursor.starts_line(0) || self.cursor.heading().is_some() {
            return Ok(());
        }
        Err(self.cursor.expected("a new line after a bound"))
    }

    /// Removes the variable that stands for the objective's constant, if it does nothing else.
    fn absorb_constant(&mut self, objective: &mut Quadratic) {
        let Some(index) = self.indices.get(constant::NAME) else { return };
        let variable = &self.variables[index];
        let is_used = objective.products().any(|(i, j, _)| i == index || j == index)
            || self.rows.iter().any(|row| row.function.variables().any(|i| i == index));
        if is_used
            || variable.bounds != Interval::from(1.0)
            || !variable.lists.is_empty()
            || self.choosers().any(|i| *i == index)
        {
            return;
        }
        self.variables.remove(index);
        *objective = constant::substitute(objective, index);
        if index < self.variables.len() {
            for row in &mut self.rows {
                row.function = constant::substitute(&row.function, index);
            }
            self.choosers().for_each(|i| *i = constant::moved(*i, index));
        }
    }

    /// The variable of each indicator, and each member of a set.
    fn choosers(&mut self) -> impl Iterator<Item = &mut usize> {
        let conditions = self.rows.iter_mut().flat_map(|row| &mut row.condition);
        let members = self.sets.iter_mut().flat_map(|set| &mut set.members);
        conditions
            .map(|condition| &mut condition.variable)
            .chain(members.map(|member| &mut member.0))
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
