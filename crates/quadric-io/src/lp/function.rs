//! Sums of terms.

use quadric_model::Quadratic;

use super::cursor::is_number_word;
use super::parse::Parser;
use super::token::Token;
use super::variable::Variable;
use crate::Error;
use crate::text::quote;

impl<'a> Parser<'a> {
    pub fn function(&mut self, is_objective: bool) -> Result<Quadratic, Error> {
        let mut function = Quadratic::default();
        let mut next = self.cursor.signs().or(Some(1.0));
        while let Some(sign) = next {
            if self.cursor.take('[') {
                let bracket = sign * self.bracket(is_objective)?;
                // The first products may be most of the file, so they are not the ones to copy.
                let is_first = function.is_affine() && !bracket.is_affine();
                function = if is_first { bracket + function } else { function + bracket };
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
            self.warnings.add("whole bracket", self.cursor.line(), || {
                "the objective's bracket has no `/ 2`, and is taken whole, as in Gurobi and HiGHS; \
                 CPLEX and Xpress would halve it"
                    .into()
            });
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

    pub fn variable(&mut self) -> Result<usize, Error> {
        let index = match self.cursor.peek(0) {
            Token::Name(name) if !is_number_word(name) => {
                self.indices.get(name).map_or_else(|| self.new_variable(name), Ok)?
            }
            _ => {
                return Err(self.cursor.expected("a variable, or a finite coefficient before one"));
            }
        };
        self.cursor.skip(1);
        Ok(index)
    }

    /// A variable in a `place` where a new name is likely to be a slip.
    pub fn known_variable(&mut self, place: &'static str) -> Result<usize, Error> {
        let (known, line) = (self.variables.len(), self.cursor.line());
        let index = self.variable()?;
        if index == known {
            self.warnings.add(place, line, || {
                let name = quote(self.variables[index].name);
                format!("{name} first occurs in {place}, and is taken for a new variable")
            });
        }
        Ok(index)
    }

    fn new_variable(&mut self, name: &'a str) -> Result<usize, Error> {
        if name.split(['[', '(']).next().is_some_and(|stem| stem.contains('/')) {
            self.warnings.add("slash", self.cursor.line(), || {
                format!("{} is read as one name, not as a quotient", quote(name))
            });
        }
        self.variables.push(Variable::new(name));
        self.indices.add(name, "variables").map_err(|cause| self.cursor.error(cause))
    }
}
