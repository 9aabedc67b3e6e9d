use quadric_model::Interval;

use crate::interval::{Span, WHOLE, between};

/// A linear constraint on the columns of a formulation. A column may appear twice.
#[derive(Debug, PartialEq)]
pub struct Row {
    pub entries: Vec<(usize, f64)>,
    pub range: Interval,
}

impl Row {
    /// The entries add up to `level` or more.
    pub(crate) fn at_least(entries: Vec<(usize, f64)>, level: f64) -> Self {
        Self { entries, range: between(level, f64::INFINITY) }
    }

    /// Makes it a row that says nothing, and keeps its buffer.
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.range = WHOLE;
    }

    /// Leaves each column once, and none with a zero.
    pub(crate) fn merge(&mut self) {
        self.entries.sort_by_key(|entry| entry.0);
        self.entries.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        self.entries.retain(|entry| entry.1 != 0.0);
    }

    pub(crate) fn activity(&self, x: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, weight)| weight * x[column]).sum()
    }

    /// How far it is from holding at `x`, and the size of its terms there.
    pub fn violation(&self, x: &[f64]) -> (f64, f64) {
        let terms = self.entries.iter().map(|&(column, weight)| weight * x[column]);
        let (sum, size) =
            terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        ((self.range.nearest(sum) - sum).abs(), size)
    }
}

impl Default for Row {
    fn default() -> Self {
        Self { entries: Vec::new(), range: WHOLE }
    }
}

impl Clone for Row {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), range: self.range }
    }

    fn clone_from(&mut self, source: &Self) {
        self.entries.clone_from(&source.entries);
        self.range = source.range;
    }
}
