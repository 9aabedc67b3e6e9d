//! Elimination of a matrix of any shape and rank: singletons first, and then the nucleus.

use super::markowitz::{Nucleus, Pivot, Steps};
use crate::reuse::refill;
use crate::sparse::{NONE, Packed};

#[derive(Debug, Default)]
pub(crate) struct Elimination {
    /// The matrix by rows, which the caller fills.
    pub rows: Packed,
    /// For each row and each column, the step that pivots on it, if any does.
    pub row_steps: Vec<usize>,
    pub column_steps: Vec<usize>,
    pub(super) steps: Steps,
    columns: Packed,
    /// The entries left in each line. A line that has been pivoted on has none.
    row_counts: Vec<usize>,
    column_counts: Vec<usize>,
    singletons: Vec<usize>,
    nucleus: Nucleus,
}

impl Elimination {
    /// Pivots until no entry left reaches `least_pivot`. Returns the work.
    pub fn run(&mut self, columns: usize, least_pivot: f64) -> usize {
        self.steps.least_pivot = least_pivot;
        let rows = self.rows.lines();
        self.columns.transpose(&self.rows, columns);
        self.row_counts.clear();
        self.row_counts.extend((0..rows).map(|i| self.rows.line(i).len()));
        self.column_counts.clear();
        self.column_counts.extend((0..columns).map(|j| self.columns.line(j).len()));
        self.steps.pivots.clear();
        self.steps.lower.clear();
        self.steps.upper.clear();

        self.take_column_singletons();
        self.take_row_singletons();
        let mut work = 12 * self.rows.nonzeros() + 20 * (rows + columns);
        if self.steps.pivots.len() < rows.min(columns) {
            let Self { rows, row_counts, column_counts, steps, .. } = self;
            work += self.nucleus.eliminate(rows, row_counts, column_counts, steps);
        }

        refill(&mut self.row_steps, rows, NONE);
        refill(&mut self.column_steps, columns, NONE);
        for (step, pivot) in self.steps.pivots.iter().enumerate() {
            (self.row_steps[pivot.row], self.column_steps[pivot.column]) = (step, step);
        }
        work
    }

    fn take_column_singletons(&mut self) {
        let Self { rows, columns, row_counts, column_counts, singletons, steps, .. } = self;
        singletons.extend((0..column_counts.len()).filter(|&j| column_counts[j] == 1));
        while let Some(column) = singletons.pop() {
            let left = columns.line(column).iter().find(|entry| row_counts[entry.0] > 0);
            let Some(&(row, value)) = left.filter(|e| e.1.abs() >= steps.least_pivot) else {
                continue;
            };
            (row_counts[row], column_counts[column]) = (0, 0);
            for &(j, entry) in rows.line(row) {
                if column_counts[j] > 0 {
                    steps.upper.push(j, entry);
                    column_counts[j] -= 1;
                    if column_counts[j] == 1 {
                        singletons.push(j);
                    }
                }
            }
            steps.close(Pivot { row, column, value });
        }
    }

    fn take_row_singletons(&mut self) {
        let Self { rows, columns, row_counts, column_counts, singletons, steps, .. } = self;
        singletons.extend((0..row_counts.len()).filter(|&i| row_counts[i] == 1));
        while let Some(row) = singletons.pop() {
            let left = rows.line(row).iter().find(|entry| column_counts[entry.0] > 0);
            let Some(&(column, value)) = left.filter(|e| e.1.abs() >= steps.least_pivot) else {
                continue;
            };
            (row_counts[row], column_counts[column]) = (0, 0);
            for &(i, entry) in columns.line(column) {
                if row_counts[i] > 0 {
                    steps.lower.push(i, entry / value);
                    row_counts[i] -= 1;
                    if row_counts[i] == 1 {
                        singletons.push(i);
                    }
                }
            }
            steps.close(Pivot { row, column, value });
        }
    }
}
