//! The scaled bounds and costs that the method works with, and the values that a basis gives them.

use crate::basis::Basis;
use crate::program::Program;
use crate::reuse::refill;
use crate::scaling::{exponent, power_of_two};
use crate::status::Place;

/// A variable held at a bound this large would drown the tolerance in rounding. So the method
/// treats such a bound as infinite for as long as it can.
pub(crate) const REMOTE: f64 = 1e7;
/// A residual below this share of its terms cannot be improved.
const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// The share of a sum's terms by which it is trusted, with room for errors in the terms.
pub(crate) const NOISE: f64 = 1e-14;
/// However small the user's unit, the tolerance must stay above the rounding of scaled values.
const LEAST_FLOOR: f64 = 1e-4;
/// The most by which a scaled cost may exceed one, for the same reason.
const GREATEST_COST: f64 = 1e4;
/// One solve and up to two steps of iterative refinement.
const SOLVES: usize = 3;
/// A residual that stays above this share of its terms shows that the factors have gone bad.
const BAD_RESIDUAL: f64 = 1e-11;

/// Every vector runs over the columns, and then the slacks.
#[derive(Debug, Default)]
pub(crate) struct Iterate {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub costs: Vec<f64>,
    pub values: Vec<f64>,
    /// That of a slack, less its cost, is the multiplier of its row.
    pub reduced_costs: Vec<f64>,
    /// The rounding in each value, which is allowed on top of the tolerance.
    pub noise: Vec<f64>,
    /// The magnitude below which each tolerance is absolute: one, or the user's unit if that is less.
    pub floors: Vec<f64>,
    /// What one scaled unit of the objective is worth to the user.
    pub cost_unit: f64,
    pub primal_tolerance: f64,
    pub dual_tolerance: f64,
}

impl Iterate {
    pub fn load_bounds(&mut self, program: &Program) {
        self.lower.clear();
        self.upper.clear();
        self.floors.clear();
        for variables in [&program.columns, &program.rows] {
            self.lower.extend(variables.iter().map(|variable| variable.lower / variable.unit));
            self.upper.extend(variables.iter().map(|variable| variable.upper / variable.unit));
            self.floors.extend(variables.iter().map(|x| x.unit.recip().clamp(LEAST_FLOOR, 1.0)));
        }
    }

    /// Loads the costs, scaled so that the largest is near one. Where a large unit has inflated
    /// that cost, it is left larger, so that the others do not sink below the tolerance.
    pub fn load_costs(&mut self, program: &Program) {
        self.costs.clear();
        self.costs.extend(program.costs.iter().zip(&program.columns).map(|(c, x)| c * x.unit));
        let largest =
            |costs: &[f64]| costs.iter().fold(0.0, |most, cost| greater(cost.abs(), most));
        let scaled = largest(&self.costs);
        let size = largest(&program.costs).min(scaled).max(scaled / GREATEST_COST);
        self.cost_unit = if size > 0.0 { power_of_two(exponent(size)) } else { 1.0 };
        let scale = self.cost_unit.recip();
        self.costs.iter_mut().for_each(|cost| *cost *= scale);
        self.costs.resize(program.variables(), 0.0);
    }

    #[inline]
    pub fn range(&self, j: usize) -> f64 {
        self.upper[j] - self.lower[j]
    }

    /// How far variable `j` may pass a bound.
    #[inline]
    pub fn allowance(&self, j: usize) -> f64 {
        self.primal_tolerance * greater(self.values[j].abs(), self.floors[j]) + self.noise[j]
    }

    /// How far variable `j` is outside its bounds, or zero if that is allowed.
    #[inline]
    pub fn primal_violation(&self, j: usize) -> f64 {
        let excess = greater(self.lower[j] - self.values[j], self.values[j] - self.upper[j]);
        if excess > 0.0 && excess > self.allowance(j) { excess } else { 0.0 }
    }

    /// How fast the objective falls as variable `j` leaves its place, or zero if that is allowed.
    #[inline]
    pub fn dual_violation(&self, j: usize, place: Place) -> f64 {
        let slope = self.reduced_costs[j];
        if slope.abs() <= self.dual_tolerance {
            return 0.0;
        }
        let downhill = place != Self::favoured(slope) && place != Place::Basic;
        if downhill && self.range(j) > 0.0 { slope.abs() } else { 0.0 }
    }

    /// The bound at which a variable with this reduced cost belongs.
    #[inline]
    pub fn favoured(reduced_cost: f64) -> Place {
        if reduced_cost < 0.0 { Place::Upper } else { Place::Lower }
    }

    /// The value of a nonbasic variable.
    #[inline]
    pub fn value_at(&self, j: usize, place: Place) -> f64 {
        match place {
            Place::Lower => self.lower[j],
            Place::Upper => self.upper[j],
            Place::Free | Place::Basic => 0.0,
        }
    }

