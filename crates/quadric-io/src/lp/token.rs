//! Splits LP text into tokens.

use std::fmt;

use crate::Error;
use crate::number::COMMA_ADVICE;
use crate::text::{is_blank, quote};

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
    /// The `->` of an indicator.
    Arrow,
    EndOfText,
    /// Text that is no token. Nothing after it is read.
    Fault,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => formatter.write_str(&quote(name)),
            Self::Number(number) => write!(formatter, "the number {number:?}"),
            Self::Relation(Relation::AtMost) => formatter.write_str("`<=`"),
            Self::Relation(Relation::AtLeast) => formatter.write_str("`>=`"),
            Self::Relation(Relation::Equal) => formatter.write_str("`=`"),
            Self::Symbol(symbol) => write!(formatter, "`{symbol}`"),
            Self::Arrow => formatter.write_str("`->`"),
            Self::EndOfText => formatter.write_str("the end of the file"),
            Self::Fault => formatter.write_str("what follows"),
        }
    }
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
    line: usize,
    /// The line of the latest token, or 0.
    token_line: usize,
    /// Why the lexer has stopped at [`Token::Fault`].
    pub fault: Option<Error>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, token_line: 0, fault: None }
    }

    /// The next token and its line. The end of the text is given the line of the token before it.
    pub fn next(&mut self) -> (Token<'a>, usize) {
        if self.fault.is_some() {
            return (Token::Fault, self.line);
        }
        let Some(first) = self.skip_blanks() else {
            return (Token::EndOfText, self.token_line.max(1));
        };
        let starts_line = std::mem::replace(&mut self.token_line, self.line) != self.line;
        let label = if starts_line { numbered_label(self.rest) } else { None };
        match label.map_or_else(|| next_token(self.rest, first), Ok) {
            Ok((token, length)) => {
                self.rest = &self.rest[length..];
                (token, self.line)
            }
            Err(cause) => {
                self.fault = Some(Error::at(self.line, cause));
                (Token::Fault, self.line)
            }
        }
    }

    /// Passes blanks and comments, and returns the character after them.
    fn skip_blanks(&mut self) -> Option<char> {
        loop {
            let first = self.rest.chars().next()?;
            let length = match first {
                ' ' => 1,
                '\\' => self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()),
                '\n' | '\r' => {
                    self.line += usize::from(!self.rest.starts_with("\r\n"));
                    1
                }
                _ if is_blank(first) => first.len_utf8(),
                _ => return Some(first),
            };
            self.rest = &self.rest[length..];
        }
    }
}

/// No variable may open with a digit, but the `2b` of `2b: x <= 1` can only be a label.
fn numbered_label(text: &str) -> Option<(Token<'_>, usize)> {
    text.as_bytes().first().filter(|first| first.is_ascii_digit())?;
    let length = text.find(ends_name)?;
    text[length..].starts_with(':').then(|| (Token::Name(&text[..length]), length))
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
        ('-', Some(b'>')) => Ok((Token::Arrow, 2)),
        ('−', _) => Ok((Token::Symbol('-'), first.len_utf8())),
        ('+' | '-' | '*' | '^' | '/' | '[' | ']' | ':', _) => Ok((Token::Symbol(first), 1)),
        ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => number(text),
        (',', Some(b'0'..=b'9')) => Err(format!("a comma inside a number; {COMMA_ADVICE}")),
        (';', _) => Err("`;` belongs to the LP format of lp_solve, which is not supported".into()),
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
    if let [b'_' | b'\'', b'0'..=b'9', ..] = bytes[length..] {
        return Err(format!("a separator inside a number; {COMMA_ADVICE}"));
    }
    let word = &text[..length];
    let value = word.parse().map_err(|_| format!("{} is not a number", quote(word)))?;
    Ok((Token::Number(value), length))
}

/// Operators end a name, and so do their typographic look-alikes, lest `x²` pass as a variable.
pub(super) fn ends_name(character: char) -> bool {
    match character {
        'a'..='z' | '0'..='9' | 'A'..='Z' | '_' => false,
        ' ' | '+' | '-' | '*' | '^' | '/' | '[' | ']' | '(' | ')' | ':' | ';' | '\\' => true,
        '<' | '>' | '=' | '≤' | '≥' | '≠' | '−' | '–' | '—' | '‐' | '‑' => true,
        '·' | '⋅' | '×' | '∗' | '÷' | '²' | '³' | '⁴' | '√' | '＋' | '－' | '＊' | '＾' => {
            true
        }
        _ => is_blank(character) || character.is_control(),
    }
}

fn name_length(text: &str) -> usize {
    let mut length = 0;
    loop {
        length += text[length..].find(ends_name).unwrap_or(text.len() - length);
        let joint = match text.as_bytes()[length..] {
            [b'[' | b'(', ..] => subscript_length(&text[length..]),
            // The format allows `km/h`. In `x/2` a division is more likely meant.
            [b'/', next, ..] if next.is_ascii_alphabetic() => Some(1),
            _ => None,
        };
        let Some(joint) = joint else { return length };
        length += joint;
    }
}

/// The length of a leading `[1,2]` or `(a-b)`, which belongs to the name before it.
fn subscript_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (index, character) in text.char_indices() {
        match character {
            '[' | '(' => depth += 1,
            _ if is_blank(character) || character.is_control() => return None,
            '*' | '^' | '\\' => return None,
            ']' | ')' if depth == 1 => return Some(index + 1),
            ']' | ')' => depth -= 1,
            _ => {}
        }
    }
    None
}
