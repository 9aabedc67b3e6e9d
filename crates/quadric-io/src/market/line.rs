//! Lines, and the numbers on them.

use crate::Error;

/// Enough to show a banner with a word too many, but not a whole binary file.
const QUOTED_CHARACTERS: usize = 80;

/// A line that is not blank, trimmed.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// The lines that are not blank, whichever of LF, CRLF and CR ends them.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let pieces = text.trim_start_matches('\u{feff}').split('\n');
    let all = pieces.flat_map(|piece| piece.trim_end_matches('\r').split('\r'));
    let numbered = all.zip(1..).map(|(text, number)| Line { number, text: text.trim() });
    numbered.filter(|line| !line.text.is_empty())
}

pub fn quote(word: &str) -> String {
    match word.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{:?}…", &word[..end]),
        None => format!("{word:?}"),
    }
}

impl<'a> Line<'a> {
    pub fn error(self, cause: impl ToString) -> Error {
        Error::at(self.number, cause)
    }

    /// Exactly `N` words, followed at most by a comment.
    pub fn words<const N: usize>(self, expected: &str) -> Result<[&'a str; N], Error> {
        let mut words = self.text.split_whitespace().take_while(|word| !word.starts_with('%'));
        let found = std::array::from_fn(|_| words.next().unwrap_or_default());
        if found.contains(&"") || words.next().is_some() {
            return Err(self.error(format!("expected {expected}, found {}", quote(self.text))));
        }
        Ok(found)
    }

    pub fn count(self, word: &str) -> Result<usize, Error> {
        let cause = if is_whole(word) { "is out of range" } else { "is not a whole number" };
        word.parse().map_err(|_| self.error(format!("the count {} {cause}", quote(word))))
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

    pub fn value(self, word: &str) -> Result<f64, Error> {
        // Fortran writes the exponent of a double with a D.
        match word.parse::<f64>().or_else(|_| word.replace(['d', 'D'], "e").parse()) {
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => Err(self.error(format!("the value {} is not finite", quote(word)))),
            Err(_) => Err(self.error(format!("{} is not a number such as -1.5e3", quote(word)))),
        }
    }
}

fn is_whole(word: &str) -> bool {
    word.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit())
}
