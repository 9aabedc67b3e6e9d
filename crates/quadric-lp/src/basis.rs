//! The basis `B` of `[A −I]`, and solves with it.
//!
//! Only the *kernel* is factorised: the tight rows and the basic columns. A row whose slack is
//! basic stays outside, since its activity follows from the columns. So such rows are added and
//! changed for free, and one joins the kernel only when its slack leaves the basis.

use crate::factor::{Elimination, Factor, MAX_UPDATES};
use crate::program::Program;
use crate::reuse::{clone_in_place, refill};
use crate::sparse::{Entry, NONE, Vector};
use crate::status::Place;

/// In an iteration, smaller entries are taken for rounding, which keeps the vectors sparse.
pub(crate) const TINY: f64 = 1e-14;
/// The least pivot in the factors of a basis that the iterations chose. It is below all of theirs.
pub(crate) const LEAST_PIVOT: f64 = 1e-12;
/// The least in a basis that comes from outside, or whose rows have changed. Rows that have become
/// nearly parallel would give huge multipliers, and a bound that is lost in their rounding.
const LEAST_INHERITED_PIVOT: f64 = 1e-7;

#[derive(Debug, Default)]
pub(crate) struct Basis {
    /// For the columns, and then the rows.
    pub places: Vec<Place>,
    /// Whether the factors belong to these places and this matrix.
    pub factorised: bool,
    pub work: usize,
    factor: Factor,
    /// The work of the last factorisation and of the fresh values that follow it.
    price: usize,
    row_slots: Vec<usize>,
    variable_slots: Vec<usize>,
    slot_rows: Vec<usize>,
    slot_variables: Vec<usize>,
    /// The right-hand side being gathered, by slots. It is zero between solves.
    side: Vector,
    elimination: Elimination,
    kernel_rows: Vec<usize>,
    kernel_columns: Vec<usize>,
}

clone_in_place!(Basis: places, factorised, work, factor, price, row_slots, variable_slots,
    slot_rows, slot_variables; except side, elimination, kernel_rows, kernel_columns);

impl Basis {
    #[inline]
    pub fn is_basic(&self, variable: usize) -> bool {
        self.places[variable] == Place::Basic
    }

    /// Adds a row whose slack is basic.
    pub fn add_row(&mut self) {
        self.places.push(Place::Basic);
        if self.factorised {
            self.row_slots.push(NONE);
            self.variable_slots.push(NONE);
        }
    }

    /// Notes that the coefficients of a row have changed.
    pub fn touch_row(&mut self, row: usize) {
        self.factorised = self.factorised && self.row_slots[row] == NONE;
    }

    pub fn is_updated(&self) -> bool {
        self.factor.updates() > 0
    }

    /// Whether the updates have cost as much as a new factorisation would.
    pub fn is_worn(&self) -> bool {
        self.factor.updates() >= MAX_UPDATES || self.factor.burden() > self.price
    }

    /// Makes the basis ready for solves.
    pub fn prepare(&mut self, program: &Program) {
        if !self.factorised {
            self.factorise(program, LEAST_INHERITED_PIVOT);
        } else if self.is_worn() {
            self.factorise(program, LEAST_PIVOT);
        }
        self.side.reset(self.factor.slots() + MAX_UPDATES);
    }

    /// Factorises the kernel. If it is singular or not square, the columns with no pivot leave
    /// the basis and the slacks of the rows with no pivot enter. Returns whether any did.
    pub fn factorise(&mut self, program: &Program, least_pivot: f64) -> bool {
        let n = program.columns.len();
        let mut work = self.gather_kernel(program);
        work += self.elimination.run(self.kernel_columns.len(), least_pivot);
        work += self.factor.load(&self.elimination);

        let rank = self.factor.slots();
        refill(&mut self.row_slots, program.rows.len(), NONE);
        refill(&mut self.slot_rows, rank, NONE);
        refill(&mut self.slot_variables, rank, NONE);
        for (&row, &slot) in self.kernel_rows.iter().zip(&self.elimination.row_steps) {
            self.row_slots[row] = slot;
            if slot == NONE {
                self.places[n + row] = Place::Basic
            } else {
                self.slot_rows[slot] = row
            }
        }
        for (&j, &slot) in self.kernel_columns.iter().zip(&self.elimination.column_steps) {
            self.variable_slots[j] = slot;
            if slot == NONE { self.places[j] = Place::Free } else { self.slot_variables[slot] = j }
        }
        self.side.reset(rank + MAX_UPDATES);
        self.factorised = true;
        self.work += work;
        self.price = work + 2 * program.nonzeros + 10 * program.variables();
        rank < self.kernel_rows.len().max(self.kernel_columns.len())
    }

