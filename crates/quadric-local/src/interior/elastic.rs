//! The elastic form of a program, and its primal-dual iterate.
//!
//! ```text
//! minimise    f(x) + Σ ρᵢ (pᵢ + nᵢ) − μ Σ log(gap to each limit)
//! subject to  cᵢ(x) − sᵢ − pᵢ + nᵢ = 0,   x and s within their limits,   p, n ≥ 0
//! ```
//!
//! The elastics `p` and `n` let each row be violated at a price. So this form has an interior,
//! independent rows and bounded multipliers whatever the program is like (Gould, Orban and Toint
//! 2003), and its solutions are the program's once the penalties `ρ` exceed the multipliers.

use quadric_model::Interval;

use super::program::{Program, Values};
use super::scale::Scale;

/// A penalty is never lowered to less than this multiple of its row's multiplier.
const PENALTY_MARGIN: f64 = 10.0;
/// A dual stays within this factor of the one that its gap implies, which bounds `Σ`.
const DUAL_SPREAD: f64 = 1e10;

/// A finite limit of a variable. The gap `sign · (variable − limit)` is kept positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub variable: usize,
    pub sign: f64,
    pub limit: f64,
    /// The slope of a linear term in the barrier, which keeps it from pushing to infinity.
    pub damping: f64,
}

/// A slack or an elastic: a variable that is in one row only, with the coefficient `sign`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extra {
    pub row: usize,
    pub sign: f64,
    pub is_elastic: bool,
    /// Its first side.
    pub side: usize,
}

/// The primal part of an iterate.
#[derive(Debug, Default)]
pub(super) struct Point {
    /// The program's variables, then the extras.
    pub variables: Vec<f64>,
    /// One for each side. They are carried along, since a difference would round to zero.
    pub gaps: Vec<f64>,
    pub values: Values,
    /// What is left over in each equation.
    pub residuals: Vec<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Elastic {
    /// The bounds of the program's variables in this run.
    pub bounds: Vec<Interval>,
    pub sides: Vec<Side>,
    pub extras: Vec<Extra>,
    /// `ρ`, for each row.
    pub penalties: Vec<f64>,
    /// The penalty of a row of size 1, for an objective of size 1.
    pub price: f64,
    /// `μ`.
    pub barrier: f64,
    pub point: Point,
    /// The Jacobian at the point.
    pub jacobian: Vec<f64>,
    /// One for each row.
    pub multipliers: Vec<f64>,
    /// One for each side.
    pub duals: Vec<f64>,
}

impl Elastic {
    /// The program's variables.
    pub fn x(&self) -> &[f64] {
        &self.point.variables[..self.bounds.len()]
    }

    /// The program's objective.
    pub fn objective(&self) -> f64 {
        self.point.values.levels[self.penalties.len()]
    }

    /// The extras, each with its index among the variables.
    pub fn extras(&self) -> impl Iterator<Item = (usize, Extra)> {
        (self.bounds.len()..).zip(self.extras.iter().copied())
    }

    /// Finds the values and residuals of `point`.
    fn evaluate(&self, program: &Program, point: &mut Point) {
        program.evaluate(&point.variables, &mut point.values);
        point.residuals.clear();
        point.residuals.extend(program.ranges.iter().zip(&point.values.levels).map(
            |(range, &level)| if range.lower < range.upper { level } else { level - range.lower },
        ));
        for (variable, extra) in self.extras() {
            point.residuals[extra.row] += extra.sign * point.variables[variable];
        }
    }

    /// Brings the values and residuals of the iterate up to date.
    pub fn refresh(&mut self, program: &Program) {
        let mut point = std::mem::take(&mut self.point);
        self.evaluate(program, &mut point);
        self.point = point;
    }

    /// Makes `trial` the point that lies `length` along `direction`.
    pub fn advance(&self, program: &Program, direction: &[f64], length: f64, trial: &mut Point) {
        trial.variables.clear();
        trial
            .variables
            .extend(self.point.variables.iter().zip(direction).map(|(x, d)| x + length * d));
        trial.gaps.clear();
        for (side, gap) in self.sides.iter().zip(&self.point.gaps) {
            let carried = gap + length * side.sign * direction[side.variable];
            let measured = side.sign * (trial.variables[side.variable] - side.limit);
            let rounding = 2.0 * f64::EPSILON * side.limit.abs();
            if measured > 0.0 {
                trial.gaps.push(carried.max(measured - rounding).min(measured + rounding));
            } else {
                trial.variables[side.variable] = side.limit + side.sign * carried;
                trial.gaps.push(carried);
            }
        }
        self.evaluate(program, trial);
        self.widen_slacks(program, trial);
    }

