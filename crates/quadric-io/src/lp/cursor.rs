//! Looks ahead in the tokens, for labels, limits and the words that open sections.

use quadric_model::Sense;

use super::token::{Lexer, Relation, Token};
use super::variable::List;
use crate::Error;
use crate::line::Line;
use crate::number::{INFINITE, saturate};
use crate::text::{MAXIMISE, MINIMISE, is_one_of};

/// The tokens in hand: one behind, and enough ahead to tell `-1 <= -2` from `-1 <= -2 x`.
const WINDOW: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    /// Rows that a solver may hold back, but that bind like any other.
    LazyRows,
    Bounds,
    List(List),
    Sets,
    /// A list of the named things, which cannot be solved. It must be empty.
    Unsupported(&'static str),
    End,
}

/// Longer spellings come before their prefixes.
const HEADINGS: &[(&[&str], Section)] = &[
    (MINIMISE, Section::Objective(Sense::Minimise)),
    (MAXIMISE, Section::Objective(Sense::Maximise)),
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Rows),
    (&["lazy constraints", "delayed rows"], Section::LazyRows),
    (&["bounds", "bound"], Section::Bounds),
    (
        &["general constraints", "general constraint", "gencons"],
        Section::Unsupported("general constraints"),
    ),
    (&["generals", "general", "gen"], Section::List(List::Generals)),
    (&["integers", "integer", "ints", "int"], Section::List(List::Integers)),
    (&["binaries", "binary", "bin"], Section::List(List::Binaries)),
    (
        &["semi - integers", "semi - integer", "semi integers", "semi integer", "s.i."],
        Section::List(List::SemiIntegers),
    ),
    (
        &["semi - continuous", "semi continuous", "semis", "semi", "s.c."],
        Section::List(List::Semicontinuous),
    ),
    (&["sos", "sos1", "sos2"], Section::Sets),
    (&["partial integers", "partial integer", "p.i."], Section::Unsupported("partial integers")),
    (&["user cuts", "model cuts"], Section::Unsupported("user cuts")),
    (&["pwlobj"], Section::Unsupported("piecewise-linear objectives")),
    (&["scenario"], Section::Unsupported("scenarios")),
    (&["end"], Section::End),
];

/// Whether `name` would be read as something other than a name.
pub(super) fn is_reserved(name: &str) -> bool {
    is_number_word(name) || HEADINGS.iter().any(|(spellings, _)| is_one_of(name, spellings))
}

pub(super) fn is_number_word(name: &str) -> bool {
    is_one_of(name, &["inf", "infinity", "nan"])
}

pub(super) struct Cursor<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    /// A ring of tokens with their lines.
    window: [(Token<'a>, usize); WINDOW],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let (mut lexer, mut window) = (Lexer::new(text), [(Token::EndOfText, 0); WINDOW]);
        window[..WINDOW - 1].fill_with(|| lexer.next());
        Self { text, lexer, window, position: 0 }
    }

    fn slot(&self, ahead: usize) -> (Token<'a>, usize) {
        self.window[(self.position + ahead) % WINDOW]
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        debug_assert!(ahead < WINDOW - 1);
        self.slot(ahead).0
    }

    pub fn line(&self) -> usize {
        self.slot(0).1
    }

    pub fn skip(&mut self, count: usize) {
        for _ in 0..count {
            self.window[(self.position + WINDOW - 1) % WINDOW] = self.lexer.next();
            self.position += 1;
        }
    }

    pub fn take(&mut self, symbol: char) -> bool {
        let found = self.peek(0) == Token::Symbol(symbol);
        self.skip(usize::from(found));
        found
    }

    pub fn is_word(&self, ahead: usize, word: &str) -> bool {
        match self.peek(ahead) {
            Token::Name(name) => name.eq_ignore_ascii_case(word),
            token => token == Token::Symbol('-') && word == "-",
        }
    }

    pub fn starts_line(&self, ahead: usize) -> bool {
        self.peek(ahead) == Token::EndOfText
            || self.slot(ahead).1 != self.slot(ahead + WINDOW - 1).1
    }

    /// Whether the name that stands here is in the first column.
    pub fn is_flush_left(&self) -> bool {
        let Token::Name(name) = self.peek(0) else { return false };
        self.text[..name.as_ptr().addr() - self.text.as_ptr().addr()].ends_with(['\n', '\r'])
    }

    /// The section that opens here, and the number of its tokens. A keyword that is used like a
    /// variable or a label is one.
    pub fn heading(&self) -> Option<(Section, usize)> {
        let Token::Name(first) = self.peek(0) else { return None };
        let spelt = |spelling: &&&str| {
            spelling.get(..first.len()).is_some_and(|start| start.eq_ignore_ascii_case(first))
                && spelling.split(' ').enumerate().all(|(i, word)| self.is_word(i, word))
        };
        let (section, length) = HEADINGS.iter().find_map(|(spellings, section)| {
            Some((*section, spellings.iter().find(spelt)?.split(' ').count()))
        })?;
        let takes_terms =
            matches!(section, Section::Objective(_) | Section::Rows | Section::LazyRows);
        let in_use = match self.peek(length) {
            Token::Symbol(':') if takes_terms && (length > 1 || self.position == 0) => {
                return Some((section, length + 1));
            }
            Token::Relation(_) | Token::Symbol(':' | '*' | '^') => true,
            Token::Symbol('+' | '-') => !takes_terms && !self.starts_line(length),
            _ => self.is_word(length, "free") && !self.starts_line(length),
        };
        (!in_use).then_some((section, length))
    }

    pub fn at_label(&self) -> bool {
        matches!((self.peek(0), self.peek(1)), (Token::Name(_), Token::Symbol(':')))
    }

    pub fn label(&mut self) -> Option<&'a str> {
        let (true, Token::Name(name)) = (self.at_label(), self.peek(0)) else { return None };
        self.skip(2);
        Some(name)
    }

    /// The product of any signs that stand here.
    pub fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Token::Symbol(sign @ ('+' | '-')) = self.peek(0) {
            product = Some(product.unwrap_or(1.0) * if sign == '-' { -1.0 } else { 1.0 });
            self.skip(1);
        }
        product
    }

    pub fn relation(&mut self) -> Option<Relation> {
        let Token::Relation(relation) = self.peek(0) else { return None };
        self.skip(1);
        Some(relation)
    }

    /// The signed number or infinity that stands `ahead`, and the number of its tokens.
    pub fn peek_limit(&self, ahead: usize) -> Option<(f64, usize)> {
        let (sign, signs) = match self.peek(ahead) {
            Token::Symbol('-') => (-1.0, 1),
            Token::Symbol('+') => (1.0, 1),
            _ => (1.0, 0),
        };
        let size = match self.peek(ahead + signs) {
            Token::Number(size) => saturate(size, INFINITE),
            _ if self.is_word(ahead + signs, "inf") || self.is_word(ahead + signs, "infinity") => {
                f64::INFINITY
            }
            _ => return None,
        };
        Some((sign * size, signs + 1))
    }

    pub fn error(&self, cause: impl ToString) -> Error {
        Error::at(self.line(), cause)
    }

    pub fn expected(&self, what: &str) -> Error {
        match (self.peek(0), &self.lexer.fault) {
            (Token::Fault, Some(fault)) => fault.clone(),
            (Token::EndOfText, _) => self.error(format!("the file ends early: expected {what}")),
            (found, _) => self.error(format!("expected {what}, found {found}")),
        }
    }
}

/// Whether a text with this first line is LP.
pub(crate) fn opens(first: Line) -> bool {
    matches!(Cursor::new(first.text).heading(), Some((Section::Objective(_), _)))
}
