//! The bound that a point and multipliers prove, however they were found.
//!
//! With multipliers in the dual cones, the Lagrangian is convex and nowhere above the objective on
//! the feasible set. So the least value of its tangent over the box is a bound (Jansson 2007). All
//! is held in twice the working precision, in which a slope can be made small enough for a box of
//! any reasonable width. Towards a missing bound, the slope must be rounding of its own terms: it
//! is then zero for coefficients within rounding of those given (Oettli and Prager 1964).

use quadric_core::CompensatedSum;

use super::program::{Cone, Program};

/// The share by which coefficients may change to make a slope zero.
const FORGIVEN: f64 = 32.0 * f64::EPSILON;
/// Covers the few roundings of a term in working precision.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The error of a sum in twice that precision, as a share of its terms.
const FINE_ROUNDING: f64 = 1e-28;
/// The objective's products may be this many times the largest other terms and still count as data.
/// Far out along a flat valley they would excuse any slope.
const MAX_PRODUCTS: f64 = 1e3;

#[derive(Clone)]
pub(super) struct Dual<'a> {
    pub program: &'a Program,
    /// Where the tangent is taken. It need not be feasible.
    pub point: Vec<CompensatedSum>,
    /// One for each form. Those of the bounds only guide a repair, since the box does their work.
    pub multipliers: Vec<CompensatedSum>,
}

pub(super) struct Tangent {
    pub slopes: Vec<CompensatedSum>,
    pub bound: f64,
}

impl<'a> Dual<'a> {
    pub fn new(program: &'a Program, point: &[f64], multipliers: &[f64]) -> Self {
        let widen = |values: &[f64]| values.iter().copied().map(CompensatedSum::new).collect();
        let mut dual = Self { program, point: widen(point), multipliers: widen(multipliers) };
        dual.enter_cones();
        dual
    }

    pub fn multiplier(&self, place: usize) -> f64 {
        self.multipliers[place].rounded()
    }

    /// A cone's heads: the one whose multiplier is free to move, and the one that must follow.
    pub fn roles(&self, cone: &Cone) -> [usize; 2] {
        let [u, v] = cone.heads();
        let leads = self.program.forms[v].is_constant() || self.multiplier(u) >= self.multiplier(v);
        if leads { [u, v] } else { [v, u] }
    }

    /// The least product of the heads' multipliers that the dual cone allows.
    pub fn least_product(&self, cone: &Cone) -> f64 {
        let squares = cone.tails().zip(&cone.weights).map(|(k, w)| self.multiplier(k).powi(2) / w);
        0.25 * squares.sum::<f64>() * (1.0 + ROUNDING * (2 + cone.weights.len()) as f64)
    }

    /// Moves the multipliers into the dual cones. It must follow any change to them.
    pub fn enter_cones(&mut self) {
        let zero = CompensatedSum::default();
        for (multiplier, limit) in self.multipliers.iter_mut().zip(&self.program.limits) {
            if !limit.is_equality && multiplier.rounded() < 0.0 {
                *multiplier = zero;
            }
        }
        for cone in &self.program.cones {
            let ([leader, follower], product) = (self.roles(cone), self.least_product(cone));
            let least = product / self.multiplier(leader);
            if self.multiplier(leader) <= 0.0 || !least.is_finite() {
                self.multipliers[cone.forms()].fill(zero);
                continue;
            }
            if !product.is_normal() {
                self.multipliers[cone.tails()].fill(zero);
            }
            if self.program.forms[follower].is_constant() || self.multiplier(follower) < least {
                self.multipliers[follower] = CompensatedSum::new(least);
            }
        }
    }

