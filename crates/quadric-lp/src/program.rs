//! The linear program, with its matrix scaled and stored both by rows and by columns.
//!
//! The method sees `n + m` variables: the `n` columns, and then a slack `s = Ax` for each row.

use crate::error::Error;
use crate::reuse::{clone_in_place, refill};
use crate::scaling::{Balance, ceiling, exponent, row_unit};
use crate::sparse::{Entry, Pool};

/// Scales are chosen anew once the strain has doubled, and has grown by this much for each row.
const STRAIN_PER_ROW: u64 = 8;
/// In a small program, one row whose entries span 2^16 is not yet worth new scales.
const STRAIN_ALLOWED: u64 = 256;
/// They are also chosen anew once bounds have shrunk this many binary orders below their unit.
const EXCESS_ORDERS: i32 = 6;

/// Bounds in the user's units, and what one scaled unit is worth in those.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub unit: f64,
}

impl Variable {
    /// The bound at which `slope` times the variable is least.
    pub fn bound_for(&self, slope: f64) -> f64 {
        if slope > 0.0 { self.lower } else { self.upper }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// In the user's units.
    pub costs: Vec<f64>,
    pub columns: Vec<Variable>,
    pub rows: Vec<Variable>,
    pub by_row: Pool,
    /// Up to date only while `transposed` is set.
    pub by_column: Pool,
    pub nonzeros: usize,
    transposed: bool,
    /// How badly the rows are scaled, in sum: now, and when the scales were chosen.
    strain: u64,
    strain_when_scaled: Option<u64>,
    /// The row that is being added, or that replaces another.
    staged: Vec<Entry>,
    spare: Pool,
    counts: Vec<usize>,
    balance: Balance,
}

clone_in_place!(Program: costs, columns, rows, by_row, by_column, nonzeros, transposed, strain,
    strain_when_scaled; except staged, spare, counts, balance);

impl Program {
    pub fn variables(&self) -> usize {
        self.columns.len() + self.rows.len()
    }

    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64) {
        self.costs.push(cost);
        self.columns.push(Variable { lower, upper, unit: 1.0 });
        self.transposed = false;
    }

    pub fn add_row(&mut self, entries: &[Entry], lower: f64, upper: f64) -> Result<(), Error> {
        let (unit, strain) = self.stage(entries)?;
        self.strain += strain;
        self.by_row.open(self.staged.len());
        self.rows.push(Variable { lower, upper, unit });
        self.insert_staged(self.rows.len() - 1);
        Ok(())
    }

    /// Returns whether the scaled coefficients changed.
    pub fn replace_row(
        &mut self,
        row: usize,
        entries: &[Entry],
        lower: f64,
        upper: f64,
    ) -> Result<bool, Error> {
        let (unit, strain) = self.stage(entries)?;
        self.rows[row] = Variable { lower, upper, unit };
        let old = self.by_row.line(row);
        if old == self.staged {
            return Ok(false);
        }
        self.strain = self.strain + strain - strain_of(old);
        self.nonzeros -= old.len();
        if self.transposed {
            for &(column, _) in old {
                self.by_column.take(column, row);
            }
        }
        self.by_row.empty(row);
        self.insert_staged(row);
        Ok(true)
    }

    /// Keeps the rows listed, which are in order.
    pub fn retain_rows(&mut self, kept: &[usize]) {
        std::mem::swap(&mut self.by_row, &mut self.spare);
        self.by_row.clear();
        (self.nonzeros, self.strain, self.transposed) = (0, 0, false);
        for (new, &old) in kept.iter().enumerate() {
            let line = self.spare.line(old);
            self.by_row.open(line.len());
            line.iter().for_each(|&entry| self.by_row.push(new, entry));
            self.rows[new] = self.rows[old];
            self.nonzeros += line.len();
            self.strain += strain_of(line);
        }
        self.rows.truncate(kept.len());
    }

    /// Checks, sorts, merges and scales a row into `staged`. Returns its unit and strain.
    fn stage(&mut self, entries: &[Entry]) -> Result<(f64, u64), Error> {
        let Self { staged, columns, .. } = self;
        staged.clear();
        staged.extend_from_slice(entries);
        staged.sort_unstable_by_key(|entry| entry.0);
        staged.dedup_by(|next, first| {
            let repeated = next.0 == first.0;
            if repeated {
                first.1 += next.1;
            }
            repeated
        });
        for &(column, value) in staged.iter() {
            if column >= columns.len() {
                return Err(Error::NoSuchColumn(column));
            } else if !value.is_finite() {
                return Err(Error::NonFiniteCoefficient(column));
            }
        }
        staged.retain(|entry| entry.1 != 0.0);
        let unit = scale_row(staged, columns);
        Ok((unit, strain_of(staged)))
    }

    fn insert_staged(&mut self, row: usize) {
        self.nonzeros += self.staged.len();
        for &(column, value) in &self.staged {
            self.by_row.push(row, (column, value));
            if self.transposed {
                self.by_column.push(column, (row, value));
            }
        }
    }

    /// Whether the program has moved far from the one that the scales were chosen for.
    pub fn needs_scaling(&self) -> bool {
        let allowed = STRAIN_ALLOWED + STRAIN_PER_ROW * self.rows.len() as u64;
        self.strain_when_scaled.is_none_or(|then| self.strain > 2 * then + allowed)
            || self
                .columns
                .iter()
                .any(|x| exponent(x.unit) > ceiling(x.lower, x.upper) + EXCESS_ORDERS)
    }

    /// Balances the columns, and then gives each row a largest entry near one. Returns the work.
    pub fn scale(&mut self) -> usize {
        for (i, row) in self.rows.iter().enumerate() {
            for (j, value) in self.by_row.line_mut(i) {
                *value *= row.unit / self.columns[*j].unit;
            }
        }
        let rows = (0..self.rows.len()).map(|i| self.by_row.line(i));
        self.balance.solve(rows, self.columns.iter().map(|x| ceiling(x.lower, x.upper)));
        let units = self.balance.units();
        self.columns.iter_mut().zip(units).for_each(|(column, unit)| column.unit = unit);
        self.strain = 0;
        for (i, row) in self.rows.iter_mut().enumerate() {
            row.unit = scale_row(self.by_row.line_mut(i), &self.columns);
            self.strain += strain_of(self.by_row.line(i));
        }
        (self.strain_when_scaled, self.transposed) = (Some(self.strain), false);
        25 * self.nonzeros
    }

    /// Brings `by_column` up to date. Returns the work.
    pub fn transpose(&mut self) -> usize {
        if std::mem::replace(&mut self.transposed, true) {
            return 0;
        }
        refill(&mut self.counts, self.columns.len(), 0);
        for i in 0..self.rows.len() {
            self.by_row.line(i).iter().for_each(|&(j, _)| self.counts[j] += 1);
        }
        self.by_column.clear();
        // The spare room is for the next few cuts.
        self.counts.iter().for_each(|count| self.by_column.open(count + 2));
        for i in 0..self.rows.len() {
            self.by_row.line(i).iter().for_each(|&(j, value)| self.by_column.push(j, (i, value)));
        }
        5 * self.nonzeros
    }
}

/// Scales a row that is in the user's units, and returns its unit.
fn scale_row(row: &mut [Entry], columns: &[Variable]) -> f64 {
    let (unit, _) = row_unit(row, |j| columns[j].unit);
    row.iter_mut().for_each(|(j, value)| *value *= columns[*j].unit / unit);
    unit
}

fn strain_of(scaled: &[Entry]) -> u64 {
    row_unit(scaled, |_| 1.0).1
}
