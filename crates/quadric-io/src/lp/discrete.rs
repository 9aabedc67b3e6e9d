//! The grammar of lists of variables, ordered sets and indicators.

use quadric_model::{Quadratic, SetType};

use super::parse::Parser;
use super::token::{Relation, Token};
use super::variable::List;
use crate::Error;
use crate::assembly::{Arrow, Condition, Set, set_type};

const COLON: Token = Token::Symbol(':');

impl Parser<'_> {
    /// One entry of a section such as `Binaries`.
    pub fn listed(&mut self, list: List) -> Result<(), Error> {
        let line = self.cursor.line();
        let index = self.known_variable("a list of variables")?;
        let variable = &mut self.variables[index];
        if variable.lists.iter().all(|entry| entry.0 != list) {
            variable.lists.push((list, line));
        }
        if matches!(list, List::Semicontinuous | List::SemiIntegers)
            && self.cursor.peek(0) == Token::Relation(Relation::AtLeast)
        {
            self.cursor.skip(1);
            let threshold = self.cursor.peek_limit(0).filter(|limit| limit.0.is_finite());
            let (threshold, length) =
                threshold.ok_or_else(|| self.cursor.expected("a finite threshold"))?;
            variable.threshold = Some(threshold);
            self.cursor.skip(length);
        }
        Ok(())
    }

    /// A set such as `name: S2 :: x:1 y:2`. The name and the weights may be left out.
    pub fn set(&mut self) -> Result<(), Error> {
        let line = self.cursor.line();
        let name = if self.cursor.peek(2) == COLON { None } else { self.cursor.label() };
        let set_type = self
            .set_type(0)
            .filter(|_| [1, 2].map(|ahead| self.cursor.peek(ahead)) == [COLON; 2])
            .ok_or_else(|| {
                self.cursor.expected("`S1 ::` or `S2 ::`, which opens an ordered set")
            })?;
        self.cursor.skip(3);
        let mut members = Vec::new();
        while self.at_member() {
            let line = self.cursor.line();
            let variable = self.known_variable("an ordered set")?;
            let weight = if self.cursor.take(':') { self.cursor.peek_limit(0) } else { None };
            self.cursor.skip(weight.map_or(0, |(_, length)| length));
            members.push((variable, weight.map(|(weight, _)| weight), line));
        }
        let set = Set::open(&mut self.sets, name, set_type, line)?;
        members.into_iter().try_for_each(|(variable, weight, line)| set.add(variable, weight, line))
    }

    fn at_member(&mut self) -> bool {
        match self.cursor.at_label() {
            true => self.cursor.peek_limit(2).is_some(),
            false => {
                matches!(self.cursor.peek(0), Token::Name(_)) && self.heading_in_list().is_none()
            }
        }
    }

    fn set_type(&self, ahead: usize) -> Option<SetType> {
        let Token::Name(code) = self.cursor.peek(ahead) else { return None };
        set_type(code)
    }

    /// Takes the row of `function` for a set, if it ends as Xpress writes one: `x + 2 y = S1`.
    pub fn row_as_set(&mut self, name: Option<&str>, function: &Quadratic) -> Result<bool, Error> {
        let is_equation = self.cursor.peek(0) == Token::Relation(Relation::Equal);
        let Some(set_type) = self.set_type(1).filter(|_| is_equation) else { return Ok(false) };
        if !function.is_affine() || function.constant() != 0.0 {
            return Err(self
                .cursor
                .error("an ordered set holds only variables with their weights"));
        }
        let line = self.cursor.line();
        let set = Set::open(&mut self.sets, name, set_type, line)?;
        function
            .linear()
            .try_for_each(|(variable, weight)| set.add(variable, Some(weight), line))?;
        self.cursor.skip(2);
        Ok(true)
    }

    /// The `z = 1 ->` that may open a row.
    pub fn condition(&mut self) -> Result<Option<Condition>, Error> {
        let cursor = &self.cursor;
        let (Token::Relation(Relation::Equal), Token::Number(value)) =
            (cursor.peek(1), cursor.peek(2))
        else {
            return Ok(None);
        };
        // `<-` is no token, since `x <-3` is a row.
        let (arrow, length) = match (cursor.peek(3), cursor.peek(4)) {
            (Token::Arrow, _) => (Arrow::Forward, 1),
            (Token::Relation(Relation::AtMost), Token::Arrow) => (Arrow::Both, 2),
            (Token::Relation(Relation::AtMost), Token::Symbol('-')) if !cursor.starts_line(3) => {
                (Arrow::Backward, 2)
            }
            _ => return Ok(None),
        };
        let line = cursor.line();
        let variable = self.variable()?;
        self.cursor.skip(2 + length);
        Condition::new(variable, value, arrow, line).map(Some)
    }
}
