//! Splits a line of data into its fields.

use std::ops::{Deref, Range};

use crate::Error;
use crate::line::Line;
use crate::text::is_blank;

/// One more than any line may have, so that too many show.
const MAX_FIELDS: usize = 7;

/// The columns of the fixed form, from 0: a code, two names, a number, a name and a number. The
/// numbers are given the gaps beside them, into which many writers let them run.
const COLUMNS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 23..38, 39..47, 48..71];
/// A punched card kept these for its own number.
const CARD_NUMBER: Range<usize> = 72..80;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Blanks separate the fields.
    Free,
    /// Each field has its columns, so a name may hold spaces or be blank.
    Fixed,
}

pub struct Fields<'a> {
    fields: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Fields<'a> {
    pub fn new(line: Line<'a>, layout: Layout) -> Result<Self, Error> {
        if layout == Layout::Free {
            return Ok(line.words().collect());
        }
        let misplaced = || line.expected("fields in the columns of fixed MPS");
        let columns = fixed_columns(line.text).ok_or_else(misplaced)?;
        // Of the blank fields, only the first name holds its place.
        let end = columns.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        let kept =
            columns[..end].iter().enumerate().filter(|(i, field)| *i == 1 || !field.is_empty());
        Ok(kept.map(|(_, field)| *field).collect())
    }

    /// Drops a comment, which opens with `$` in the place of a field from `first` on.
    pub fn drop_comment(&mut self, first: usize, is_name: impl Fn(&str) -> bool) {
        let opens = |&i: &usize| self.fields[i].starts_with('$') && !is_name(self.fields[i]);
        self.count = (first..self.count).find(opens).unwrap_or(self.count);
    }
}

/// The six fields, if nothing stands between them.
fn fixed_columns(text: &str) -> Option<[&str; 6]> {
    let is_ascii = text.is_ascii();
    let offset = |column: usize| match is_ascii {
        true => column.min(text.len()),
        false => text.char_indices().nth(column).map_or(text.len(), |(offset, _)| offset),
    };
    let (mut fields, mut end) = ([""; 6], 0);
    for (index, columns) in COLUMNS.into_iter().chain([CARD_NUMBER]).enumerate() {
        let start = offset(columns.start);
        if !text[end..start].chars().all(is_blank) {
            return None;
        }
        end = offset(columns.end);
        let Some(field) = fields.get_mut(index) else { break };
        *field = text[start..end].trim_matches(is_blank);
        if field.starts_with('$') && matches!(index, 2 | 4) {
            *field = "";
            return Some(fields);
        }
    }
    (end == text.len() && !text.contains('\t')).then_some(fields)
}

impl<'a> FromIterator<&'a str> for Fields<'a> {
    fn from_iter<I: IntoIterator<Item = &'a str>>(words: I) -> Self {
        let mut fields = [""; MAX_FIELDS];
        let count = fields.iter_mut().zip(words).map(|(field, word)| *field = word).count();
        Self { fields, count }
    }
}

impl<'a> Deref for Fields<'a> {
    type Target = [&'a str];

    fn deref(&self) -> &Self::Target {
        &self.fields[..self.count]
    }
}
