//! The dual simplex method (Lemke 1954), arranged as by Koberstein (2005).

use crate::basis::TINY;
use crate::iterate::{Iterate, NOISE, greater};
use crate::method::{Exit, Method, Workspace};
use crate::ratio::Leaving;
use crate::sparse::{Vector, dot};
use crate::status::{Place, Status};

/// A perturbation makes the multipliers dense and must be undone, so a short stall is sat out.
const DEGENERATE_STEPS: u32 = 50;
/// Far above the dual tolerance, and yet small enough to leave the optimal basis nearly right.
const PERTURBATION: f64 = 1e-7;
/// Keeps a weight that has lost its digits from making its row look best.
const LEAST_WEIGHT: f64 = 1e-4;
/// A bound that must move by more allowances than this is not violated by rounding alone.
const GREATEST_CONCESSION: f64 = 100.0;

impl Method<'_> {
    /// Iterates until the values are feasible. Wrong reduced costs are first shifted away.
    pub fn run_dual(&mut self, cutoff: f64) -> Result<(), Exit> {
        let mut objective = self.start_dual();
        while let Some(leaving) = self.choose_leaving() {
            if objective > cutoff {
                return Err(Exit::Cutoff);
            }
            self.check_limits()?;
            self.compute_pivot_row(leaving.variable);
            match self.choose_entering(leaving) {
                Some(entering) => objective += self.dual_pivot(leaving, entering),
                None if self.basis.is_updated() && !self.row_is_accurate(leaving) => {
                    self.basis.factorised = false;
                }
                None if self.proves_infeasibility(leaving) => {
                    self.ray_sign = leaving.sign();
                    return Err(Exit::End(Status::Infeasible));
                }
                None => objective = self.give_way(leaving)?,
            }
            if !self.basis.factorised || self.basis.is_worn() {
                self.refactorise()?;
                objective = self.start_dual();
            }
            if self.degenerate_steps >= DEGENERATE_STEPS {
                objective += self.perturb_costs();
            }
        }
        Ok(())
    }

    /// Takes one step, and returns the rise of the objective.
    fn dual_pivot(&mut self, leaving: Leaving, entering: usize) -> f64 {
        let pivot = self.space.pivot_column.get(leaving.variable);
        self.shift_entering_cost(leaving, entering);
        self.update_edge_weights(leaving.variable, entering, pivot);
        let rise = self.flip_bounds() + self.update_values(leaving, entering, pivot);
        self.update_reduced_costs(leaving.variable, entering);
        self.basis.exchange(leaving.variable, leaving.place, entering, pivot);
        self.iterations += 1;
        rise
    }

    /// Shifts costs for dual feasibility, lists the violations, and returns the objective.
    fn start_dual(&mut self) -> f64 {
        let Workspace { iterate, violations, .. } = self.space;
        violations.clear();
        for (j, &place) in self.basis.places.iter().enumerate() {
            note_violation(iterate, violations, j);
            if iterate.dual_violation(j, place) > 0.0 {
                iterate.shift_cost(j, -iterate.reduced_costs[j]);
            }
        }
        self.degenerate_steps = 0;
        self.basis.work += 4 * self.program.variables();
        iterate.objective()
    }

    /// The steepest edge (Forrest and Goldfarb 1992).
    fn choose_leaving(&mut self) -> Option<Leaving> {
        let Workspace { iterate, violations, .. } = self.space;
        let (mut best, mut merit) = (None, -1.0);
        violations.for_each(|j, square| {
            if square > merit * self.edge_weights[j] {
                (best, merit) = (Some(j), square / self.edge_weights[j]);
            }
        });
        self.basis.work += 2 * violations.count();
        let variable = best?;
        let below = iterate.values[variable] < iterate.lower[variable];
        let place = if below { Place::Lower } else { Place::Upper };
        Some(Leaving { variable, place, violation: iterate.primal_violation(variable) })
    }

    /// The result of the ratio test, with its pivot column computed and checked. If the check
    /// finds the factors at fault, they are discarded and there is no result.
    fn choose_entering(&mut self, leaving: Leaving) -> Option<usize> {
        // Each turn of this loop removes an entry from the pivot row.
        loop {
            let Workspace { iterate, long_step, pivot_row, .. } = self.space;
            let entering = self.pivot_floors.iter().find_map(|&floor| {
                long_step.choose(iterate, &self.basis.places, pivot_row, leaving, floor)
            })?;
            self.compute_pivot_column(entering);
            if self.pivot_is_sound(leaving.variable, entering) {
                return Some(entering);
            } else if self.basis.is_updated() {
                self.basis.factorised = false;
                return None;
            }
            self.space.pivot_row.remove(entering);
        }
    }

    /// Whether the pivot row vanishes on the other basic variables, as far as rounding allows.
    fn row_is_accurate(&self, leaving: Leaving) -> bool {
        let Workspace { inverse_row, pivot_row, .. } = &*self.space;
        let mut error = (pivot_row.get(leaving.variable) - 1.0).abs();
        pivot_row.for_each(|j, entry| {
            if j != leaving.variable && self.basis.is_basic(j) {
                error = greater(entry.abs(), error);
            }
        });
        self.basis.factorised && error <= NOISE * inverse_row.largest()
    }

    /// Whether the pivot row cannot hold within the bounds, by more than its rounding.
    fn proves_infeasibility(&self, leaving: Leaving) -> bool {
        let Workspace { iterate, pivot_row, .. } = &*self.space;
        let (mut margin, mut size) = (0.0, 0.0);
        pivot_row.for_each(|j, entry| {
            let slope = -leaving.sign() * entry;
            let bound = iterate.value_at(j, Iterate::favoured(slope));
            let is_rounding =
                bound.is_infinite() || (j != leaving.variable && self.basis.is_basic(j));
            let term = slope * if is_rounding { iterate.values[j] } else { bound };
            (margin, size) = (margin + term, size + term.abs());
        });
        margin > NOISE * size + 0.25 * iterate.allowance(leaving.variable)
    }

    /// Removes a violation that is only rounding, by moving the bound that need move least.
    /// In an ill-conditioned basis that is not the violated one. Returns the objective.
    fn give_way(&mut self, leaving: Leaving) -> Result<f64, Exit> {
        let Workspace { iterate, pivot_row, .. } = self.space;
        let (mut lever, mut leverage) = (leaving.variable, 1.0_f64);
        pivot_row.for_each(|j, entry| {
            let at_bound = matches!(self.basis.places[j], Place::Lower | Place::Upper);
            if at_bound && entry.abs() > leverage.abs() {
                (lever, leverage) = (j, entry);
            }
        });
        let size = greater(leaving.violation / leverage.abs(), NOISE * iterate.values[lever].abs());
        if size > GREATEST_CONCESSION * iterate.allowance(lever) {
            return Err(Exit::End(Status::Stalled));
        }
        let shift = size.copysign(leaving.sign() * leverage);
        iterate.lower[lever] += shift;
        iterate.upper[lever] += shift;
        self.compute_values();
        Ok(self.start_dual())
    }

    /// Harris's test may choose a reduced cost of slightly the wrong sign, which would step back.
    fn shift_entering_cost(&mut self, leaving: Leaving, entering: usize) {
        let Workspace { iterate, pivot_row, .. } = self.space;
        let slope = iterate.reduced_costs[entering];
        if leaving.sign() * pivot_row.get(entering) * slope < 0.0 {
            iterate.shift_cost(entering, -slope);
        }
        let degenerate = slope.abs() <= iterate.dual_tolerance;
        self.degenerate_steps = if degenerate { self.degenerate_steps + 1 } else { 0 };
    }

    fn update_edge_weights(&mut self, leaving: usize, entering: usize, pivot: f64) {
        let Workspace { inverse_row, pivot_column, spare: products, .. } = self.space;
        let (n, weights) = (self.program.columns.len(), &mut *self.edge_weights);
        let mut norm = 0.0;
        inverse_row.for_each(|i, value| {
            norm += value * value;
            self.basis.load_rows(value, &[(i, 1.0)]);
        });
        // The product of each row of `B⁻¹` with the leaving one.
        self.basis.solve(TINY, false, |j, value| products.set(j, value));
        let (inverse_pivot, mut work) = (pivot.recip(), 0);
        pivot_column.for_each(|j, entry| {
            if entry.abs() > TINY && j != leaving && self.basis.is_basic(j) {
                let product = j.checked_sub(n).map_or(products.get(j), |i| {
                    work += 4 + self.program.by_row.line(i).len();
                    dot(self.program.by_row.line(i), products.dense())
                });
                let ratio = entry * inverse_pivot;
                let least = if j < n { LEAST_WEIGHT } else { 1.0 };
                weights[j] = greater(weights[j] + ratio * (ratio * norm - 2.0 * product), least);
            }
        });
        weights[entering] = greater(norm * inverse_pivot * inverse_pivot, LEAST_WEIGHT);
        products.clear();
        self.basis.work += work;
    }

    /// Sends the variables that the step passes to their other bounds. Returns the rise.
    fn flip_bounds(&mut self) -> f64 {
        let Workspace { iterate, long_step, spare: moves, violations, .. } = self.space;
        if long_step.flips().next().is_none() {
            return 0.0;
        }
        let mut rise = 0.0;
        for j in long_step.flips() {
            let place = &mut self.basis.places[j];
            *place = if *place == Place::Lower { Place::Upper } else { Place::Lower };
            let target = iterate.value_at(j, *place);
            moves.set(j, target - iterate.values[j]);
            rise += iterate.reduced_costs[j] * moves.get(j);
            iterate.values[j] = target;
        }
        self.basis.complete(self.program, moves, false);
        self.basis.work += 6 * moves.count();
        moves.drain(|j, change| {
            if self.basis.is_basic(j) {
                iterate.values[j] += change;
                note_violation(iterate, violations, j);
            }
        });
        rise
    }

    /// Moves the entering variable until the leaving one meets its bound. Returns the rise.
    fn update_values(&mut self, leaving: Leaving, entering: usize, pivot: f64) -> f64 {
        let Workspace { iterate, pivot_column, violations, .. } = self.space;
        let bound = iterate.value_at(leaving.variable, leaving.place);
        let step = (iterate.values[leaving.variable] - bound) / pivot;
        pivot_column.for_each(|j, entry| {
            if self.basis.is_basic(j) {
                iterate.values[j] -= step * entry;
                note_violation(iterate, violations, j);
            }
        });
        iterate.values[leaving.variable] = bound;
        violations.remove(leaving.variable);
        iterate.values[entering] += step;
        note_violation(iterate, violations, entering);
        step * iterate.reduced_costs[entering]
    }

    /// Breaks the ties among small reduced costs. Returns the change of the objective.
    fn perturb_costs(&mut self) -> f64 {
        let mut change = 0.0;
        for (j, &place) in self.basis.places.iter().enumerate() {
            let at_bound = matches!(place, Place::Lower | Place::Upper);
            if at_bound && self.space.iterate.reduced_costs[j].abs() < PERTURBATION {
                let way = if place == Place::Lower { 1.0 } else { -1.0 };
                let shift = way * PERTURBATION * self.jitter(j);
                self.space.iterate.shift_cost(j, shift);
                change += shift * self.space.iterate.values[j];
            }
        }
        self.degenerate_steps = 0;
        self.basis.work += 3 * self.program.variables();
        change
    }
}

#[inline(always)]
fn note_violation(iterate: &Iterate, violations: &mut Vector, j: usize) {
    let violation = iterate.primal_violation(j);
    if violation > 0.0 {
        violations.set(j, violation * violation);
    } else if violations.get(j) != 0.0 {
        violations.remove(j);
    }
}
