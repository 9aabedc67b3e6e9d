//! The difference-of-convex algorithm of Tao and An (1998): `x ← P(x − (Hx + g)/ρ)`.
//!
//! Their `ρ` is at least the largest eigenvalue. Here it starts at a quarter of the norm, as in
//! Fortin (2004), and doubles whenever a step meets more curvature, so the objective never rises.

use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, divide, dot, norm};

use crate::ledger::Ledger;
use crate::scaled::{BAD_PRODUCT, Halt, Scaled};

const FIRST_WEIGHT: f64 = 0.25;

/// A point and the objective's gradient there.
#[derive(Clone)]
struct Iterate {
    x: Vec<f64>,
    slope: Vec<f64>,
}

pub(crate) fn solve(problem: &Scaled, ledger: &mut Ledger) -> Result<(), Halt> {
    let x = problem.first_point();
    let mut iterate = Iterate { slope: x.clone(), x };
    iterate.differentiate(problem);
    // Steps only shrink as fast as they converge, so a short answer needs a short start.
    let curvature = dot(&iterate.x, &iterate.slope) + problem.goal.slope;
    if problem.goal.is_ball && 0.0 < problem.goal.slope && problem.goal.slope < curvature {
        divide(&mut iterate.x, curvature / problem.goal.slope);
        iterate.differentiate(problem);
    }
    let ending = descend(problem, &mut iterate);
    ledger.offer(iterate.x)?;
    ending
}

fn descend(problem: &Scaled, iterate: &mut Iterate) -> Result<(), Halt> {
    let (goal, mut trial, mut step) = (problem.goal, iterate.clone(), iterate.x.clone());
    let mut weight = FIRST_WEIGHT * problem.discs.map_or(1.0, |discs| discs.norm().max(1.0));
    loop {
        problem.check(0)?;
        problem.count(|work| work.iterations += 1);
        trial.x.copy_from_slice(&iterate.x);
        add_scaled(&mut trial.x, -weight.recip(), &iterate.slope);
        let length = if goal.is_ball { norm(&trial.x).max(1.0) } else { norm(&trial.x) };
        if length == 0.0 {
            return Ok(());
        }
        divide(&mut trial.x, length);
        trial.differentiate(problem);

        step.copy_from_slice(&trial.x);
        add_scaled(&mut step, -1.0, &iterate.x);
        let (stride, bend) = (norm(&step), dot(&step, &trial.slope) - dot(&step, &iterate.slope));
        if !bend.is_finite() {
            return Err(BAD_PRODUCT.into());
        }
        if bend > stride * (weight * stride + 8.0 * goal.rounding()) {
            weight *= 2.0;
            continue;
        }
        std::mem::swap(iterate, &mut trial);
        let multiplier = weight * (length - 1.0);
        step.copy_from_slice(&iterate.slope);
        add_scaled(&mut step, multiplier, &iterate.x);
        if norm(&step) <= goal.residual(multiplier).max(8.0 * goal.rounding() * norm(&iterate.x)) {
            return Ok(());
        }
    }
}

impl Iterate {
    fn differentiate(&mut self, problem: &Scaled) {
        problem.apply(&self.x, &mut self.slope);
        add_scaled(&mut self.slope, 1.0, &problem.gradient);
    }
}