    pub fn tangent(&self) -> Tangent {
        let x: Vec<f64> = self.point.iter().map(|x| x.rounded()).collect();
        let (slopes, sizes) = self.slopes(&x);
        // How far the tangent can fall along one variable.
        let fall = |i: usize| {
            let (bounds, slope, (size, forgiven)) =
                (self.program.bounds[i], slopes[i].rounded(), sizes[i]);
            let error = FINE_ROUNDING * size;
            let towards = |descent: f64, room: f64| match room.is_finite() {
                true => descent * room,
                false if descent <= 0.0 => f64::NEG_INFINITY,
                false if descent <= forgiven => descent * x[i].abs(),
                false => f64::INFINITY,
            };
            let down = towards(slope + error, x[i] - bounds.lower);
            let fall = down.max(towards(error - slope, bounds.upper - x[i]));
            if fall == f64::NEG_INFINITY { 0.0 } else { fall }
        };
        let rounding: f64 = sizes.iter().zip(&x).map(|(size, x)| size.0 * x.abs()).sum();
        let terms = self.height(&x).chain((0..x.len()).map(|i| -fall(i)));
        let lowered = |sum: CompensatedSum, term: f64| {
            sum.plus_product(term, 1.0).plus_product(term.abs(), -ROUNDING)
        };
        let bound = terms.fold(CompensatedSum::new(-FINE_ROUNDING * rounding), lowered).rounded();
        // An infinite fall, or a NaN anywhere, has made it a NaN.
        let bound = if bound.is_finite() { bound } else { f64::NEG_INFINITY };
        Tangent { slopes, bound }
    }

    /// How much the bound would fall if every row were loosened by its tolerance.
    pub fn tolerance(&self) -> f64 {
        self.rows().map(|k| self.multiplier(k).abs() * self.program.forms[k].tolerance).sum()
    }

    /// The places of the forms that are not bounds.
    fn rows(&self) -> impl Iterator<Item = usize> {
        let is_bound = |k: usize| self.program.limits.get(k).is_some_and(|limit| limit.is_bound);
        (0..self.multipliers.len()).filter(move |&k| !is_bound(k))
    }

    /// The terms of the Lagrangian at `x`, less what the program's own rounding may cost.
    fn height(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let rows = self.rows().flat_map(move |k| {
            let (form, multiplier) = (&self.program.forms[k], self.multiplier(k));
            let start = CompensatedSum::new(form.constant);
            let value = form.terms.iter().fold(start, |sum, &(i, a)| sum.plus_product(a, x[i]));
            [-multiplier * value.rounded(), -multiplier.abs() * form.margin]
        });
        let bend =
            |&(i, deficit, reach): &(usize, f64, f64)| -deficit * (reach + x[i].abs()).powi(2);
        rows.chain(self.program.deficits.iter().map(bend))
            .chain([self.program.objective.value(x), -self.program.margin])
    }

    /// The gradient of the Lagrangian; and for each entry the size of its terms, and how much of
    /// it a rounding of the coefficients could remove.
    fn slopes(&self, x: &[f64]) -> (Vec<CompensatedSum>, Vec<(f64, f64)>) {
        let mut slopes = vec![CompensatedSum::default(); x.len()];
        let (mut linear, mut curved) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        for (i, a) in self.program.objective.linear() {
            (slopes[i], linear[i]) = (CompensatedSum::new(a), a.abs());
        }
        for (i, j, a) in self.program.objective.products() {
            for (i, j) in [(i, j), (j, i)] {
                slopes[i] = slopes[i].plus_scaled(a, self.point[j]);
                curved[i] += (a * x[j]).abs();
            }
        }
        for k in self.rows() {
            for &(i, a) in &self.program.forms[k].terms {
                slopes[i] = slopes[i].plus_scaled(-a, self.multipliers[k]);
                linear[i] += (a * self.multiplier(k)).abs();
            }
        }
        let cap = MAX_PRODUCTS * linear.iter().copied().fold(0.0, f64::max);
        let size =
            |(linear, curved): (f64, f64)| (linear + curved, FORGIVEN * (linear + curved.min(cap)));
        (slopes, linear.into_iter().zip(curved).map(size).collect())
    }
}
