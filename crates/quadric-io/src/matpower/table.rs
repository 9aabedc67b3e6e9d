//! A matrix of numbers between brackets, each row with the line that it starts on.

use super::token::{Token, Tokens};
use crate::Error;
use crate::number::COMMA_ADVICE;
use crate::size::check_room;

pub struct Table {
    /// The line of the opening bracket.
    pub line: usize,
    width: usize,
    values: Vec<f64>,
    lines: Vec<usize>,
}

/// One row of a table. Its columns count from 1, as they do in MATPOWER's manual.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub line: usize,
    pub values: &'a [f64],
}

/// How the numbers of a row are set apart. Both ways at once are the sign of a decimal comma.
#[derive(Default)]
struct Separators {
    has_bare_comma: bool,
    has_bare_blank: bool,
}

impl Table {
    /// Reads on from the opening bracket. `count` is that of the numbers in all tables so far.
    pub fn parse(tokens: &mut Tokens, name: &str, count: &mut usize) -> Result<Self, Error> {
        let line = tokens.line.number;
        let mut table = Self { line, width: 0, values: Vec::new(), lines: Vec::new() };
        let (mut length, mut separators) = (0, Separators::default());
        let mut previous = Token::EndOfLine;
        loop {
            let token = tokens.take()?;
            match token {
                Token::Word(word) => {
                    check_room(*count, "numbers").map_err(|cause| tokens.line.error(cause))?;
                    table.values.push(tokens.line.limit(word)?);
                    match previous {
                        Token::Word(_) => separators.has_bare_blank = true,
                        Token::Mark(',') => separators.has_bare_comma |= !tokens.is_spaced,
                        _ => table.lines.push(tokens.line.number),
                    }
                    (length, *count) = (length + 1, *count + 1);
                }
                Token::Mark(',') if matches!(previous, Token::Word(_)) => {}
                Token::Mark(';' | ']') | Token::EndOfLine => {
                    table.end_row(name, length, &separators)?;
                    (length, separators) = (0, Separators::default());
                    if token == Token::Mark(']') {
                        return Ok(table);
                    }
                }
                Token::EndOfFile => {
                    let cause = format!("the file ends early: `{name}` of line {line} has no `]`");
                    return Err(tokens.line.error(cause));
                }
                _ => return Err(tokens.line.expected(&format!("plain numbers in `{name}`"))),
            }
            previous = token;
        }
    }

    fn end_row(&mut self, name: &str, length: usize, separators: &Separators) -> Result<(), Error> {
        let Some(&line) = self.lines.last().filter(|_| length > 0) else { return Ok(()) };
        if separators.has_bare_comma && separators.has_bare_blank {
            let cause = format!("a comma stands within a number of this row; {COMMA_ADVICE}");
            return Err(Error::at(line, cause));
        }
        if self.width == 0 {
            self.width = length;
        }
        if length != self.width {
            let (first, width) = (self.lines[0], self.width);
            let cause =
                format!("this row of `{name}` has {length} numbers, but line {first} has {width}");
            return Err(Error::at(line, cause));
        }
        Ok(())
    }

    pub fn require_columns(&self, name: &str, least: usize) -> Result<(), Error> {
        match self.lines.first() {
            Some(&line) if self.width < least => {
                let width = self.width;
                Err(Error::at(line, format!("`{name}` has {width} columns, and needs {least}")))
            }
            _ => Ok(()),
        }
    }

    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        let rows = self.values.chunks(self.width.max(1));
        rows.zip(&self.lines).map(|(values, &line)| Record { line, values })
    }
}

impl Record<'_> {
    pub fn error(self, cause: impl ToString) -> Error {
        Error::at(self.line, cause)
    }

    /// A column that the table leaves out holds zero.
    pub fn get(self, column: usize) -> f64 {
        self.values.get(column - 1).copied().unwrap_or(0.0)
    }

    /// Passes on `values`, which come from this row, unless one is infinite or has overflowed.
    pub fn finite<const N: usize>(self, what: &str, values: [f64; N]) -> Result<[f64; N], Error> {
        match values.iter().all(|value| value.is_finite()) {
            true => Ok(values),
            false => Err(self.error(format!("the {what} is not finite"))),
        }
    }
}
