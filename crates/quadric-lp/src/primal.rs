//! The primal simplex method, with the Devex pricing and the ratio test of Harris (1973).
//! It follows a change of costs, whether by the user or by the removal of a perturbation.

use crate::iterate::{Iterate, greater};
use crate::method::{Exit, Method, Workspace};
use crate::reuse::refill;
use crate::sparse::Vector;
use crate::status::{Place, Status};

/// Perturbed bounds cost dual steps afterwards, so a short stall is sat out.
const DEGENERATE_STEPS: u32 = 100;
/// The size of a perturbation, in allowances.
const PERTURBATION: f64 = 100.0;
/// A ray must fall by this much for each unit of its length, or its slope may be rounding.
const LEAST_RAY_SLOPE: f64 = 1e-12;
/// Devex weights only grow. Beyond this they say little, and start again.
const GREATEST_WEIGHT: f64 = 1e8;

/// The variable that ends a step by meeting a bound. It may be the entering one.
#[derive(Clone, Copy)]
struct Block {
    variable: usize,
    place: Place,
    step: f64,
}

impl Method<'_> {
    /// Iterates from feasible values until the reduced costs are feasible too.
    pub fn run_primal(&mut self) -> Result<(), Exit> {
        refill(&mut self.space.devex_weights, self.program.variables(), 1.0);
        self.start_primal();
        while let Some(entering) = self.price() {
            self.check_limits()?;
            self.compute_pivot_column(entering);
            let way = -self.space.iterate.reduced_costs[entering].signum();
            match self.choose_block(entering, way) {
                Some(block) if block.variable == entering => self.flip(block, way),
                Some(block) => self.primal_pivot(block, entering, way),
                None if self.basis.is_updated() => self.basis.factorised = false,
                None => self.conclude_unbounded(entering, way)?,
            }
            if !self.basis.factorised || self.basis.is_worn() {
                self.refactorise()?;
                self.start_primal();
            }
            if self.degenerate_steps >= DEGENERATE_STEPS {
                self.perturb_bounds();
            }
        }
        Ok(())
    }

    fn primal_pivot(&mut self, block: Block, entering: usize, way: f64) {
        let leaving = block.variable;
        self.compute_pivot_row(leaving);
        if !self.pivot_is_sound(leaving, entering) {
            self.basis.factorised = !self.basis.is_updated();
            // With fresh factors the pivot is rounding, so this column waits for another basis.
            self.space.violations.remove(entering);
            return;
        }
        let pivot = self.space.pivot_column.get(leaving);
        self.advance(entering, way * block.step);
        self.update_reduced_costs(leaving, entering);
        self.basis.exchange(leaving, block.place, entering, pivot);
        self.update_prices(leaving, entering, pivot);
    }

    fn start_primal(&mut self) {
        let Workspace { iterate, violations, .. } = self.space;
        violations.clear();
        for (j, &place) in self.basis.places.iter().enumerate() {
            note_violation(iterate, violations, j, place);
        }
        self.basis.work += 2 * self.program.variables();
    }

    fn price(&mut self) -> Option<usize> {
        let Workspace { violations, devex_weights, .. } = self.space;
        let (mut best, mut merit) = (None, -1.0);
        violations.for_each(|j, square| {
            if square > merit * devex_weights[j] {
                (best, merit) = (Some(j), square / devex_weights[j]);
            }
        });
        self.basis.work += 2 * violations.count();
        best
    }

    fn choose_block(&self, entering: usize, way: f64) -> Option<Block> {
        let iterate = &self.space.iterate;
        let place = Iterate::favoured(-way);
        let step = way * (iterate.value_at(entering, place) - iterate.values[entering]);
        let own = Block { variable: entering, place, step: greater(step, 0.0) };
        self.pivot_floors.iter().find_map(|&floor| self.ratio_test(own, way, floor))
    }

    /// The largest pivot among the variables that block before any passes half its allowance.
    fn ratio_test(&self, own: Block, way: f64, floor: f64) -> Option<Block> {
        let Workspace { iterate, pivot_column, .. } = &*self.space;
        let blocks = |j: usize, entry: f64| entry.abs() > floor && self.basis.is_basic(j);
        let room = |j: usize, entry: f64| {
            let (down, up) =
                (iterate.values[j] - iterate.lower[j], iterate.upper[j] - iterate.values[j]);
            if way * entry > 0.0 { down } else { up }
        };
        let mut reach = f64::INFINITY;
        pivot_column.for_each(|j, entry| {
            if blocks(j, entry) && room(j, entry) < reach * entry.abs() {
                let room = greater(room(j, entry) + 0.5 * iterate.allowance(j), 0.0);
                reach = reach.min(room / entry.abs());
            }
        });
        if own.step <= reach {
            return own.step.is_finite().then_some(own);
        }
        let (mut best, mut pivot) = (None, 0.0);
        pivot_column.for_each(|variable, entry| {
            if entry.abs() > pivot && blocks(variable, entry) {
                let step = greater(room(variable, entry), 0.0) / entry.abs();
                if step <= reach {
                    let place = Iterate::favoured(way * entry);
                    (best, pivot) = (Some(Block { variable, place, step }), entry.abs());
                }
            }
        });
        best
    }

    fn advance(&mut self, entering: usize, change: f64) {
        let Workspace { iterate, pivot_column, .. } = self.space;
        if change != 0.0 {
            pivot_column.for_each(|j, entry| {
                if self.basis.is_basic(j) {
                    iterate.values[j] -= change * entry;
                }
            });
            iterate.values[entering] += change;
        }
        let degenerate = change.abs() <= iterate.primal_tolerance;
        self.degenerate_steps = if degenerate { self.degenerate_steps + 1 } else { 0 };
        self.iterations += 1;
    }

    fn flip(&mut self, block: Block, way: f64) {
        self.advance(block.variable, way * block.step);
        self.basis.places[block.variable] = block.place;
        self.space.violations.remove(block.variable);
    }

    /// Updates the Devex weights and the violations. Of the dual edge weights, only the new one
    /// comes for free; the rest are left as estimates.
    fn update_prices(&mut self, leaving: usize, entering: usize, pivot: f64) {
        let Workspace { iterate, inverse_row, pivot_row, violations, devex_weights, .. } =
            self.space;
        let weight = devex_weights[entering] / (pivot * pivot);
        devex_weights[leaving] = 1.0;
        pivot_row.for_each(|j, entry| {
            devex_weights[j] = greater(entry * entry * weight, devex_weights[j]);
            note_violation(iterate, violations, j, self.basis.places[j]);
        });
        if weight > GREATEST_WEIGHT {
            devex_weights.fill(1.0);
        }
        let mut norm = 0.0;
        inverse_row.for_each(|_, value| norm += value * value);
        self.edge_weights[entering] = norm / (pivot * pivot);
    }

    /// Ends the solve if the pivot column is a ray. If its slope is only rounding, the dual
    /// tolerance gives way.
    fn conclude_unbounded(&mut self, entering: usize, way: f64) -> Result<(), Exit> {
        let Workspace { iterate, pivot_column, .. } = self.space;
        let slope = iterate.reduced_costs[entering].abs();
        if slope > LEAST_RAY_SLOPE * pivot_column.largest() {
            self.ray_sign = -way;
            return Err(Exit::End(Status::Unbounded));
        }
        iterate.dual_tolerance = 2.0 * slope;
        self.start_primal();
        Ok(())
    }

    /// Moves the bounds that basic variables touch a little outwards.
    fn perturb_bounds(&mut self) {
        for j in (0..self.program.variables()).filter(|&j| self.basis.is_basic(j)) {
            let shift = PERTURBATION * self.space.iterate.allowance(j) * self.jitter(j);
            let Iterate { lower, upper, values, .. } = &mut self.space.iterate;
            if values[j] - lower[j] < shift {
                lower[j] -= shift;
            }
            if upper[j] - values[j] < shift {
                upper[j] += shift;
            }
        }
        (self.degenerate_steps, self.bounds_perturbed) = (0, true);
        self.basis.work += 6 * self.program.variables();
    }
}

#[inline(always)]
fn note_violation(iterate: &Iterate, violations: &mut Vector, j: usize, place: Place) {
    let violation = iterate.dual_violation(j, place);
    if violation > 0.0 {
        violations.set(j, violation * violation);
    } else if violations.get(j) != 0.0 {
        violations.remove(j);
    }
}
