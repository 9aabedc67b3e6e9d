//! Products of linear rows with variables that are linear in the columns (Sherali and Adams 1990).
//!
//! An equality times a variable is a new row. An inequality times a bound is a cut.

use std::collections::BTreeMap;

use super::lifted::{Formulation, RowProduct};
use crate::interval::Span;
use crate::row::Row;

/// The products may have this many entries for each of the formulation, and some to spare.
const MAX_GROWTH: usize = 8;
const SPARE_ENTRIES: usize = 20_000;
/// A product of an equality may call for a new term for every so many that it has already.
const TERMS_PER_NEW_TERM: usize = 3;

impl Formulation {
    /// Multiplies the rows at `places`, which are linear in the factors.
    pub(super) fn multiply_rows(&mut self, places: &[usize]) {
        let mut room = SPARE_ENTRIES + MAX_GROWTH * self.nonzeros();
        let most_terms = 2 * self.terms.len();
        // A row of two says that one variable stands for the other, which completes longer rows.
        let mut places = places.to_vec();
        places.sort_by_key(|&k| (self.rows[k].range.width() > 0.0, self.rows[k].entries.len() > 2));
        for place in places {
            let row = self.rows[place].clone();
            let (length, is_equality) = (row.entries.len(), row.range.width() == 0.0);
            for (factor, present) in self.count_products(&row) {
                let may_add = is_equality && self.terms.len() < most_terms;
                let allowed = if may_add { (present / TERMS_PER_NEW_TERM).max(1) } else { 0 };
                let is_useful = present > 1 || length == 2;
                if length > 1 && is_useful && length <= present + allowed && room >= length {
                    room -= length;
                    self.add_row_product(&row, factor);
                }
            }
        }
    }

    /// Each factor that has products with the row's columns, and how many.
    fn count_products(&self, row: &Row) -> BTreeMap<usize, usize> {
        let mut counts = BTreeMap::new();
        for factor in row.entries.iter().flat_map(|&(column, _)| self.partners(column)) {
            *counts.entry(factor).or_default() += 1;
        }
        for &(column, _) in row.entries.iter().filter(|entry| self.is_binary(entry.0)) {
            counts
                .entry(column)
                .and_modify(|count| *count += usize::from(self.term(column, column).is_none()));
        }
        counts
    }

    fn add_row_product(&mut self, row: &Row, factor: usize) {
        let entries = row.entries.iter().map(|&(column, coefficient)| {
            let (product, term) = self.product_column(column, factor);
            term.inspect(|&term| self.terms[term].is_held = [true; 2]);
            (column, product, coefficient)
        });
        let entries: Vec<_> = entries.collect();
        if row.range.width() > 0.0 {
            self.row_products.push(RowProduct { factor, entries, range: row.range });
        } else {
            let level = (row.range.lower != 0.0).then_some((factor, -row.range.lower));
            let entries = entries.into_iter().map(|(_, product, a)| (product, a)).chain(level);
            self.rows.push(Row { entries: entries.collect(), range: 0.0.into() });
        }
    }
}
