//! Solves a relaxation, cuts off its point, and solves again while that pays.

use quadric_method::{Halt, Work};

use crate::branch::has_candidates;
use crate::relax::{Cut, Solved, Verdict};
use crate::separate::{Target, cone, cycle, envelope, minor, rlt};
use crate::worker::Worker;

/// Where every violated term is convex, only cuts can help, and they get this many rounds.
const MAX_ROUNDS: usize = 200;
/// A ray is cut off by a point far along it, this many times further in each round.
const RAY_GROWTH: f64 = 4.0;
/// Convex rows have stopped a ray long before it has grown so often.
const MAX_RAY_ROUNDS: usize = 16;
/// The operations of looking at one term.
const WORK_PER_TERM: Work = 15;

/// How hard to try.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub rounds: usize,
    /// A round that closes less than this share of the shortfall is idle, and so many end the rounds.
    pub least_gain: f64,
    pub idle_rounds: usize,
    /// Whether cycles and minors are separated.
    pub is_thorough: bool,
    /// Whether a solve may stop at the cutoff. It then leaves a bound that is only just enough.
    pub stops_early: bool,
}

/// The last solve, with the best bound of all.
pub(crate) fn relax(worker: &mut Worker, effort: Effort) -> Result<Solved, Halt> {
    let enough = if effort.stops_early { worker.domain.cutoff } else { f64::INFINITY };
    let (mut solved, mut idle) = (worker.solve(enough)?, 0);
    for round in 0..MAX_ROUNDS {
        if worker.prunes(solved.bound) || solved.verdict == Verdict::NoPoint {
            break;
        }
        let is_convex = solved.verdict == Verdict::Optimal && !has_candidates(worker);
        let is_spent = (round >= effort.rounds && !is_convex) || worker.work() >= worker.work_limit;
        let found = match solved.verdict {
            _ if is_spent => break,
            Verdict::Unbounded if round >= MAX_RAY_ROUNDS => break,
            Verdict::Unbounded => separate_ray(worker, round),
            _ => separate(worker, None, effort.is_thorough),
        };
        // Envelopes and products of rows run out by themselves, and the other cuts do not.
        let is_finite =
            found.iter().any(|cut| matches!(cut, Cut::Envelope { .. } | Cut::Rlt { .. }));
        if found.is_empty() || (idle >= effort.idle_rounds && !is_finite && !is_convex) {
            break;
        }
        add(worker, found);
        let next = worker.solve(enough)?;
        let gain = next.bound - solved.bound;
        idle =
            if gain <= effort.least_gain * worker.shortfall(solved.bound) { idle + 1 } else { 0 };
        solved = Solved { bound: solved.bound.max(next.bound), ..next };
    }
    Ok(solved)
}

pub(crate) fn add(worker: &mut Worker, cuts: impl IntoIterator<Item = Cut>) {
    for cut in cuts {
        if !worker.tools.relaxation.has(&cut, worker.domain.formulation) {
            worker.tools.relaxation.add(cut, &worker.domain);
        }
    }
}

pub(crate) fn add_all_envelopes(worker: &mut Worker) {
    let terms = worker.common.formulation.terms.iter().enumerate();
    add(worker, terms.flat_map(|(number, term)| envelope::all(number, term)));
}

/// The cuts that the relaxation lacks, and that `point`, or else its own, violates.
pub(crate) fn separate(worker: &mut Worker, point: Option<&[f64]>, is_thorough: bool) -> Vec<Cut> {
    let (common, relaxation) = (worker.common, &worker.tools.relaxation);
    let target = Target {
        x: point.unwrap_or(&relaxation.x),
        domain: &worker.domain,
        scales: &common.scales,
    };
    let mut cuts = Vec::new();
    envelope::separate(target, &mut cuts);
    cone::separate(target, &mut cuts);
    rlt::separate(target, &mut cuts);
    cuts.retain(|cut| !relaxation.has(cut, &common.formulation));
    let products =
        common.formulation.row_products.iter().map(|product| product.entries.len() as Work + 10);
    worker.own_work +=
        WORK_PER_TERM * common.formulation.terms.len() as Work + 3 * products.sum::<Work>();
    if is_thorough {
        worker.own_work += cycle::separate(target, &mut cuts)
            + minor::separate(target, &common.cliques, &mut cuts);
    }
    cuts
}

fn separate_ray(worker: &mut Worker, round: usize) -> Vec<Cut> {
    let (formulation, relaxation) = (&worker.common.formulation, &worker.tools.relaxation);
    let Some(ray) = relaxation.ray() else { return Vec::new() };
    let rates = ray[..formulation.factors()].iter().enumerate();
    let fastest =
        rates.map(|(j, rate)| rate.abs() / worker.common.scales.size(j)).fold(0.0, f64::max);
    let step = RAY_GROWTH.powi(round as i32) / if fastest > 0.0 { fastest } else { 1.0 };
    let far: Vec<f64> = relaxation.x.iter().zip(ray).map(|(x, rate)| x + step * rate).collect();
    let terms = formulation.terms.iter().enumerate().filter(|(_, term)| ray[term.column] != 0.0);
    let envelopes = terms.flat_map(|(number, term)| envelope::all(number, term));
    let mut cuts: Vec<Cut> = envelopes.filter(|cut| !relaxation.has(cut, formulation)).collect();
    cuts.extend(separate(worker, Some(&far), false));
    cuts
}

/// Adds the tangents at a point of the block. At the optimum of a convex model they close the gap.
pub(crate) fn add_tangents_at(worker: &mut Worker, x: &[f64]) {
    let (common, columns) = (worker.common, worker.common.formulation.lift(x));
    let terms = common.formulation.terms.iter().enumerate();
    let squares = terms.filter(|(_, term)| term.is_square() && term.is_held[0]);
    let mut cuts: Vec<Cut> =
        squares.map(|(term, square)| Cut::Tangent { term, at: columns[square.left] }).collect();
    cone::touch(Target { x: &columns, domain: &worker.domain, scales: &common.scales }, &mut cuts);
    add(worker, cuts);
}