    /// Lets the slack of a one-sided row follow the row away from its limit, which lowers both the
    /// residual and the barrier (Byrd, Hribar and Nocedal 1999).
    fn widen_slacks(&self, program: &Program, point: &mut Point) {
        for (variable, extra) in self.extras().filter(|(_, extra)| !extra.is_elastic) {
            let range = program.ranges[extra.row];
            let gain = self.sides[extra.side].sign * point.residuals[extra.row];
            if gain > 0.0 && (range.upper - range.lower).is_infinite() {
                point.variables[variable] += std::mem::take(&mut point.residuals[extra.row]);
                point.gaps[extra.side] += gain;
            }
        }
    }

    /// The objective of the elastic form, with its barrier.
    pub fn merit(&self, point: &Point) -> f64 {
        // A logarithm costs as much as twenty products, so one is taken only to avoid overflow.
        let (mut logarithms, mut product, mut damping) = (0.0, 1.0_f64, 0.0);
        for (side, gap) in self.sides.iter().zip(&point.gaps) {
            product *= gap;
            if !(1e-150..1e150).contains(&product) {
                logarithms += std::mem::replace(&mut product, 1.0).ln();
            }
            damping += side.damping * gap;
        }
        let objective = point.values.levels[self.penalties.len()];
        objective + self.fines(point) + self.barrier * (damping - logarithms - product.ln())
    }

    /// The price of the elastics.
    pub fn fines(&self, point: &Point) -> f64 {
        let elastics = self.extras().filter(|(_, extra)| extra.is_elastic);
        elastics
            .map(|(variable, extra)| self.penalties[extra.row] * point.variables[variable])
            .sum()
    }

    /// Keeps the duals near the central path, and the multipliers within the penalties.
    pub fn confine_duals(&mut self) {
        for (dual, gap) in self.duals.iter_mut().zip(&self.point.gaps) {
            let central = self.barrier / gap;
            *dual = dual.max(central / DUAL_SPREAD).min(central * DUAL_SPREAD);
        }
        for (multiplier, &penalty) in self.multipliers.iter_mut().zip(&self.penalties) {
            *multiplier = multiplier.max(-penalty).min(penalty);
        }
    }

    /// Raises the penalties, and the barrier with them, which is to give the objective less weight.
    pub fn raise_penalties(&mut self, program: &Program, scale: &Scale, growth: f64) {
        self.price *= growth;
        self.barrier *= growth;
        self.reprice(program, scale);
    }

    /// Measures `scale` afresh, and makes the barrier and the penalties suit it.
    pub fn rescale(&mut self, program: &Program, scale: &mut Scale) {
        scale.measure(program, &self.bounds, self.x(), &self.point.values, &self.jacobian);
        self.barrier = self.barrier.min(scale.objective);
        self.reprice(program, scale);
    }

    /// Sets each penalty from the price, but lowers none to near its multiplier.
    fn reprice(&mut self, program: &Program, scale: &Scale) {
        let price = |row: usize, old: f64, multiplier: f64| {
            let least = old.min(PENALTY_MARGIN * multiplier.abs());
            (self.price * scale.objective / scale.rows[row]).max(least)
        };
        for (variable, extra) in (self.bounds.len()..).zip(&self.extras) {
            let (old, multiplier) = (self.penalties[extra.row], self.multipliers[extra.row]);
            let new = price(extra.row, old, multiplier);
            if extra.is_elastic && new != old {
                // The dual takes up the change, and the elastic keeps its product with the dual.
                let dual = new + extra.sign * multiplier;
                self.point.gaps[extra.side] *= self.duals[extra.side] / dual;
                self.point.variables[variable] = self.point.gaps[extra.side];
                self.duals[extra.side] = dual;
            }
        }
        for (row, penalty) in self.penalties.iter_mut().enumerate() {
            *penalty = price(row, *penalty, self.multipliers[row]);
        }
        self.refresh(program);
    }

    /// Restores feasibility by stretching the elastics over the residuals.
    pub fn stretch(&mut self, program: &Program) {
        for (variable, extra) in (self.bounds.len()..).zip(&self.extras) {
            let stretch = -extra.sign * self.point.residuals[extra.row];
            if extra.is_elastic && stretch > 0.0 {
                self.point.gaps[extra.side] += stretch;
                self.point.variables[variable] = self.point.gaps[extra.side];
            }
        }
        for (dual, gap) in self.duals.iter_mut().zip(&self.point.gaps) {
            *dual = self.barrier / gap;
        }
        self.refresh(program);
    }
}
