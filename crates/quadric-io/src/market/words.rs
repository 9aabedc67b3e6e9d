//! What a line of a Matrix Market file holds.

use crate::Error;
use crate::line::Line;

pub fn opens(first: Line) -> bool {
    first.words().next().is_some_and(|word| word.eq_ignore_ascii_case("%%MatrixMarket"))
}

pub fn is_comment(line: &Line) -> bool {
    line.content().starts_with('%')
}

/// Exactly `N` words, followed at most by a comment.
pub fn words<'a, const N: usize>(line: Line<'a>, expected: &str) -> Result<[&'a str; N], Error> {
    let mut words = line.words().take_while(|word| !word.starts_with('%'));
    let found = std::array::from_fn(|_| words.next().unwrap_or_default());
    if found.contains(&"") || words.next().is_some() {
        return Err(line.expected(expected));
    }
    Ok(found)
}
