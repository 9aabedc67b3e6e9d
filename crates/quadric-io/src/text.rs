//! Words: what separates them, how keywords are matched, and how they are shown.

use std::borrow::Cow;

use quadric_model::Sense;

/// Enough to show a banner with a word too many, but not a whole binary file.
const QUOTED_CHARACTERS: usize = 80;

/// White space, with the byte-order mark, the zero-width space and the DOS end-of-file mark.
#[inline]
pub(crate) fn is_blank(character: char) -> bool {
    match character {
        '!'..='~' => false,
        ' ' | '\u{feff}' | '\u{200b}' | '\u{1a}' => true,
        _ => character.is_whitespace(),
    }
}

/// The first word of `text`, and what follows it.
pub(crate) fn first_word(text: &str) -> (&str, &str) {
    // Nearly all text is spaces and plain characters, which need no decoding.
    let spaces = text.bytes().take_while(|&byte| byte == b' ').count();
    let text = text[spaces..].trim_start_matches(is_blank);
    let plain = text.bytes().take_while(u8::is_ascii_graphic).count();
    text.split_at(text[plain..].find(is_blank).map_or(text.len(), |more| plain + more))
}

/// Whether it would act on a terminal, break the line, or turn the text after it around.
pub(crate) fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` made safe to show on one line of a terminal, whatever file it came from.
///
/// Control characters, line breaks and overrides of direction become `\uXXXX`. JSON reads that as
/// the character itself, so compact JSON keeps its meaning.
///
/// ```
/// assert_eq!(quadric_io::printable("größe\u{1b}[2J"), r"größe\u001b[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_hidden(character) {
            true => shown += &format!("\\u{:04x}", u32::from(character)),
            false => shown.push(character),
        }
    }
    shown.into()
}

/// A piece of a file, as a message shows it.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

pub(crate) fn is_one_of(word: &str, spellings: &[&str]) -> bool {
    spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(word))
}

/// What a table of keywords, each with its spellings, gives for `word` in any case.
pub(crate) fn look_up<T: Copy>(word: &str, table: &[(&[&str], T)]) -> Option<T> {
    table.iter().find(|(spellings, _)| is_one_of(word, spellings)).map(|entry| entry.1)
}

pub(crate) const MINIMISE: &[&str] = &["minimize", "minimise", "minimum", "min"];
pub(crate) const MAXIMISE: &[&str] = &["maximize", "maximise", "maximum", "max"];

pub(crate) fn sense(word: &str) -> Option<Sense> {
    look_up(word, &[(MINIMISE, Sense::Minimise), (MAXIMISE, Sense::Maximise)])
}
