//! Proved limits on each variable, from convex solves that need not be accurate.
//!
//! The solves suggest a box. Within a larger one, their multipliers give true limits. If those lie
//! strictly inside the larger box, a convex set that meets it cannot reach outside it.

use quadric_convex::{Bounds, Options, Quadratic, QuadraticSolver, Solution, Status};
use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, dot};

use crate::scope::Scope;
use crate::{Halt, SETUP_ITERATIONS, absolute_dot, rounding};

/// The larger box has this much room, relative to the coordinates, even around a single point.
const LEAST_ROOM: f64 = 1e-3;

/// A box around the feasible set, which holds the point `inside`.
pub(crate) fn ranges(scope: &Scope, inside: &[f64], budget: &Budget) -> Result<Bounds, Halt> {
    let (size, bounds) = (inside.len(), scope.region.bounds());
    let mut solver =
        QuadraticSolver::new(Quadratic::affine(&vec![0.0; size], 0.0)?, scope.region.clone())?;
    let mut extremes = Vec::new();
    for (variable, sign) in (0..size).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
        let mut direction = vec![0.0; size];
        direction[variable] = sign;
        solver.set_gradient(&direction)?;
        let found =
            solver.minimise(inside, &Options::default(), &budget.with_steps(SETUP_ITERATIONS))?;
        budget.check()?;
        if found.status == Status::Diverged {
            return Err(unbounded(scope, variable, sign));
        }
        extremes.push((direction, found));
    }
    let (mut lower, mut upper) = (bounds.lower().to_vec(), bounds.upper().to_vec());
    for (i, pair) in extremes.chunks_exact(2).enumerate() {
        let (low, high) = (pair[0].1.x[i].min(inside[i]), pair[1].1.x[i].max(inside[i]));
        let room = high - low + LEAST_ROOM * low.abs().max(high.abs()).max(1.0);
        (lower[i], upper[i]) = (lower[i].max(low - room), upper[i].min(high + room));
    }
    let larger = Bounds::new(&lower, &upper)?;
    for (index, (direction, found)) in extremes.into_iter().enumerate() {
        let (i, sign) = (index / 2, direction[index / 2]);
        let (side, given) = match sign > 0.0 {
            true => (&mut lower[i], bounds.lower()[i]),
            false => (&mut upper[i], bounds.upper()[i]),
        };
        let least = least_within(scope, &larger, direction, &found);
        if least > sign * *side {
            *side = sign * least.min(sign * inside[i]);
        } else if *side != given {
            return Err(unbounded(scope, i, sign));
        }
    }
    Ok(Bounds::new(&lower, &upper)?)
}

fn unbounded(scope: &Scope, variable: usize, sign: f64) -> Halt {
    let (name, side) = (&scope.model.names()[variable], if sign > 0.0 { "lower" } else { "upper" });
    Halt::refusal(format_args!(
        "the feasible set must be bounded, and no {side} limit on {name} was found"
    ))
}

/// A lower bound on `direction'x` at the feasible points of `larger`.
fn least_within(scope: &Scope, larger: &Bounds, direction: Vec<f64>, found: &Solution) -> f64 {
    let (x, mut slope) = (&found.x, direction);
    let widths: Vec<f64> = larger.lower().iter().zip(larger.upper()).map(|(l, u)| u - l).collect();
    let mut value = dot(&slope, x);
    let mut terms = value.abs() + absolute_dot(&slope, &widths);
    let weighted = scope.sides.iter().zip(&found.multipliers);
    for ((_, side), &weight) in weighted.filter(|(_, weight)| **weight > 0.0) {
        let normal = side.function.gradient(x);
        value += weight * side.sign * side.function.value_above(x, side.level);
        terms += weight * (absolute_dot(&normal, x) + absolute_dot(&normal, &widths));
        add_scaled(&mut slope, weight * side.sign, &normal);
    }
    for (i, slope) in slope.into_iter().enumerate() {
        value += slope * (if slope > 0.0 { larger.lower()[i] } else { larger.upper()[i] } - x[i]);
    }
    value - rounding(x.len()) * terms
}
