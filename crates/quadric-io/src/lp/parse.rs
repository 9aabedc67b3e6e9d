//! The grammar of LP files.

use std::collections::HashMap;

use quadric_model::{Interval, Model, ModelBuilder, Quadratic, Sense};

use super::cursor::{Cursor, Section, is_number_word};
use super::token::{Relation, Token, tokenise};
use crate::Error;

/// Reads a model from LP text. Variables are numbered in order of first appearance.
pub fn parse_lp(text: &str) -> Result<Model, Error> {
    let cursor = Cursor::new(tokenise(text)?);
    let mut parser = Parser {
        cursor,
        model: Model::builder(),
        indices: HashMap::new(),
        variables: Vec::new(),
        rows: 0,
    };
    parser.objective()?;
    parser.sections()?;
    for (name, bounds) in parser.variables {
        parser.model.variable(name, bounds);
    }
    parser.model.build().map_err(Error::new)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    model: ModelBuilder,
    indices: HashMap<&'a str, usize>,
    variables: Vec<(&'a str, Interval)>,
    rows: usize,
}

impl Parser<'_> {
    fn objective(&mut self) -> Result<(), Error> {
        let (sense, length) = match self.cursor.heading() {
            Some((Section::Minimise, length)) => (Sense::Minimise, length),
            Some((Section::Maximise, length)) => (Sense::Maximise, length),
            _ => {
                return Err(self
                    .cursor
                    .expected("`Minimize` or `Maximize`, which opens an LP file"));
            }
        };
        self.cursor.skip(length);
        self.cursor.label();
        let objective = match self.cursor.heading() {
            Some(_) => Quadratic::default(),
            None => self.function(true)?,
        };
        self.model.objective(sense, objective);
        Ok(())
    }

    fn sections(&mut self) -> Result<(), Error> {
        let mut current = Section::Minimise;
        while current != Section::End {
            match (self.cursor.heading(), current) {
                (Some((Section::Minimise | Section::Maximise, _)), _) => {
                    return Err(self.cursor.error("a second objective; a model has only one"));
                }
                // Among the rows, `st` can only be a variable.
                (Some((Section::Rows, 1)), Section::Rows) => self.row()?,
                (Some((section, length)), _) => {
                    self.cursor.skip(length);
                    current = section;
                }
                _ if self.cursor.peek(0) == Token::EndOfText => {
                    return Err(self.cursor.expected("`End`"));
                }
                (_, Section::Rows) => self.row()?,
                (_, Section::Bounds) => self.bound()?,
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

    fn row(&mut self) -> Result<(), Error> {
        self.rows += 1;
        let name = self.cursor.label().map_or_else(|| format!("R{}", self.rows), str::to_owned);
        let mut range = Interval::from(..);
        let before = self.limit_before(&mut range)?;
        let function = match self.cursor.peek(0) {
            Token::Relation(_) => Quadratic::default(),
            _ => self.function(false)?,
        };
        self.limit_after(before, &mut range)?;
        self.model.row(name, function, range);
        // Terms after the limit would otherwise pass for the start of the next row.
        if self.cursor.starts_line(0) || self.cursor.at_label() || self.cursor.heading().is_some() {
            return Ok(());
        }
        Err(self.cursor.expected("a new line, since the right-hand side is one number"))
    }

    fn bound(&mut self) -> Result<(), Error> {
        let mut stated = Interval::from(f64::NAN);
        let before = self.limit_before(&mut stated)?;
        let index = self.variable()?;
        if before.is_none() && self.cursor.is_word(0, "free") {
            self.cursor.skip(1);
            stated = Interval::from(..);
        } else {
            self.limit_after(before, &mut stated)?;
        }
        let bounds = &mut self.variables[index].1;
        for (limit, stated) in
            [(&mut bounds.lower, stated.lower), (&mut bounds.upper, stated.upper)]
        {
            *limit = if stated.is_nan() { *limit } else { stated };
        }
        if self.cursor.starts_line(0) || self.cursor.heading().is_some() {
            return Ok(());
        }
        Err(self.cursor.expected("a new line after a bound"))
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

    fn function(&mut self, is_objective: bool) -> Result<Quadratic, Error> {
        let mut function = Quadratic::default();
        let mut next = self.cursor.signs().or(Some(1.0));
        while let Some(sign) = next {
            if self.cursor.take('[') {
                function = function + sign * self.bracket(is_objective)?;
            } else {
                self.term(sign, &mut function)?;
            }
            next = self.cursor.signs();
        }
        Ok(function)
    }

    fn bracket(&mut self, is_objective: bool) -> Result<Quadratic, Error> {
        let mut terms = Quadratic::default();
        let mut next =
            self.cursor.signs().or(Some(1.0)).filter(|_| self.cursor.peek(0) != Token::Symbol(']'));
        while let Some(sign) = next {
            self.term(sign, &mut terms)?;
            next = self.cursor.signs();
        }
        if self.cursor.peek(0) != Token::Symbol(']') {
            return Err(self.cursor.expected("`+`, `-` or `]` inside the quadratic bracket"));
        }
        let divided = self.cursor.peek(1) == Token::Symbol('/');
        if is_objective && !divided {
            return Err(self.cursor.error(
                "the objective's bracket has no `/ 2`, and solvers disagree on whether to halve it; \
                 write `[ ... ] / 2`, doubling the coefficients if they are meant whole",
            ));
        }
        self.cursor.skip(1 + usize::from(divided));
        match (divided, self.cursor.peek(0)) {
            (false, _) => return Ok(terms),
            (true, Token::Number(2.0)) => self.cursor.skip(1),
            _ => return Err(self.cursor.expected("2 after `] /`")),
        }
        Ok(0.5 * terms)
    }

    /// A number, or an optional number and then `x`, `x * y` or `x ^ 2`.
    fn term(&mut self, sign: f64, function: &mut Quadratic) -> Result<(), Error> {
        let mut coefficient = sign;
        if let Token::Number(number) = self.cursor.peek(0) {
            if number.is_infinite() {
                return Err(self.cursor.error("a coefficient is too large for a double"));
            }
            coefficient *= number;
            self.cursor.skip(1);
            let named = matches!(self.cursor.peek(0), Token::Name(_)) && !self.cursor.at_label();
            let is_constant =
                !named || (self.cursor.starts_line(0) && self.cursor.heading().is_some());
            if is_constant && !self.cursor.take('*') {
                function.add_constant(coefficient);
                return Ok(());
            }
        }
        let first = self.variable()?;
        if self.cursor.take('*') {
            function.add_product(first, self.variable()?, coefficient);
        } else if self.cursor.take('^') {
            match self.cursor.peek(0) {
                Token::Number(2.0) => self.cursor.skip(1),
                Token::Number(degree) => {
                    return Err(self
                        .cursor
                        .error(format!("a term of degree {degree}; only squares are supported")));
                }
                _ => return Err(self.cursor.expected("the exponent 2")),
            }
            function.add_product(first, first, coefficient);
        } else {
            function.add_linear(first, coefficient);
        }
        match self.cursor.peek(0) {
            Token::Symbol('*' | '^') => {
                Err(self.cursor.error("a term of degree 3 or more is not supported"))
            }
            Token::Symbol('/') => {
                Err(self.cursor.error("a term cannot be divided; write its coefficient"))
            }
            _ => Ok(()),
        }
    }

    fn variable(&mut self) -> Result<usize, Error> {
        let name = match self.cursor.peek(0) {
            Token::Name(name) if !is_number_word(name) => name,
            _ => {
                return Err(self.cursor.expected("a variable, or a finite coefficient before one"));
            }
        };
        self.cursor.skip(1);
        Ok(*self.indices.entry(name).or_insert_with(|| {
            self.variables.push((name, Interval::from(0.0..)));
            self.variables.len() - 1
        }))
    }
}
