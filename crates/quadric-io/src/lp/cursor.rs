//! Looks ahead in the tokens, for labels, limits and the words that open sections.

use super::token::{Relation, Token};
use crate::Error;

/// By custom, a limit of this size or more is no limit.
const INFINITE: f64 = 1e20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Minimise,
    Maximise,
    Rows,
    Bounds,
    /// A list of the named things, which cannot be solved. It must be empty.
    Unsupported(&'static str),
    End,
}

/// Longer spellings come before their prefixes.
const HEADINGS: &[(&[&str], Section)] = &[
    (&["minimize", "minimise", "minimum", "min"], Section::Minimise),
    (&["maximize", "maximise", "maximum", "max"], Section::Maximise),
    (&["subject to", "such that", "s.t.", "st.", "st", "lazy constraints"], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints"], Section::Unsupported("general constraints")),
    (
        &["generals", "general", "gen", "integers", "integer"],
        Section::Unsupported("integer variables"),
    ),
    (&["binaries", "binary", "bin"], Section::Unsupported("binary variables")),
    (&["semi - continuous", "semis", "semi"], Section::Unsupported("semi-continuous variables")),
    (&["sos"], Section::Unsupported("SOS constraints")),
    (&["user cuts"], Section::Unsupported("user cuts")),
    (&["pwlobj"], Section::Unsupported("piecewise-linear objectives")),
    (&["end"], Section::End),
];

/// Whether `name` would be read as something other than a name.
pub(super) fn is_reserved(name: &str) -> bool {
    let mut headings = HEADINGS.iter().flat_map(|(spellings, _)| *spellings);
    is_number_word(name) || headings.any(|heading| heading.eq_ignore_ascii_case(name))
}

pub(super) fn is_number_word(name: &str) -> bool {
    ["inf", "infinity", "nan"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

pub(super) struct Cursor<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: Vec<(Token<'a>, usize)>) -> Self {
        Self { tokens, position: 0 }
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens.get(self.position + ahead).map_or(Token::EndOfText, |token| token.0)
    }

    pub fn skip(&mut self, count: usize) {
        self.position += count;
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
        let line = |index: usize| self.tokens.get(index).map(|token| token.1);
        let index = self.position + ahead;
        index == 0 || line(index) != line(index - 1)
    }

    /// The section that opens here, and the number of its tokens. A keyword that is used like a
    /// variable or a label is one.
    pub fn heading(&self) -> Option<(Section, usize)> {
        let spelt = |spelling: &&&str| {
            spelling.split(' ').enumerate().all(|(i, word)| self.is_word(i, word))
        };
        let (section, length) = HEADINGS.iter().find_map(|(spellings, section)| {
            Some((*section, spellings.iter().find(spelt)?.split(' ').count()))
        })?;
        let takes_terms = matches!(section, Section::Minimise | Section::Maximise | Section::Rows);
        let in_use = match self.peek(length) {
            Token::Symbol(':') if takes_terms && (length > 1 || self.position == 0) => {
                return Some((section, length + 1));
            }
            Token::Relation(_) | Token::Symbol(':' | '*' | '^') => true,
            Token::Symbol('+' | '-') => !takes_terms && !self.starts_line(length),
            _ => self.is_word(length, "free"),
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
            Token::Number(size) if size < INFINITE => size,
            Token::Number(_) => f64::INFINITY,
            _ if self.is_word(ahead + signs, "inf") || self.is_word(ahead + signs, "infinity") => {
                f64::INFINITY
            }
            _ => return None,
        };
        Some((sign * size, signs + 1))
    }

    pub fn error(&self, cause: impl ToString) -> Error {
        let token = self.tokens.get(self.position).or(self.tokens.last());
        Error::at(token.map_or(1, |token| token.1), cause)
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.peek(0) {
            Token::EndOfText => self.error(format!("the file ends early: expected {what}")),
            found => self.error(format!("expected {what}, found {found}")),
        }
    }
}
