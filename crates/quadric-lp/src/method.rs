//! The state of one solve, and the steps that primal and dual iterations share.

use quadric_core::{Budget, Stop};

use crate::basis::{Basis, LEAST_PIVOT};
use crate::iterate::Iterate;
use crate::program::Program;
use crate::ratio::LongStep;
use crate::sparse::Vector;
use crate::status::Status;

/// The least pivot that is taken while there is a choice, and the least that is taken at all.
pub(crate) const PIVOT_FLOORS: [f64; 2] = [1e-8, 1e-11];
/// The pivot is computed twice. With updated factors, the two must agree to this share.
const UPDATED_AGREEMENT: f64 = 1e-8;
/// With fresh factors nothing better can be had, unless the pivot is mere rounding.
const FRESH_AGREEMENT: f64 = 1e-3;
/// Reading the clock costs as much as a small iteration, so it is read once in this many.
const CLOCK_PERIOD: u64 = 16;
/// No sound solve comes near this many passes of a loop for each variable.
const PASSES_PER_VARIABLE: u64 = 100;

/// Why a run of iterations ended before it had removed every violation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exit {
    /// The solve is over.
    End(Status),
    /// The objective passed the cutoff, but perhaps only with shifted costs.
    Cutoff,
    /// The basis was singular and has been repaired, so it may be feasible in neither sense.
    Repaired,
}

/// The buffers of a solve. Nothing in them matters to the next.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub iterate: Iterate,
    /// The leaving variable's row of `B⁻¹`.
    pub inverse_row: Vector,
    /// That times `[A −I]`.
    pub pivot_row: Vector,
    /// `B⁻¹` times the entering column, with −1 for the entering variable itself.
    pub pivot_column: Vector,
    /// Any other vector over the variables. It is zero between uses.
    pub spare: Vector,
    /// The squared violations, primal or dual, among which pricing chooses.
    pub violations: Vector,
    pub long_step: LongStep,
    pub devex_weights: Vec<f64>,
    pub tight_rows: Vec<usize>,
}

pub(crate) struct Method<'a> {
    pub program: &'a Program,
    pub basis: &'a mut Basis,
    /// For each basic variable, an estimate of the squared norm of its row of `B⁻¹`.
    pub edge_weights: &'a mut [f64],
    pub space: &'a mut Workspace,
    pub budget: &'a Budget,
    pub iteration_limit: u64,
    pub iterations: u64,
    /// Iterations begun, including those that were abandoned.
    pub passes: u64,
    /// The steps in a row that have not moved the objective.
    pub degenerate_steps: u32,
    pub pivot_floors: &'static [f64],
    pub bounds_perturbed: bool,
    /// The sign that turns `inverse_row` into a Farkas ray, or `pivot_column` into a primal one.
    pub ray_sign: f64,
}

impl Method<'_> {
    /// Asks leave for one more iteration.
    pub fn check_limits(&mut self) -> Result<(), Exit> {
        let stopped = |stop| Exit::End(Status::Stopped(stop));
        if self.iterations >= self.iteration_limit {
            return Err(stopped(Stop::StepLimit));
        } else if self.passes > PASSES_PER_VARIABLE * (self.program.variables() as u64 + 10) {
            return Err(Exit::End(Status::Stalled));
        } else if self.passes.is_multiple_of(CLOCK_PERIOD) {
            self.budget.check().map_err(stopped)?;
        }
        self.passes += 1;
        self.basis.work += 150 + self.program.variables() / 6;
        Ok(())
    }

    pub fn compute_values(&mut self) -> bool {
        self.space.iterate.compute_values(self.program, self.basis, &mut self.space.tight_rows)
    }

    /// Computes the values and the reduced costs, with new factors if the old prove inaccurate.
    pub fn refresh(&mut self) {
        let accurate = self.space.iterate.compute_reduced_costs(self.program, self.basis)
            & self.compute_values();
        if !accurate && self.basis.is_updated() {
            // Whoever asks for a refresh assumes no feasibility, so a repair needs no notice.
            let _ = self.refactorise();
        }
    }

    pub fn refactorise(&mut self) -> Result<(), Exit> {
        let repaired = self.basis.factorise(self.program, LEAST_PIVOT);
        self.space.iterate.clear_values(self.program.variables());
        self.space.iterate.compute_reduced_costs(self.program, self.basis);
        self.compute_values();
        if repaired { Err(Exit::Repaired) } else { Ok(()) }
    }

    pub fn compute_pivot_row(&mut self, leaving: usize) {
        let Workspace { inverse_row, pivot_row, .. } = self.space;
        self.basis.inverse_row(self.program, leaving, inverse_row);
        pivot_row.clear();
        inverse_row.for_each(|i, weight| {
            self.basis.work += pivot_row.add_line(weight, self.program.by_row.line(i), 0);
            pivot_row.set(self.program.columns.len() + i, -weight);
        });
        self.basis.work += 10 * pivot_row.count();
    }

    pub fn compute_pivot_column(&mut self, entering: usize) {
        let column = &mut self.space.pivot_column;
        column.clear();
        column.set(entering, -1.0);
        self.basis.complete(self.program, column, true);
        self.basis.work += 10 * column.count();
    }

    /// Whether the pivot row and the pivot column agree on the entry that they share.
    pub fn pivot_is_sound(&self, leaving: usize, entering: usize) -> bool {
        let by_row = self.space.pivot_row.get(entering);
        let by_column = self.space.pivot_column.get(leaving);
        let agreement = if self.basis.is_updated() { UPDATED_AGREEMENT } else { FRESH_AGREEMENT };
        (by_row - by_column).abs() < agreement * by_column.abs()
    }

    /// Moves the multipliers along the pivot row until the entering reduced cost is zero.
    pub fn update_reduced_costs(&mut self, leaving: usize, entering: usize) {
        let Workspace { iterate, pivot_row, .. } = self.space;
        let step = iterate.reduced_costs[entering] / pivot_row.get(entering);
        if step != 0.0 {
            pivot_row.for_each(|j, entry| iterate.reduced_costs[j] -= step * entry);
        }
        (iterate.reduced_costs[leaving], iterate.reduced_costs[entering]) = (-step, 0.0);
    }

    /// A number in `[1, 2)` that looks random, and is the same in every run.
    pub fn jitter(&self, variable: usize) -> f64 {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = (variable as u64 + 1 + (self.passes << 32)).wrapping_mul(GOLDEN);
        f64::from_bits(1.0_f64.to_bits() | (mixed ^ (mixed >> 29)).wrapping_mul(GOLDEN) >> 12)
    }
}
