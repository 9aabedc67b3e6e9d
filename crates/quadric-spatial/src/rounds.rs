//! Solves a relaxation, cuts off its point, and solves again while that pays.

use quadric_method::{Halt, Work};

use crate::branch::is_splittable;
use crate::formulation::Term;
use crate::heuristics::{Start, Tolerance, descend, try_point};
use crate::relax::{Cut, Solved, Verdict, usable_end};
use crate::separate::{Target, cone, cycle, envelope, minor, rlt, select};
use crate::worker::Worker;

/// Where every violated term is convex, only cuts can help, and they get this many rounds.
const MAX_ROUNDS: usize = 200;
/// A ray is cut off by a point far along it, this many times further in each round.
const RAY_GROWTH: f64 = 4.0;
/// Convex rows have stopped a ray long before it has grown so often.
const MAX_RAY_ROUNDS: usize = 16;
/// With more cuts than this, and so many for each term, the slack ones are dropped between rounds.
const MANY_CUTS: usize = 100;
const MANY_CUTS_PER_TERM: usize = 5;
/// A cut from the pool costs a solve, and is worth it only if it is this deep.
const MIN_POOL_DEPTH: f64 = 0.05;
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
    /// Whether the rounds go on past their number while no split would cut off the point.
    pub settles_convex: bool,
}

/// The last solve, with the best bound of all.
pub(crate) fn relax(worker: &mut Worker, effort: Effort) -> Result<Solved, Halt> {
    let enough = if effort.stops_early { worker.domain.cutoff } else { f64::INFINITY };
    let (mut solved, mut idle) = (worker.solve(enough)?, 0);
    for round in 0..MAX_ROUNDS {
        if worker.prunes(solved.bound) || solved.verdict == Verdict::NoPoint {
            break;
        }
        let is_convex =
            effort.settles_convex && solved.verdict == Verdict::Optimal && !is_splittable(worker);
        if is_convex && round > 0 && closes_at_whole_point(worker, solved.bound) {
            break;
        }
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
        if worker.tools.relaxation.cuts()
            > MANY_CUTS + MANY_CUTS_PER_TERM * worker.common.formulation.terms.len()
        {
            worker.tools.relaxation.age(1, &worker.common.formulation);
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

/// With integers no descent has been made yet, and the point itself may be near enough to the bound. It
/// is then only as exact as the gap, and so is polished.
fn closes_at_whole_point(worker: &mut Worker, bound: f64) -> bool {
    let closes = worker.common.formulation.has_integers()
        && try_point(worker, &worker.tools.relaxation.x.clone(), Tolerance::Strict)
        && worker.prunes(bound);
    if closes && worker.common.landscape.is_none() {
        descend(worker, Start::Best);
    }
    closes
}

pub(crate) fn add(worker: &mut Worker, cuts: impl IntoIterator<Item = Cut>) {
    for cut in cuts {
        if !worker.tools.relaxation.has(&cut, worker.domain.formulation) {
            worker.tools.relaxation.add(cut, &worker.domain);
        }
    }
}

pub(crate) fn add_all_envelopes(worker: &mut Worker) {
    let formulation = &worker.common.formulation;
    let terms =
        formulation.terms.iter().enumerate().filter(|(_, term)| !formulation.is_linearised(term));
    add(worker, terms.flat_map(|(number, term)| envelope::all(number, term)));
}

/// Two tangents of each square that has a switch. Without any, the relaxation would try the squares in turn.
pub(crate) fn add_first_perspectives(worker: &mut Worker) {
    let (formulation, mut cuts) = (&worker.common.formulation, Vec::new());
    for (term, square) in
        formulation.terms.iter().enumerate().filter(|(_, term)| term.is_square() && term.is_held[0])
    {
        let far = usable_end(worker.domain.bounds()[square.left], true)
            .filter(|_| formulation.switches[square.left].is_some());
        cuts.extend(
            far.into_iter()
                .flat_map(|far| [far, 0.5 * far])
                .map(|at| Cut::Perspective { term, at }),
        );
    }
    add(worker, cuts);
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
    for cut in &common.pool {
        let Cut::Plane(_, row) = cut else { continue };
        worker.own_work += 5 + row.entries.len() as Work;
        cuts.extend(
            select::depth(row, target).filter(|&depth| depth > MIN_POOL_DEPTH).map(|_| cut.clone()),
        );
    }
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
    let tangent = |(term, square): (usize, &Term)| match columns[square.left] {
        at if common.formulation.switches[square.left].is_some() => Cut::Perspective { term, at },
        at => Cut::Tangent { term, at },
    };
    let mut cuts: Vec<Cut> = squares.map(tangent).collect();
    cone::touch(Target { x: &columns, domain: &worker.domain, scales: &common.scales }, &mut cuts);
    add(worker, cuts);
}
