//! What the sections of an LP file state of a variable, and the kind and bounds that this comes to.

use quadric_model::{Interval, Kind};

use crate::Error;
use crate::assembly::{BINARY, kind, within_binary};
use crate::text::quote;
use crate::warning::Warnings;

/// A section that lists variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum List {
    Generals,
    /// Like `Generals`, but readers disagree on the default bounds.
    Integers,
    Binaries,
    Semicontinuous,
    SemiIntegers,
}

pub struct Variable<'a> {
    pub name: &'a str,
    pub bounds: Interval,
    /// The lines that state its lower and its upper bound.
    pub stated: [Option<usize>; 2],
    /// The sections that list it, each with its line.
    pub lists: Vec<(List, usize)>,
    /// The least value above zero, which Xpress states in the list: `x >= 2`.
    pub threshold: Option<f64>,
}

impl<'a> Variable<'a> {
    pub fn new(name: &'a str) -> Self {
        Self { name, bounds: (0.0..).into(), stated: [None; 2], lists: Vec::new(), threshold: None }
    }

    fn line_in(&self, lists: &[List]) -> Option<usize> {
        self.lists.iter().find(|entry| lists.contains(&entry.0)).map(|entry| entry.1)
    }

    /// The kind and the bounds, once the whole file has been read.
    pub fn finish(&self, warnings: &mut Warnings) -> Result<(Kind, Interval), Error> {
        let (mut bounds, [lower_line, upper_line]) = (self.bounds, self.stated);
        let mut doubt = |kind, line, doubt: &str| {
            warnings.add(kind, line, || format!("{} {doubt}", quote(self.name)));
        };
        let mut semi_line = self.line_in(&[List::Semicontinuous, List::SemiIntegers]);
        match (semi_line, self.threshold) {
            (Some(line), Some(_)) if bounds.lower.min(bounds.upper) < 0.0 => {
                let cause = "has a threshold and a negative bound, which is not supported";
                return Err(Error::at(line, format!("{} {cause}", quote(self.name))));
            }
            (Some(_), Some(threshold)) => {
                // Beside a threshold the bounds always hold, so they may rule zero out.
                semi_line = semi_line.filter(|_| bounds.lower == 0.0);
                bounds.lower = bounds.lower.max(threshold);
            }
            (Some(_), None) if lower_line.is_none() => doubt(
                "no threshold",
                semi_line,
                "is semicontinuous and has no lower bound, so that is 0, as in Gurobi and CPLEX; \
                 Xpress takes 1",
            ),
            _ if lower_line.is_none() && bounds.upper < 0.0 => doubt(
                "negative bound",
                upper_line,
                "has a negative upper bound and keeps the lower bound 0, so the model is \
                 infeasible; state a lower bound, such as -inf",
            ),
            _ => {}
        }
        if let line @ Some(_) = self.line_in(&[List::Binaries]) {
            if bounds.lower < BINARY.lower || (upper_line.is_some() && bounds.upper > BINARY.upper)
            {
                doubt(
                    "wide binary",
                    line,
                    "is binary, so its wider bounds are cut to 0 and 1, as in Gurobi, SCIP and \
                     Xpress; CPLEX and HiGHS keep them",
                );
            }
            bounds = within_binary(bounds);
        } else if let (line @ Some(_), [None, None]) =
            (self.line_in(&[List::Integers]), self.stated)
        {
            doubt(
                "bare integer",
                line,
                "is under `Integers` with no bounds, and has no upper one, as in Gurobi, SCIP and \
                 HiGHS; CPLEX and Xpress make it binary",
            );
        }
        let is_integer = self.lists.iter().any(|entry| entry.0 != List::Semicontinuous);
        Ok((kind(is_integer, semi_line.is_some()), bounds))
    }
}
