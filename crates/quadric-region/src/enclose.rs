//! The first ellipsoid: where a weighted sum of the curved rows, and of `(x − l)(x − u)` for each
//! bounded variable, is not positive. Any weights are valid, and they are tuned to cut its volume.

use ndarray::Array2;
use quadric_convex::{Bounds, Solution};
use quadric_core::{Budget, Oracle};
use quadric_ellipsoid::Ellipsoid;
use quadric_factor::Cholesky;
use quadric_linop::vector::{add_scaled, dot, norm};

use crate::ranges::ranges;
use crate::scope::Scope;
use crate::{Dense, Halt, rounding};

/// Up to this many variables, linear rows are always worth two convex solves for each.
const FEW_VARIABLES: usize = 50;
/// Rounds of tuning. The volume settles in about ten.
const MAX_ROUNDS: usize = 20;
/// Tuning ends when a round changes the mean radius by less than this share.
const SETTLED: f64 = 1e-4;
/// A sum with less curvature than this, relative to its diagonal, is taken to be unbounded.
const LEAST_CURVATURE: f64 = 1e-11;
/// A range is widened to this share of the coordinate, so that a fixed variable has an interior.
const LEAST_WIDTH: f64 = 1e-7;

/// An ellipsoid around the feasible set, in terms of `x − first.x` for the result of phase one.
pub(crate) fn enclose(
    scope: &Scope,
    first: &Solution,
    budget: &Budget,
) -> Result<Ellipsoid<f64>, Halt> {
    let mut best = Sum::new(scope, scope.region.bounds(), &first.x).tune(budget)?;
    let has_planes = scope.sides.iter().any(|(_, side)| side.function.is_affine());
    if first.objective.is_some() && (best.is_none() || has_planes && first.x.len() <= FEW_VARIABLES)
    {
        match ranges(scope, &first.x, budget) {
            Ok(bounds) => best = Sum::new(scope, &bounds, &first.x).tune(budget)?.or(best),
            Err(Halt::Refused(_) | Halt::Failed(_)) if best.is_some() => {}
            Err(halt) => return Err(halt),
        }
    }
    best.ok_or_else(|| {
        Halt::refusal("no ellipsoid around the feasible set was found; bound every variable")
    })
}

/// The constraint `(u − middle)² ≤ half²` on one coordinate.
struct Slab {
    variable: usize,
    middle: f64,
    half: f64,
    weight: f64,
}

struct Row {
    function: Dense,
    /// How far below zero the function would go if it were round.
    depth: f64,
    weight: f64,
}

struct Sum<'a> {
    scope: &'a Scope<'a>,
    rows: Vec<Row>,
    slabs: Vec<Slab>,
}

impl<'a> Sum<'a> {
    fn new(scope: &'a Scope, bounds: &Bounds, origin: &[f64]) -> Self {
        let size = origin.len() as f64;
        let curved = scope.sides.iter().filter(|(_, side)| !side.function.is_affine());
        let rows = curved.map(|(_, side)| {
            let function = side.about(origin);
            let curvature = function.hessian.diag().sum() / size;
            let least = curvature * (LEAST_WIDTH * norm(origin).max(1.0)).powi(2);
            let fall = 0.5 * dot(&function.gradient, &function.gradient) / curvature;
            let depth = (function.constant.abs() + fall).max(least);
            Row { function, depth, weight: depth.recip() }
        });
        let slabs = origin.iter().enumerate().filter_map(|(variable, x)| {
            let (lower, upper) = (bounds.lower()[variable] - x, bounds.upper()[variable] - x);
            let least = LEAST_WIDTH * if lower == upper { x.abs().max(1.0) } else { x.abs() };
            let (middle, half) = (0.5 * (lower + upper), (0.5 * (upper - lower)).max(least));
            let weight = (size * half * half).recip();
            weight.is_normal().then_some(Slab { variable, middle, half, weight })
        });
        Self { scope, rows: rows.collect(), slabs: slabs.collect() }
    }

    /// The smallest ellipsoid met while tuning, or `None` if the sum is unbounded.
    fn tune(mut self, budget: &Budget) -> Result<Option<Ellipsoid<f64>>, Halt> {
        let mut best: Option<Ellipsoid<f64>> = None;
        for _ in 0..MAX_ROUNDS {
            budget.check()?;
            let Some(ellipsoid) = self.ellipsoid()? else { break };
            self.reweigh(&ellipsoid)?;
            let gain =
                best.as_ref().map_or(f64::INFINITY, Ellipsoid::log_volume) - ellipsoid.log_volume();
            let is_settled = gain.abs() < SETTLED * ellipsoid.dimension() as f64;
            if gain > 0.0 {
                best = Some(ellipsoid);
            }
            if is_settled {
                break;
            }
        }
        Ok(best)
    }

    fn ellipsoid(&self) -> Result<Option<Ellipsoid<f64>>, Halt> {
        let size = self.scope.region.size();
        let (mut hessian, mut gradient) = (Array2::zeros((size, size)), vec![0.0; size]);
        let (mut constant, mut terms) = (0.0, 0.0);
        for Row { function, depth, weight } in &self.rows {
            hessian.scaled_add(*weight, &function.hessian);
            add_scaled(&mut gradient, *weight, &function.gradient);
            constant += weight * function.constant;
            terms += weight * depth;
        }
        for &Slab { variable, middle, half, weight } in &self.slabs {
            hessian[[variable, variable]] += 2.0 * weight;
            gradient[variable] -= 2.0 * weight * middle;
            constant += weight * (middle - half) * (middle + half);
            terms += weight * (middle * middle + half * half);
        }
        let flattened = |share: f64| {
            let mut hessian = hessian.clone();
            hessian.diag_mut().mapv_inplace(|entry: f64| entry * (1.0 - share));
            hessian
        };
        if Cholesky::new(size).factor(&flattened(LEAST_CURVATURE)).is_err() {
            return Ok(None);
        }
        // Lowering the function by its rounding error keeps every feasible point inside.
        let error = rounding(size + self.rows.len());
        match Ellipsoid::from_quadratic(&flattened(error), &gradient, constant - error * terms) {
            Err(quadric_ellipsoid::Error::NoInterior) => Err(Halt::infeasible(self.scope.model)),
            other => Ok(other.ok()),
        }
    }

    /// At the least volume, each term's slack at the centre matches its curvature on the ellipsoid.
    fn reweigh(&mut self, ellipsoid: &Ellipsoid<f64>) -> Result<(), Halt> {
        let (shape, centre) = (ellipsoid.shape(), ellipsoid.centre());
        let factor = |spread: f64, slack: f64| match slack > 0.0 {
            true => (spread / (centre.len() as f64 * slack)).sqrt().clamp(0.01, 2.0),
            false => 2.0,
        };
        let mut slope = vec![0.0; centre.len()];
        for Row { function, weight, .. } in &mut self.rows {
            let spread = 0.5 * (&shape * &function.hessian).sum();
            *weight *= factor(spread, -function.evaluate(centre, &mut slope)?);
        }
        for Slab { variable, middle, half, weight } in &mut self.slabs {
            let slack = half.powi(2) - (centre[*variable] - *middle).powi(2);
            *weight *= factor(shape[[*variable, *variable]], slack);
        }
        Ok(())
    }
}
