//! Fixes the integers and a factor of every term, and solves the linear program that is left (Berthold and Gleixner 2014).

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
/// The share of the covers that go by the span.
const SPAN_CHANCE: f64 = 0.6;
/// A row that misses by more than this share of its terms is broken.
const BROKEN: f64 = 1e-6;

/// Starts from the values `x` of the columns. Returns a ray if a program has one that the block has too.
pub(crate) fn fix_cover(worker: &mut Worker, mut x: Vec<f64>) -> Result<Option<Witness>, Halt> {
    let (common, formulation) = (worker.common, &worker.common.formulation);
    let Some(whole) = worker.with_integers_at(&x) else { return Ok(None) };
    if formulation.has_integers() {
        x.iter_mut().zip(&whole).for_each(|(x, bounds)| *x = bounds.nearest(*x));
        x = formulation.lift(&x[..formulation.variables]);
    }
    let mut priorities = priorities(worker, &x);
    let mut value = f64::INFINITY;
    for alternation in 0..MAX_ALTERNATIONS {
        let is_fixed = cover(worker, &priorities);
        let mut bounds = whole.clone();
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
        if bounds == whole {
            break;
        }
        priorities
            .iter_mut()
            .zip(is_fixed)
            .for_each(|(priority, was)| *priority = priority.abs() * if was { -1.0 } else { 1.0 });
    }
    Ok(None)
}

/// How gladly each factor is fixed at `x`. Shares and concentrations have narrower spans than flows,
/// so going by the span fixes factors of one kind all over a network. Going by the degree fixes few.
fn priorities(worker: &mut Worker, x: &[f64]) -> Vec<f64> {
    let (formulation, scales) = (&worker.common.formulation, &worker.common.scales);
    let by_span = worker.rng.random_bool(SPAN_CHANCE);
    let mut priority = |j: usize| {
        let base =
            if by_span { scales.span(j).recip() } else { formulation.terms_of[j].len() as f64 };
        base * worker.rng.random_range(0.5..1.5)
    };
    let mut priorities: Vec<f64> = (0..formulation.factors()).map(&mut priority).collect();
    // A row that is broken at `x` needs some of its factors left free.
    for row in &formulation.rows {
        let (violation, size) = row.violation(x);
        for &(column, _) in row.entries.iter().filter(|_| violation > BROKEN * (1.0 + size)) {
            priorities.get_mut(column).into_iter().for_each(|priority| *priority = -priority.abs());
        }
    }
    priorities
}

/// The factors to fix: all but an independent set, which is grown from the lowest priority up.
fn cover(worker: &Worker, priorities: &[f64]) -> Vec<bool> {
    let formulation = &worker.common.formulation;
    let mut order: Vec<usize> = (0..priorities.len()).collect();
    order.sort_by(|&a, &b| priorities[a].total_cmp(&priorities[b]));
    let mut is_fixed: Vec<bool> = (0..order.len()).map(|j| formulation.is_integer(j)).collect();
    for factor in order {
        is_fixed[factor] |= formulation.term(factor, factor).is_some();
        if !is_fixed[factor] {
            formulation.partners(factor).for_each(|partner| is_fixed[partner] = true);
        }
    }
    is_fixed
}
