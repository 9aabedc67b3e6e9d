//! The factors `R L⁻¹ K = U` of a square matrix `K`, with the update of Forrest and Tomlin (1972).
//!
//! Rows and columns are numbered by *slots*, in pivot order, so `L` and `U` are plainly triangular.
//! An update opens one more slot. Its row of `U` is a combination of earlier rows, recorded in `R`,
//! and its column is the *spike*, `R L⁻¹` times the new column. The slot that it replaces gets an
//! inverse pivot of zero, which hides that row and column with no entry being moved.

use super::elimination::Elimination;
use crate::reuse::clone_in_place;
use crate::sparse::{Entry, NONE, Packed, Vector, dot};

/// Rounding gathers with each update, however sparse they are.
pub(crate) const MAX_UPDATES: usize = 200;

#[derive(Debug, Default)]
pub(crate) struct Factor {
    lower_columns: Packed,
    lower_rows: Packed,
    /// The spikes follow the columns of the first factorisation.
    upper_columns: Packed,
    /// Without the spikes.
    upper_rows: Packed,
    inverse_pivots: Vec<f64>,
    /// The rows of `R`, one for each update.
    etas: Packed,
    /// What the updates have added to the work of the solves so far.
    burden: usize,
    /// The half-finished solves of the entering column and the leaving row.
    spike: Vec<Entry>,
    eta: Vec<Entry>,
}

clone_in_place!(Factor: lower_columns, lower_rows, upper_columns, upper_rows, inverse_pivots, etas,
    burden; except spike, eta);

impl Factor {
    /// Takes the factors of the rows and columns that were pivoted on. Returns the work.
    pub fn load(&mut self, elimination: &Elimination) -> usize {
        let Elimination { steps, row_steps, column_steps, .. } = elimination;
        renumber(&steps.lower, row_steps, &mut self.lower_columns);
        renumber(&steps.upper, column_steps, &mut self.upper_rows);
        self.lower_rows.transpose(&self.lower_columns, steps.pivots.len());
        self.upper_columns.transpose(&self.upper_rows, steps.pivots.len());
        self.inverse_pivots.clear();
        self.inverse_pivots.extend(steps.pivots.iter().map(|pivot| pivot.value.recip()));
        self.etas.clear();
        self.burden = 0;
        10 * (steps.lower.nonzeros() + steps.upper.nonzeros()) + 20 * self.slots()
    }

    pub fn slots(&self) -> usize {
        self.inverse_pivots.len()
    }

    pub fn updates(&self) -> usize {
        self.etas.lines()
    }

    pub fn burden(&self) -> usize {
        self.burden
    }

    fn spike_nonzeros(&self) -> usize {
        self.upper_columns.nonzeros() - self.upper_rows.nonzeros()
    }

    /// Solves `Kx = b` in place, dropping entries up to `tiny`. With `for_update`, `b` is the
    /// column that the next update brings in. Returns the work.
    pub fn solve(&mut self, x: &mut Vector, tiny: f64, for_update: bool) -> usize {
        let first = self.lower_columns.lines();
        let mut work = self.etas.nonzeros() + 4 * self.updates() + self.slots() / 16;
        x.ascend(first, |x, slot| work += substitute(x, slot, 1.0, &self.lower_columns, tiny));
        for update in 0..self.updates() {
            let sum = dot(self.etas.line(update), x.dense());
            if sum != 0.0 {
                x.set(first + update, x.get(first + update) + sum);
            }
        }
        if for_update {
            gather(x, &self.inverse_pivots, tiny, &mut self.spike);
        }
        x.descend(self.slots(), |x, slot| {
            work += substitute(x, slot, self.inverse_pivots[slot], &self.upper_columns, tiny);
        });
        work
    }

    /// Solves `K'y = b` in place, dropping entries up to `tiny`. With `for_update`, `b` belongs to
    /// the row that the next update changes. Returns the work.
    pub fn solve_transposed(&mut self, y: &mut Vector, tiny: f64, for_update: bool) -> usize {
        let first = self.lower_columns.lines();
        let mut work = self.spike_nonzeros() + 6 * self.updates() + self.slots() / 16;
        y.ascend(first, |y, slot| {
            work += substitute(y, slot, self.inverse_pivots[slot], &self.upper_rows, tiny);
        });
        for slot in first..self.slots() {
            let rest = y.get(slot) - dot(self.upper_columns.line(slot), y.dense());
            let value = rest * self.inverse_pivots[slot];
            if value.abs() > tiny { y.set(slot, value) } else { y.remove(slot) }
        }
        if for_update {
            gather(y, &self.inverse_pivots, 0.0, &mut self.eta);
        }
        for update in (0..self.updates()).rev() {
            let value = y.get(first + update);
            if value.abs() > tiny {
                work += y.add_line(value, self.etas.line(update), 0);
            }
        }
        y.descend(first, |y, slot| work += substitute(y, slot, 1.0, &self.lower_rows, tiny));
        work
    }

    /// Replaces the column in `slot`, where the solution for the new column is `pivot`.
    pub fn replace(&mut self, slot: usize, pivot: f64) {
        let diagonal = std::mem::take(&mut self.inverse_pivots[slot]).recip();
        self.append(diagonal, pivot);
    }

    /// Adds a row and a column. That is to replace the column `−e` of a row that was left out.
    pub fn border(&mut self, pivot: f64) {
        self.append(-1.0, pivot);
    }

    fn append(&mut self, old_diagonal: f64, pivot: f64) {
        self.eta.iter().for_each(|&(slot, value)| self.etas.push(slot, old_diagonal * value));
        self.etas.close();
        self.spike.iter().for_each(|&(slot, value)| self.upper_columns.push(slot, value));
        self.upper_columns.close();
        self.inverse_pivots.push((old_diagonal * pivot).recip());
        // An iteration has two solves with `K`, and one with its transpose.
        self.burden += 3 * self.etas.nonzeros() + 3 * self.spike_nonzeros() + 14 * self.updates();
    }
}

/// One step of a triangular solve: finishes `x[slot]`, and takes its share from the rest.
#[inline(always)]
fn substitute(x: &mut Vector, slot: usize, inverse_pivot: f64, lines: &Packed, tiny: f64) -> usize {
    let value = x.get(slot) * inverse_pivot;
    if value.abs() > tiny {
        x.set(slot, value);
        x.add_line(-value, lines.line(slot), 0)
    } else {
        x.remove(slot);
        4
    }
}

/// Lists the entries of `x` in slots that have not been replaced.
fn gather(x: &Vector, inverse_pivots: &[f64], tiny: f64, list: &mut Vec<Entry>) {
    list.clear();
    x.for_each(|slot, value| {
        if value.abs() > tiny && inverse_pivots[slot] != 0.0 {
            list.push((slot, value));
        }
    });
}

/// Copies `source` with its indices turned to slots, less the entries that have none.
fn renumber(source: &Packed, slots: &[usize], target: &mut Packed) {
    target.clear();
    for line in 0..source.lines() {
        for &(index, value) in source.line(line) {
            if slots[index] != NONE && value != 0.0 {
                target.push(slots[index], value);
            }
        }
        target.close();
    }
}
