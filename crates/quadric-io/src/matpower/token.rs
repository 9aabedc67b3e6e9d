//! The words, strings and marks of MATLAB text, without its comments.

use crate::Error;
use crate::line::{Line, lines};
use crate::text::is_blank;

const MARKS: [char; 9] = ['=', ';', ',', '[', ']', '{', '}', '(', ')'];
const QUOTES: [char; 2] = ['\'', '"'];
/// The second is Octave's.
const COMMENTS: [char; 2] = ['%', '#'];
/// Joins the next line to this one, and makes a comment of what follows it.
const CONTINUATION: &str = "...";

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    /// A name with its fields, a number, or an operator.
    Word(&'a str),
    /// What stands between quotes.
    Text(&'a str),
    Mark(char),
    EndOfLine,
    EndOfFile,
}

impl Token<'_> {
    pub fn ends_statement(self) -> bool {
        matches!(self, Self::Mark(';' | ',') | Self::EndOfLine | Self::EndOfFile)
    }
}

pub struct Tokens<'a> {
    lines: Box<dyn Iterator<Item = Line<'a>> + 'a>,
    /// The line of the last token.
    pub line: Line<'a>,
    /// Whether a blank stands before the last token.
    pub is_spaced: bool,
    /// Straight after a value, a quote transposes it and opens no string.
    follows_value: bool,
    /// What is left of that line, until its end has been given.
    rest: Option<&'a str>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let line = Line { number: 1, text: "" };
        Self {
            lines: Box::new(lines(text)),
            line,
            is_spaced: true,
            follows_value: false,
            rest: None,
        }
    }

    /// The first token of the next statement that is not empty.
    pub fn opening(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let token = self.take()?;
            if token == Token::EndOfFile || !token.ends_statement() {
                return Ok(token);
            }
        }
    }

    pub fn take(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let (rest, is_new_line) = match self.rest.take() {
                Some(rest) => (rest, false),
                None if self.advance()? => (self.line.text, true),
                None => return Ok(Token::EndOfFile),
            };
            let text = rest.trim_start_matches(is_blank);
            self.is_spaced = is_new_line || text.len() < rest.len();
            let (token, length) = match text.chars().next() {
                _ if text.starts_with(CONTINUATION) => continue,
                None => return Ok(Token::EndOfLine),
                Some(first) if COMMENTS.contains(&first) => return Ok(Token::EndOfLine),
                Some(first) if MARKS.contains(&first) => (Token::Mark(first), 1),
                Some('\'') if self.follows_value && !self.is_spaced => (Token::Mark('\''), 1),
                Some(first) if QUOTES.contains(&first) => {
                    // A doubled quote gives two strings, which is as good for skipping them.
                    let open = || self.line.error("a string has no closing quote");
                    let length = text[1..].find(first).ok_or_else(open)?;
                    (Token::Text(&text[1..length + 1]), length + 2)
                }
                Some(_) => {
                    let length = word_length(text);
                    (Token::Word(&text[..length]), length)
                }
            };
            self.rest = Some(&text[length..]);
            self.follows_value = matches!(token, Token::Word(_) | Token::Mark(']' | '}' | ')'));
            return Ok(token);
        }
    }

    /// Moves to the next line outside a block comment, if there is one. Such blocks may nest.
    fn advance(&mut self) -> Result<bool, Error> {
        let mut depth = 0_usize;
        for line in self.lines.by_ref() {
            if depth == 0 {
                self.line = line;
            }
            match line.content().strip_prefix(COMMENTS) {
                Some("{") => depth += 1,
                Some("}") if depth > 0 => depth -= 1,
                _ if depth == 0 => return Ok(true),
                _ => {}
            }
        }
        if depth == 0 { Ok(false) } else { Err(self.line.error("this block comment has no `%}`")) }
    }
}

fn word_length(text: &str) -> usize {
    let ends_word = |&(place, character): &(usize, char)| match character {
        '0'..='9' => false,
        '.' => text[place..].starts_with(CONTINUATION),
        _ => {
            is_blank(character)
                || [&MARKS[..], &QUOTES, &COMMENTS].iter().any(|set| set.contains(&character))
        }
    };
    text.char_indices().find(ends_word).map_or(text.len(), |end| end.0)
}