    /// The nonbasic place of least magnitude.
    pub fn home(&self, j: usize) -> Place {
        match (self.lower[j], self.upper[j]) {
            (lower, upper) if lower < -REMOTE && upper > REMOTE => Place::Free,
            (lower, upper) if lower.abs() <= upper.abs() => Place::Lower,
            _ => Place::Upper,
        }
    }

    /// Changes the cost of a nonbasic variable, and with it the reduced cost.
    pub fn shift_cost(&mut self, j: usize, shift: f64) {
        self.costs[j] += shift;
        self.reduced_costs[j] += shift;
    }

    pub fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum()
    }

    /// The lower bound that the multipliers give, once reduced costs within the tolerance are
    /// forgiven a missing bound.
    pub fn dual_bound(&self) -> f64 {
        let term = |(j, &slope): (usize, &f64)| match self.value_at(j, Self::favoured(slope)) {
            bound if bound.is_finite() || slope.abs() > self.dual_tolerance => slope * bound,
            _ => 0.0,
        };
        self.reduced_costs.iter().enumerate().map(term).sum()
    }

    /// Puts each nonbasic variable at a place that exists, and solves for the basic ones by
    /// correcting their present values. Returns whether the factors were good enough.
    pub fn compute_values(
        &mut self,
        program: &Program,
        basis: &mut Basis,
        tight: &mut Vec<usize>,
    ) -> bool {
        let n = program.columns.len();
        tight.clear();
        for (j, place) in basis.places.iter_mut().enumerate() {
            if *place != Place::Basic {
                if *place == Place::Free || self.value_at(j, *place).is_infinite() {
                    *place = self.home(j);
                }
                self.values[j] = self.value_at(j, *place);
                tight.extend(j.checked_sub(n));
            }
        }
        let mut worst = 0.0;
        for _ in 0..SOLVES {
            worst = 0.0;
            for &i in tight.iter() {
                let (activity, size) = self.activity(program, i);
                let residual = self.values[n + i] - activity;
                basis.work += 4 + 2 * program.by_row.line(i).len();
                if residual.abs() > ROUNDING * size {
                    basis.load_rows(residual, &[(i, 1.0)]);
                    worst = greater(residual.abs() / (1.0 + size), worst);
                }
            }
            basis.solve(0.0, false, |j, change| self.values[j] += change);
            if worst <= NOISE {
                break;
            }
        }
        for i in 0..program.rows.len() {
            if basis.is_basic(n + i) {
                let (activity, size) = self.activity(program, i);
                (self.values[n + i], self.noise[n + i]) = (activity, NOISE * size);
            }
        }
        basis.work += program.nonzeros + 5 * program.variables();
        worst <= BAD_RESIDUAL
    }

    /// The activity of a row, and the sum of the magnitudes of its terms.
    #[inline]
    fn activity(&self, program: &Program, row: usize) -> (f64, f64) {
        let terms = program.by_row.line(row).iter().map(|&(j, value)| value * self.values[j]);
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }

    /// Solves for the multipliers, from zero so that those that should vanish do so exactly.
    /// Returns whether the factors were good enough.
    pub fn compute_reduced_costs(&mut self, program: &Program, basis: &mut Basis) -> bool {
        let n = program.columns.len();
        self.reduced_costs.clone_from(&self.costs);
        let (columns, slacks) = self.reduced_costs.split_at_mut(n);
        let mut work = 4 * program.variables();
        let mut raise = |columns: &mut [f64], slacks: &mut [f64], i: usize, step: f64| {
            slacks[i] += step;
            program.by_row.line(i).iter().for_each(|&(j, value)| columns[j] -= step * value);
            work += 6 + program.by_row.line(i).len();
        };
        for i in 0..slacks.len() {
            if slacks[i] != 0.0 && basis.is_basic(n + i) {
                raise(columns, slacks, i, -self.costs[n + i]);
            }
        }
        let (mut worst, mut size) = (0.0, 1.0);
        for _ in 0..SOLVES {
            worst = 0.0;
            for (j, &residual) in columns.iter().enumerate() {
                if residual != 0.0 && basis.is_basic(j) {
                    basis.load_variables(&[(j, residual)]);
                    worst = greater(residual.abs(), worst);
                }
            }
            basis.solve_transposed(0.0, false, |i, step| {
                raise(columns, slacks, i, step);
                size = greater(step.abs(), size);
            });
            if worst <= NOISE * size {
                break;
            }
        }
        basis.work += work;
        worst <= BAD_RESIDUAL * size
    }

    /// Forgets the values, which are otherwise the first guess of [`Self::compute_values`].
    pub fn clear_values(&mut self, variables: usize) {
        refill(&mut self.values, variables, 0.0);
        refill(&mut self.noise, variables, 0.0);
    }
}

/// `f64::max` without its care for NaN, which makes it one instruction.
#[inline]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
