//! The QPLIB format of Furini and others (2019): counts, each followed by that many lines.
//!
//! An entry `v` of a matrix adds `½v xᵢxⱼ`, on the diagonal and off it. That is how the library's
//! own files give their published values; the triangle is not mirrored.

mod parse;
mod write;

pub use parse::parse;
pub use write::write;

use crate::records;
use crate::text::sense;

/// The names of variables and rows that have none are these letters with their numbers.
const VARIABLE_PREFIX: char = 'x';
const ROW_PREFIX: char = 'c';

/// The three letters of a problem's type, for its objective, its variables and its constraints.
fn type_code(word: &str) -> Option<[u8; 3]> {
    let code = <[u8; 3]>::try_from(word.as_bytes()).ok()?.map(|letter| letter.to_ascii_uppercase());
    let known: [&[u8]; 3] = [b"LDCQ", b"CBMIG", b"NBLDCQ"];
    known.iter().zip(&code).all(|(known, letter)| known.contains(letter)).then_some(code)
}

/// How many lines stand before the type and the sense: that of the name, unless it is blank.
fn name_lines(text: &str) -> Option<usize> {
    let first_words = records::data(text).take(3).filter_map(|line| records::words(line).next());
    let first_words: Vec<&str> = first_words.collect();
    first_words.windows(2).position(|pair| type_code(pair[0]).is_some() && sense(pair[1]).is_some())
}

pub fn opens(text: &str) -> bool {
    name_lines(text).is_some()
}
