//! The results of a solve, in the user's units.

use crate::iterate::Iterate;
use crate::method::{Method, Workspace};
use crate::program::Program;
use crate::reuse::{clone_in_place, refill};
use crate::sparse::Vector;
use crate::status::{Place, Status};

/// A reduced cost below this share of the largest term is taken for zero beside an infinite bound.
const VANISHING_SLOPE: f64 = 1e-11;

#[derive(Debug, Default)]
pub(crate) struct Solution {
    pub objective: f64,
    pub values: Vec<f64>,
    pub activities: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// The status that `ray` proves, if it proves any.
    pub proved: Option<Status>,
    pub ray: Vec<f64>,
    pub iterations: u64,
    pub work: u64,
}

clone_in_place!(Solution: objective, values, activities, multipliers, reduced_costs, proved, ray,
    iterations, work);

impl Solution {
    /// Returns the status, or `Stalled` if a Farkas ray fails in the user's units.
    pub fn record(&mut self, method: &mut Method, status: Status) -> Status {
        let (program, iterate) = (method.program, &method.space.iterate);
        self.record_values(program, iterate);
        self.record_multipliers(program, iterate);
        if status == Status::Cutoff {
            self.objective = iterate.dual_bound() * iterate.cost_unit;
        }
        // A fixed variable is put on the side where it will belong if its bounds part again.
        for (j, place) in method.basis.places.iter_mut().enumerate() {
            if iterate.range(j) == 0.0 && *place != Place::Basic {
                *place = Iterate::favoured(iterate.reduced_costs[j]);
            }
        }
        self.record_ray(program, method.space, status, method.ray_sign);
        self.iterations = method.iterations;
        self.work = (method.basis.work + 6 * program.variables()) as u64;
        if self.proved == Some(Status::Infeasible)
            && !self.farkas_holds(program, &mut method.space.spare)
        {
            self.proved = None;
            return Status::Stalled;
        }
        status
    }

    /// Whether the dual value of the ray is positive. The ratio test passes over tiny entries,
    /// and beside a huge bound one of those can undo the proof.
    fn farkas_holds(&self, program: &Program, slopes: &mut Vector) -> bool {
        let (mut value, mut size) = (0.0, 0.0_f64);
        for (i, &y) in self.ray.iter().enumerate().filter(|(_, y)| **y != 0.0) {
            value += y * program.rows[i].bound_for(y);
            for &(j, entry) in program.by_row.line(i) {
                let term = y * entry * program.rows[i].unit / program.columns[j].unit;
                slopes.set(j, slopes.get(j) - term);
                size = size.max(term.abs());
            }
        }
        slopes.drain(|j, slope| {
            let bound = program.columns[j].bound_for(slope);
            if bound.is_finite() || slope.abs() > VANISHING_SLOPE * size {
                value += slope * bound;
            }
        });
        value > 0.0
    }

    fn record_values(&mut self, program: &Program, iterate: &Iterate) {
        let (columns, slacks) = iterate.values.split_at(program.columns.len());
        self.values.clear();
        self.values.extend(columns.iter().zip(&program.columns).map(|(x, column)| x * column.unit));
        self.activities.clear();
        self.activities.extend(slacks.iter().zip(&program.rows).map(|(s, row)| s * row.unit));
        self.objective =
            program.costs.iter().zip(&self.values).fold(0.0, |sum, (c, x)| sum + c * x);
    }

    fn record_multipliers(&mut self, program: &Program, iterate: &Iterate) {
        let (columns, slacks) = iterate.reduced_costs.split_at(program.columns.len());
        self.reduced_costs.clear();
        self.reduced_costs.extend_from_slice(columns);
        refill(&mut self.multipliers, slacks.len(), 0.0);
        for (i, &y) in slacks.iter().enumerate().filter(|(_, y)| **y != 0.0) {
            if has_limit(program, i, y) {
                self.multipliers[i] = y * iterate.cost_unit / program.rows[i].unit;
            } else {
                program.by_row.line(i).iter().for_each(|&(j, a)| self.reduced_costs[j] += y * a);
            }
        }
        for (slope, column) in self.reduced_costs.iter_mut().zip(&program.columns) {
            *slope *= iterate.cost_unit / column.unit;
        }
    }

    fn record_ray(&mut self, program: &Program, space: &Workspace, status: Status, sign: f64) {
        self.ray.clear();
        self.proved = Some(status).filter(|_| sign != 0.0);
        match self.proved {
            Some(Status::Infeasible) => {
                unscale_weights(program, &space.inverse_row, sign, &mut self.ray);
                for (i, y) in self.ray.iter_mut().enumerate() {
                    *y = if has_limit(program, i, *y) { *y } else { 0.0 };
                }
            }
            Some(Status::Unbounded) => {
                let moves = program.columns.iter().zip(space.pivot_column.dense());
                self.ray.extend(moves.map(|(column, entry)| sign * entry * column.unit));
            }
            _ => self.proved = None,
        }
    }
}

/// Whether a row has the limit that a multiplier of this sign leans on. If not, the multiplier
/// would make any bound infinite, and zero serves better.
fn has_limit(program: &Program, row: usize, multiplier: f64) -> bool {
    program.rows[row].bound_for(multiplier).is_finite()
}

/// Turns `factor` times the weights of the scaled rows into weights of the user's rows.
pub(crate) fn unscale_weights(program: &Program, scaled: &Vector, factor: f64, out: &mut Vec<f64>) {
    refill(out, program.rows.len(), 0.0);
    scaled.for_each(|i, weight| out[i] = factor * weight / program.rows[i].unit);
}
