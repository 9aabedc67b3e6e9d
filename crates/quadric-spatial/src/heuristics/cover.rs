//! Fixes a factor of every term, and solves the linear program that is left (Berthold and Gleixner 2014).

use quadric_method::Halt;
use quadric_presolve::ray::{self, Witness};
use rand::RngExt;

use super::accept::{Tolerance, try_point};
use crate::domain::Domain;
use crate::interval::Span;
use crate::relax::{Cut, Verdict};
use crate::worker::Worker;

/// Each program fixes the factors that the last one left free, while that finds better points.
const MAX_ALTERNATIONS: usize = 6;
const MIN_GAIN: f64 = 1e-5;

/// Starts from the values `x` of the columns. Returns a ray if a program has one that the block has too.
pub(crate) fn fix_cover(worker: &mut Worker, mut x: Vec<f64>) -> Result<Option<Witness>, Halt> {
    let (common, formulation) = (worker.common, &worker.common.formulation);
    let degree = |factor: usize| formulation.terms_of[factor].len() as f64;
    let mut priorities: Vec<f64> =
        (0..formulation.factors()).map(|j| degree(j) * worker.rng.random_range(0.5..1.5)).collect();
    if worker.rng.random() {
        priorities.iter_mut().for_each(|priority| *priority = -*priority);
    }
    let mut value = f64::INFINITY;
    for alternation in 0..MAX_ALTERNATIONS {
        let is_fixed = cover(worker, &priorities);
        let mut bounds = formulation.bounds.clone();
        (0..is_fixed.len())
            .filter(|&j| is_fixed[j])
            .for_each(|j| bounds[j] = bounds[j].nearest(x[j]).into());
        let (domain, trial) =
            (Domain::new(formulation, &common.scales, &bounds, None), &mut worker.tools.trial);
        trial.copy(&common.bare);
        trial.follow(&domain)?;
        (0..formulation.terms.len()).for_each(|term| trial.add(Cut::Fixed { term }, &domain));
        let solved = trial.solve(&domain, f64::INFINITY, u64::MAX, worker.budget)?;
        if let Some(direction) = trial.ray().filter(|_| solved.verdict == Verdict::Unbounded) {
            let (problem, direction) = (common.block.problem, &direction[..formulation.variables]);
            let witness = ray::confirm(problem, &trial.x[..formulation.variables], direction);
            return Ok(witness
                .map(|witness| ray::thinned(problem, witness, direction.to_vec(), worker.budget)));
        }
        if solved.verdict == Verdict::Optimal
            && value - trial.value() > MIN_GAIN * trial.value().abs()
        {
            value = trial.value();
            x.clone_from(&trial.x);
            try_point(worker, &x, Tolerance::Loose);
        } else if alternation > 0 {
            break;
        }
        priorities
            .iter_mut()
            .zip(is_fixed)
            .for_each(|(priority, was)| *priority = priority.abs() * if was { -1.0 } else { 1.0 });
    }
    Ok(None)
}

/// The factors to fix: all but an independent set, which is grown from the lowest priority up.
fn cover(worker: &Worker, priorities: &[f64]) -> Vec<bool> {
    let formulation = &worker.common.formulation;
    let mut order: Vec<usize> = (0..priorities.len()).collect();
    order.sort_by(|&a, &b| priorities[a].total_cmp(&priorities[b]));
    let mut is_fixed = vec![false; order.len()];
    for factor in order {
        is_fixed[factor] |= formulation.term(factor, factor).is_some();
        if !is_fixed[factor] {
            formulation.partners(factor).for_each(|partner| is_fixed[partner] = true);
        }
    }
    is_fixed
}
