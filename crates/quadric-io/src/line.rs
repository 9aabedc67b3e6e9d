//! Lines, and the words and numbers on them.

use crate::text::{first_word, is_blank, quote};
use crate::{Error, number};

/// A line that is not blank, without the blanks at its end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// The lines that are not blank, whichever of LF, CRLF and CR ends them.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let (mut rest, mut number) = (text.trim_start_matches('\u{feff}'), 0);
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
            let text = rest[..end].trim_end_matches(is_blank);
            let ending = if rest[end..].starts_with("\r\n") { 2 } else { 1 };
            (rest, number) = (rest.get(end + ending..).unwrap_or_default(), number + 1);
            if !text.is_empty() {
                return Some(Line { number, text });
            }
        }
        None
    })
}

impl<'a> Line<'a> {
    pub fn error(self, cause: impl ToString) -> Error {
        Error::at(self.number, cause)
    }

    pub fn expected(self, what: &str) -> Error {
        self.error(format!("expected {what}, found {}", quote(self.content())))
    }

    /// The text without its indent.
    pub fn content(self) -> &'a str {
        self.text.trim_start_matches(is_blank)
    }

    pub fn words(self) -> impl Iterator<Item = &'a str> + Clone {
        let mut rest = self.text;
        std::iter::from_fn(move || {
            let word;
            (word, rest) = first_word(rest);
            (!word.is_empty()).then_some(word)
        })
    }

    pub fn count(self, word: &str) -> Result<usize, Error> {
        word.parse().map_err(|_| {
            let is_whole = word.trim_start_matches(['+', '-']).bytes().all(|b| b.is_ascii_digit());
            let cause = if is_whole { "is out of range" } else { "is not a whole number" };
            self.error(format!("the count {} {cause}", quote(word)))
        })
    }

    /// An index from 1 to `size`, returned as from 0.
    pub fn index(self, what: &str, word: &str, size: usize) -> Result<usize, Error> {
        match word.parse::<usize>() {
            Ok(index) if (1..=size).contains(&index) => Ok(index - 1),
            _ => Err(self.error(format!(
                "the {what} index {} is not a whole number from 1 to {size}",
                quote(word)
            ))),
        }
    }

    /// A number that may be infinite.
    pub fn limit(self, word: &str) -> Result<f64, Error> {
        number::parse(word).map_err(|cause| self.error(cause))
    }

    /// A finite number.
    pub fn value(self, word: &str) -> Result<f64, Error> {
        match self.limit(word)? {
            value if value.is_finite() => Ok(value),
            _ => Err(self.error(format!("the value {} is not finite", quote(word)))),
        }
    }
}
