//! The public face: a program, its basis, and the results of its last solve.

use quadric_core::Budget;

use crate::basis::Basis;
use crate::error::Error;
use crate::method::{Method, PIVOT_FLOORS, Workspace};
use crate::options::Options;
use crate::program::Program;
use crate::reuse::clone_in_place;
use crate::solution::{Solution, unscale_weights};
use crate::status::{Place, Status};

/// The program `min c'x` with `lower ≤ x ≤ upper` and `lower ≤ Ax ≤ upper`, and a basis of it.
///
/// Any bound may be infinite. The results are those of the last solve, whatever has been changed
/// since. `clone_from` reuses the buffers of its target, and the copy solves exactly as its source
/// would.
#[derive(Debug, Default)]
pub struct Simplex {
    program: Program,
    basis: Basis,
    edge_weights: Vec<f64>,
    solution: Solution,
    space: Workspace,
    kept_rows: Vec<usize>,
    tableau_row: Vec<f64>,
}

clone_in_place!(Simplex: program, basis, edge_weights, solution; except space, kept_rows, tableau_row);

impl Simplex {
    /// A program with no columns and no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a nonbasic column that is in no row yet, and returns its index.
    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64) -> Result<usize, Error> {
        let column = self.columns();
        check_cost(column, cost)?;
        check_bounds(lower, upper)?;
        self.program.add_column(cost, lower, upper);
        self.basis.places.insert(column, Place::Free);
        self.basis.factorised = false;
        self.edge_weights.clear();
        Ok(column)
    }

    /// Adds a basic row of `(column, coefficient)` entries, and returns its index. The entries
    /// of a repeated column are summed.
    pub fn add_row(
        &mut self,
        entries: &[(usize, f64)],
        lower: f64,
        upper: f64,
    ) -> Result<usize, Error> {
        check_bounds(lower, upper)?;
        self.program.add_row(entries, lower, upper)?;
        self.basis.add_row();
        Ok(self.rows() - 1)
    }

    /// Replaces the entries and the limits of a row, which keeps its place in the basis.
    pub fn replace_row(
        &mut self,
        row: usize,
        entries: &[(usize, f64)],
        lower: f64,
        upper: f64,
    ) -> Result<(), Error> {
        if row >= self.rows() {
            return Err(Error::NoSuchRow(row));
        }
        check_bounds(lower, upper)?;
        if self.program.replace_row(row, entries, lower, upper)? {
            self.basis.touch_row(row);
        }
        Ok(())
    }

    /// Keeps the rows for which `keep` is true, in order. It is asked once about each row, in
    /// order. If a tight row goes, the next solve repairs the basis.
    pub fn retain_rows(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let n = self.columns();
        self.kept_rows.clear();
        self.kept_rows.extend((0..self.program.rows.len()).filter(|&row| keep(row)));
        if self.kept_rows.len() == self.rows() {
            return;
        }
        self.edge_weights.resize(self.program.variables(), 1.0);
        for (new, &old) in self.kept_rows.iter().enumerate() {
            self.basis.places[n + new] = self.basis.places[n + old];
            self.edge_weights[n + new] = self.edge_weights[n + old];
        }
        self.program.retain_rows(&self.kept_rows);
        self.basis.places.truncate(self.program.variables());
        self.edge_weights.truncate(self.program.variables());
        self.basis.factorised = false;
    }

    /// Sets the bounds of a column. If `lower > upper`, the program is infeasible.
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) -> Result<(), Error> {
        let variable = self.program.columns.get_mut(column).ok_or(Error::NoSuchColumn(column))?;
        check_bounds(lower, upper)?;
        (variable.lower, variable.upper) = (lower, upper);
        Ok(())
    }

    /// Sets the cost of a column.
    pub fn set_cost(&mut self, column: usize, cost: f64) -> Result<(), Error> {
        let stored = self.program.costs.get_mut(column).ok_or(Error::NoSuchColumn(column))?;
        check_cost(column, cost)?;
        *stored = cost;
        Ok(())
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.program.columns.len()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.program.rows.len()
    }

    /// Solves from the present basis. Of `budget`, only the clock and the cancel switch count.
    pub fn solve(&mut self, options: &Options, budget: &Budget) -> Status {
        (self.basis.work, self.solution.iterations) = (0, 0);
        let status = self.attempt(options, budget, self.program.needs_scaling());
        if status != Status::Stalled {
            return status;
        }
        // The basis or the scales may be at fault, so start again with neither.
        let (columns, rows) = self.basis.places.split_at_mut(self.program.columns.len());
        columns.fill(Place::Free);
        rows.fill(Place::Basic);
        self.attempt(options, budget, true)
    }

    fn attempt(&mut self, options: &Options, budget: &Budget, rescale: bool) -> Status {
        if rescale {
            self.basis.work += self.program.scale();
            self.basis.factorised = false;
            self.edge_weights.clear();
        }
        self.basis.work += self.program.transpose();
        self.edge_weights.resize(self.program.variables(), 1.0);
        let mut method = Method {
            program: &self.program,
            basis: &mut self.basis,
            edge_weights: &mut self.edge_weights,
            space: &mut self.space,
            budget,
            iteration_limit: options.iterations,
            iterations: self.solution.iterations,
            passes: 0,
            degenerate_steps: 0,
            pivot_floors: &PIVOT_FLOORS,
            bounds_perturbed: false,
            ray_sign: 0.0,
        };
        let status = method.solve(options);
        self.solution.record(&mut method, status)
    }

    /// `c'x` at [`Self::values`]; after [`Status::Cutoff`], the bound that passed the cutoff.
    pub fn objective(&self) -> f64 {
        self.solution.objective
    }

    /// The point `x` of the last basis. It need not be feasible unless the status was optimal.
    pub fn values(&self) -> &[f64] {
        &self.solution.values
    }

    /// `Ax` at that point. A tight row has exactly its limit.
    pub fn activities(&self) -> &[f64] {
        &self.solution.activities
    }

    /// The multipliers `y` of the last basis under the true costs, whatever the status. One is
    /// positive where a row is at its lower limit, and never has the sign of an infinite limit.
    pub fn multipliers(&self) -> &[f64] {
        &self.solution.multipliers
    }

    /// `c − A'y`, for those multipliers.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.solution.reduced_costs
    }

    /// After [`Status::Infeasible`], multipliers whose dual value is positive when `c = 0`.
    /// There are none if the cause is a lower bound or limit above its own upper one.
    pub fn farkas_ray(&self) -> Option<&[f64]> {
        (self.solution.proved == Some(Status::Infeasible)).then_some(&self.solution.ray)
    }

    /// After [`Status::Unbounded`], a direction that stays feasible while the objective falls.
    pub fn ray(&self) -> Option<&[f64]> {
        (self.solution.proved == Some(Status::Unbounded)).then_some(&self.solution.ray)
    }

    /// Where the present basis puts each column.
    pub fn column_places(&self) -> &[Place] {
        &self.basis.places[..self.columns()]
    }

    /// Where the present basis puts the activity of each row.
    pub fn row_places(&self) -> &[Place] {
        &self.basis.places[self.columns()..]
    }

    /// Sets the basis that the next solve starts from. That solve repairs whatever is wrong with
    /// it: the number of basic places, a singular matrix, or a place at an infinite bound.
    pub fn set_basis(&mut self, columns: &[Place], rows: &[Place]) -> Result<(), Error> {
        if (columns.len(), rows.len()) != (self.columns(), self.rows()) {
            return Err(Error::BasisSize { columns: self.columns(), rows: self.rows() });
        }
        let mut same = true;
        for (place, &new) in self.basis.places.iter_mut().zip(columns.iter().chain(rows)) {
            same &= (*place == Place::Basic) == (new == Place::Basic);
            *place = new;
        }
        if !same {
            self.basis.factorised = false;
            self.edge_weights.clear();
        }
        Ok(())
    }

    /// For a basic column, the weights `w` of the rows that make its row of the tableau: `w'A` is
    /// 1 in that column and 0 in the other basic ones, and `w` is 0 on basic rows.
    pub fn tableau_row(&mut self, column: usize) -> Option<&[f64]> {
        let unit = self.program.columns.get(column)?.unit;
        self.basis.prepare(&self.program);
        if !self.basis.is_basic(column) {
            return None;
        }
        let weights = &mut self.space.inverse_row;
        weights.reset(self.program.rows.len());
        self.basis.inverse_row(&self.program, column, weights);
        unscale_weights(&self.program, weights, unit, &mut self.tableau_row);
        Some(&self.tableau_row)
    }

    /// The iterations of the last solve.
    pub fn iterations(&self) -> u64 {
        self.solution.iterations
    }

    /// The operations of the last solve, with its set-up. The count is the same in every run,
    /// and each takes roughly a nanosecond.
    pub fn work(&self) -> u64 {
        self.solution.work
    }
}

fn check_bounds(lower: f64, upper: f64) -> Result<(), Error> {
    if lower.is_nan() || upper.is_nan() { Err(Error::NanBound) } else { Ok(()) }
}

fn check_cost(column: usize, cost: f64) -> Result<(), Error> {
    if cost.is_finite() { Ok(()) } else { Err(Error::NonFiniteCost(column)) }
}