    fn gather_kernel(&mut self, program: &Program) -> usize {
        let (columns, rows) = self.places.split_at(program.columns.len());
        self.kernel_columns.clear();
        self.kernel_columns.extend((0..columns.len()).filter(|&j| columns[j] == Place::Basic));
        self.kernel_rows.clear();
        self.kernel_rows.extend((0..rows.len()).filter(|&i| rows[i] != Place::Basic));
        // Until there are slots, this holds each basic column's index in the kernel.
        let indices = &mut self.variable_slots;
        refill(indices, self.places.len(), NONE);
        self.kernel_columns.iter().enumerate().for_each(|(index, &j)| indices[j] = index);

        let kernel = &mut self.elimination.rows;
        kernel.clear();
        let mut work = 3 * self.places.len();
        for line in self.kernel_rows.iter().map(|&i| program.by_row.line(i)) {
            let basic = line.iter().filter(|entry| indices[entry.0] != NONE);
            basic.for_each(|&(j, value)| kernel.push(indices[j], value));
            kernel.close();
            work += 4 * line.len();
        }
        work
    }

    /// Adds `factor` times a vector over the rows to the right-hand side of [`Self::solve`].
    #[inline]
    pub fn load_rows(&mut self, factor: f64, entries: &[Entry]) {
        self.work += load(&mut self.side, &self.row_slots, factor, entries);
    }

    /// Adds a vector over the variables to the right-hand side of [`Self::solve_transposed`].
    #[inline]
    pub fn load_variables(&mut self, entries: &[Entry]) {
        self.work += load(&mut self.side, &self.variable_slots, 1.0, entries);
    }

    /// Solves `Bx = b` for what was loaded, and visits the basic columns of `x`.
    #[inline]
    pub fn solve(&mut self, tiny: f64, for_update: bool, mut visit: impl FnMut(usize, f64)) {
        self.work += self.factor.solve(&mut self.side, tiny, for_update);
        let columns = self.places.len() - self.row_slots.len();
        self.side.drain(|slot, value| {
            if self.slot_variables[slot] < columns {
                visit(self.slot_variables[slot], value);
            }
        });
    }

    /// Solves `B'y = b` for what was loaded, and visits the tight rows of `y`.
    #[inline]
    pub fn solve_transposed(
        &mut self,
        tiny: f64,
        for_update: bool,
        mut visit: impl FnMut(usize, f64),
    ) {
        self.work += self.factor.solve_transposed(&mut self.side, tiny, for_update);
        let rows = &self.places[self.places.len() - self.row_slots.len()..];
        self.side.drain(|slot, value| {
            let row = self.slot_rows[slot];
            if row != NONE && rows[row] != Place::Basic && value.abs() > tiny {
                visit(row, value);
            }
        });
    }

    /// The row of `B⁻¹` that belongs to a basic variable.
    pub fn inverse_row(&mut self, program: &Program, variable: usize, weights: &mut Vector) {
        weights.clear();
        let slack = variable.checked_sub(program.columns.len());
        match slack {
            Some(row) if self.variable_slots[variable] == NONE => {
                self.load_variables(program.by_row.line(row));
            }
            _ => self.load_variables(&[(variable, 1.0)]),
        }
        self.solve_transposed(TINY, true, |row, value| weights.set(row, value));
        if let Some(row) = slack {
            weights.set(row, -1.0);
        }
    }

    /// Completes a move of some nonbasic variables with the move of the basic ones that keeps
    /// `Ax = s`. The entries of nonbasic slacks are then right only up to rounding.
    pub fn complete(&mut self, program: &Program, moves: &mut Vector, for_update: bool) {
        let n = program.columns.len();
        moves.ascend(program.variables(), |moves, j| match j.checked_sub(n) {
            None => self.load_rows(-moves.get(j), program.by_column.line(j)),
            Some(row) => {
                self.load_rows(moves.get(j), &[(row, 1.0)]);
                moves.remove(j);
            }
        });
        self.solve(TINY, for_update, |j, value| moves.set(j, value));
        moves.ascend(n, |moves, j| {
            self.work += moves.add_line(moves.get(j), program.by_column.line(j), n);
        });
    }

    /// Exchanges two variables, after `inverse_row` for the one and `complete` for the other.
    pub fn exchange(&mut self, leaving: usize, place: Place, entering: usize, pivot: f64) {
        let new_slot = self.factor.slots();
        let old_slot = std::mem::replace(&mut self.variable_slots[leaving], NONE);
        if old_slot == NONE {
            let row = leaving - (self.places.len() - self.row_slots.len());
            self.factor.border(pivot);
            self.row_slots[row] = new_slot;
            self.slot_rows.push(row);
        } else {
            self.factor.replace(old_slot, pivot);
            self.slot_rows.push(NONE);
        }
        self.variable_slots[entering] = new_slot;
        self.slot_variables.push(entering);
        (self.places[leaving], self.places[entering]) = (place, Place::Basic);
    }
}

#[inline]
fn load(side: &mut Vector, slots: &[usize], factor: f64, entries: &[Entry]) -> usize {
    for &(index, value) in entries {
        let slot = slots[index];
        if slot != NONE {
            side.set(slot, side.get(slot) + factor * value);
        }
    }
    3 * entries.len()
}
