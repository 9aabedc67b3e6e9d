//! Choices that were made for the user, who should hear of them.

use std::fmt;
use std::path::Path;

use crate::Error;

/// A form that has more than one reading, with the one taken; or a change that writing had to make.
///
/// It prints as `file:line: message`, with the parts that are known. A form that occurs many times
/// gives one warning, which counts the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(pub(crate) Error);

impl Warning {
    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self(self.0.in_file(path))
    }

    /// The file, if there was one.
    pub fn path(&self) -> Option<&Path> {
        self.0.path()
    }

    /// The line, counted from 1, if the form has one.
    pub fn line(&self) -> Option<usize> {
        self.0.line()
    }

    /// What was found, and what was made of it.
    pub fn message(&self) -> &str {
        self.0.cause()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Keeps the first warning of each kind.
#[derive(Default)]
pub(crate) struct Warnings(Vec<Tally>);

struct Tally {
    kind: &'static str,
    line: Option<usize>,
    message: String,
    repeats: usize,
}

impl Warnings {
    pub fn add(
        &mut self,
        kind: &'static str,
        line: impl Into<Option<usize>>,
        message: impl FnOnce() -> String,
    ) {
        match self.0.iter_mut().find(|tally| tally.kind == kind) {
            Some(tally) => tally.repeats += 1,
            None => self.0.push(Tally { kind, line: line.into(), message: message(), repeats: 0 }),
        }
    }

    /// The warnings in the order of their lines.
    pub fn finish(mut self) -> Vec<Warning> {
        self.0.sort_by_key(|tally| tally.line);
        let warning = |Tally { line, mut message, repeats, .. }| {
            if repeats > 0 {
                message += &format!(" (and {repeats} more of the kind)");
            }
            Warning(line.map_or_else(|| Error::new(&message), |line| Error::at(line, &message)))
        };
        self.0.into_iter().map(warning).collect()
    }
}
