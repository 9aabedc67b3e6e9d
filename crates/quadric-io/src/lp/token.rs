//! Splits LP text into tokens.

use std::fmt;

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Number(f64),
    Relation(Relation),
    /// One of `+ - * ^ / [ ] :`.
    Symbol(char),
    EndOfText,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(formatter, "`{:.40}`", name.escape_debug().to_string()),
            Self::Number(number) => write!(formatter, "the number {number}"),
            Self::Relation(Relation::AtMost) => formatter.write_str("`<=`"),
            Self::Relation(Relation::AtLeast) => formatter.write_str("`>=`"),
            Self::Relation(Relation::Equal) => formatter.write_str("`=`"),
            Self::Symbol(symbol) => write!(formatter, "`{symbol}`"),
            Self::EndOfText => formatter.write_str("the end of the file"),
        }
    }
}

/// The tokens, each with its line.
pub(super) fn tokenise(text: &str) -> Result<Vec<(Token<'_>, usize)>, Error> {
    let mut tokens = Vec::new();
    let lines =
        text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    for (line, text) in (1..).zip(lines) {
        let mut rest = text.split('\\').next().unwrap_or_default().trim_start_matches(is_blank);
        while let Some(first) = rest.chars().next() {
            let (token, length) =
                next_token(rest, first).map_err(|cause| Error::at(line, cause))?;
            tokens.push((token, line));
            rest = rest[length..].trim_start_matches(is_blank);
        }
    }
    Ok(tokens)
}

/// White space, with the byte-order mark, the zero-width space and the DOS end-of-file mark.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn next_token(text: &str, first: char) -> Result<(Token<'_>, usize), String> {
    let relation = |relation, length| Ok((Token::Relation(relation), length));
    match (first, text.as_bytes().get(1)) {
        ('<', Some(b'=')) | ('=', Some(b'<')) => relation(Relation::AtMost, 2),
        ('>', Some(b'=')) | ('=', Some(b'>')) => relation(Relation::AtLeast, 2),
        ('=', Some(b'=')) => relation(Relation::Equal, 2),
        ('<' | '≤', _) => relation(Relation::AtMost, first.len_utf8()),
        ('>' | '≥', _) => relation(Relation::AtLeast, first.len_utf8()),
        ('=', _) => relation(Relation::Equal, 1),
        ('-', Some(b'>')) => Err("indicator constraints (`->`) are not supported".into()),
        ('−', _) => Ok((Token::Symbol('-'), first.len_utf8())),
        ('+' | '-' | '*' | '^' | '/' | '[' | ']' | ':', _) => Ok((Token::Symbol(first), 1)),
        ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => number(text),
        (',', Some(b'0'..=b'9')) => {
            Err("a comma inside a number; write a decimal point, and no thousands separator".into())
        }
        ('(' | ')', _) => Err("parentheses cannot group terms; multiply them out".into()),
        _ if ends_name(first) || matches!(first, ',' | '.' | '%') => {
            Err(format!("unexpected character {first:?}"))
        }
        _ => {
            let length = name_length(text);
            Ok((Token::Name(&text[..length]), length))
        }
    }
}

fn number(text: &str) -> Result<(Token<'_>, usize), String> {
    let bytes = text.as_bytes();
    let mut length = bytes.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
    let digits = match bytes[length..] {
        [b'e' | b'E', b'0'..=b'9', ..] => Some(length + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => Some(length + 2),
        _ => None,
    };
    if let Some(start) = digits {
        length = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    }
    let value =
        text[..length].parse().map_err(|_| format!("`{:.40}` is not a number", &text[..length]))?;
    Ok((Token::Number(value), length))
}

/// Operators end a name, and so do their typographic look-alikes, lest `x²` pass as a variable.
fn ends_name(character: char) -> bool {
    !character.is_ascii_alphanumeric()
        && (is_blank(character)
            || character.is_control()
            || "+-*^/[]():<>=;\\≤≥−–—·×²³".contains(character))
}

fn name_length(text: &str) -> usize {
    let mut length = 0;
    loop {
        length += text[length..].find(ends_name).unwrap_or(text.len() - length);
        match subscript_length(&text[length..]) {
            Some(subscript) => length += subscript,
            None => return length,
        }
    }
}

/// The length of a leading `[1,2]` or `(a-b)`, which belongs to the name before it.
fn subscript_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (index, character) in text.char_indices() {
        match character {
            '[' | '(' => depth += 1,
            _ if depth == 0 || is_blank(character) || character.is_control() => return None,
            '*' | '^' => return None,
            ']' | ')' if depth == 1 => return Some(index + 1),
            ']' | ')' => depth -= 1,
            _ => {}
        }
    }
    None
}
