//! The lines of a QPLIB file or an edge list: so many values, and then any remark.

use std::iter::Peekable;

use crate::line::{Line, lines};
use crate::{Error, number};

const COMMENT_MARKS: [char; 3] = ['#', '!', '%'];

pub fn data(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text).filter(|line| !line.content().starts_with(COMMENT_MARKS))
}

/// The words before any `#` or `!`. A `%` after a number might be meant as a percentage.
pub fn words(line: Line<'_>) -> impl Iterator<Item = &str> {
    let end = memchr::memchr2(b'#', b'!', line.text.as_bytes()).unwrap_or(line.text.len());
    Line { text: &line.text[..end], ..line }.words()
}

/// Whether it is a number in digits. The word `infinity` is a remark.
fn is_figure(word: &str) -> bool {
    number::parse(word).is_ok_and(f64::is_finite)
}

pub struct Records<'a> {
    lines: Peekable<Box<dyn Iterator<Item = Line<'a>> + 'a>>,
    /// The line that was read last.
    pub line: Line<'a>,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str) -> Self {
        let lines: Box<dyn Iterator<Item = _>> = Box::new(data(text));
        Self { lines: lines.peekable(), line: Line { number: 1, text: "" } }
    }

    pub fn peek(&mut self) -> Option<Line<'a>> {
        self.lines.peek().copied()
    }

    pub fn advance(&mut self, what: &str) -> Result<Line<'a>, Error> {
        let cut_off = || self.line.error(format!("the file ends early: expected {what}"));
        self.line = self.lines.next().ok_or_else(cut_off)?;
        Ok(self.line)
    }

    /// The first `N` words of the next line. A remark needs no mark, but if it is all numbers then
    /// a count was false, and this line is not the one expected.
    pub fn next<const N: usize>(&mut self, what: &str) -> Result<[&'a str; N], Error> {
        let line = self.advance(what)?;
        let mut words = words(line);
        let found = std::array::from_fn(|_| words.next().unwrap_or_default());
        let mut remark = words.take_while(|word| !word.starts_with('%')).peekable();
        let has_more = remark.peek().is_some() && remark.all(is_figure);
        if has_more || found.contains(&"") {
            let values = if N == 1 { "1 value".into() } else { format!("{N} values") };
            return Err(line.expected(&format!("{values} for {what}")));
        }
        Ok(found)
    }

    pub fn count(&mut self, what: &str) -> Result<usize, Error> {
        let [word] = self.next(&format!("the count of {what}"))?;
        self.line.count(word)
    }

    /// A count, and then that many lines.
    pub fn list<const N: usize, T>(
        &mut self,
        what: &str,
        read: impl FnMut(Line<'a>, [&'a str; N]) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let count = self.count(what)?;
        self.items(count, what, read)
    }

    /// The lines that the latest one counts. Nothing is allocated on the strength of the count.
    pub fn items<const N: usize, T>(
        &mut self,
        count: usize,
        what: &str,
        mut read: impl FnMut(Line<'a>, [&'a str; N]) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let what = format!("one of the {count} {what} that line {} declares", self.line.number);
        let mut items = Vec::new();
        for _ in 0..count {
            let words = self.next(&what)?;
            items.push(read(self.line, words)?);
        }
        Ok(items)
    }

    /// A vector of `size` entries, one for each `kind`, as a default and its exceptions.
    pub fn vector(
        &mut self,
        what: &str,
        (kind, size): (&str, usize),
        read: impl Fn(Line<'a>, &str) -> Result<f64, Error>,
    ) -> Result<Vector, Error> {
        let [word] = self.next(&format!("the default of the {what}"))?;
        let default = read(self.line, word)?;
        let exceptions = self.list(&format!("other {what}"), |line, [index, word]| {
            Ok((line.index(kind, index, size)?, read(line, word)?, line.number))
        })?;
        Ok(Vector { default, exceptions: distinct(kind, exceptions)? })
    }
}

/// Sorts items of an index, a value and a line, and refuses a second value for an index.
pub fn distinct<T>(
    kind: &str,
    mut items: Vec<(usize, T, usize)>,
) -> Result<Vec<(usize, T, usize)>, Error> {
    items.sort_by_key(|item| item.0);
    match items.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some([(index, _, first), (.., second)]) => Err(Error::at(
            *second,
            format!("line {first} has this entry for {kind} {} already", index + 1),
        )),
        _ => Ok(items),
    }
}

#[derive(Default)]
pub struct Vector {
    default: f64,
    exceptions: Vec<(usize, f64, usize)>,
}

impl Vector {
    pub fn filled(default: f64) -> Self {
        Self { default, exceptions: Vec::new() }
    }

    /// The entries in order, without end.
    pub fn entries(&self) -> impl Iterator<Item = f64> {
        let mut exceptions = self.exceptions.iter().peekable();
        (0..).map(move |index| {
            exceptions.next_if(|item| item.0 == index).map_or(self.default, |item| item.1)
        })
    }
}
