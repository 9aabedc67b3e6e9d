//! Rounds one integer at a time, and solves the relaxation again after each (Berthold 2006).

use quadric_method::{Halt, Work};
use quadric_presolve::ray::Witness;
use rand::RngExt;

use super::settle::complete;
use crate::branch::{Part, candidates, fractional, has_candidates, split_integer};
use crate::deduction::Reason;
use crate::interval::Span;
use crate::relax::Verdict;
use crate::rounds::{self, Effort};
use crate::worker::{Common, Worker};

const EFFORT: Effort = Effort {
    rounds: 1,
    least_gain: 0.05,
    idle_rounds: 1,
    is_thorough: false,
    stops_early: true,
    settles_convex: false,
};
/// A dive may take the other way so often; and so often while there is no point at all.
const MAX_TURNS_BACK: usize = 4;
const MAX_FIRST_TURNS_BACK: usize = 30;
/// Scores are blurred by up to this much, so that no two dives are the same.
const NOISE: f64 = 0.1;

/// Which integer to round next, and which way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DiveRule {
    /// The one that is nearest to a whole number.
    Nearest,
    /// The one that is nearest to the next number up. To switch something on settles most.
    Upwards,
    /// Upwards, the one that asks the least of the continuous variables. Of the sides of a disjunction,
    /// that is the one which the point is nearest to.
    Gentle,
    /// The one that can break the fewest rows.
    Locks,
    /// The one that is nearest to its value at the best point (Danna, Rothberg and Le Pape 2005).
    Guided,
}

impl DiveRule {
    pub const ALL: [Self; 5] =
        [Self::Gentle, Self::Upwards, Self::Nearest, Self::Locks, Self::Guided];

    /// Whether to round up, and how little that is liked.
    fn judge(self, worker: &Worker, column: usize, fraction: f64) -> (bool, f64) {
        let [down, up] = worker.common.logic.locks[column];
        let is_up = match (self, worker.incumbent()) {
            (Self::Upwards | Self::Gentle, _) => true,
            (Self::Guided, Some(best)) => best[column] > worker.tools.relaxation.x[column],
            (Self::Guided, None) if down != up => up > down,
            (Self::Locks, _) if down != up => up < down,
            _ => fraction > 0.5,
        };
        (is_up, if is_up { 1.0 - fraction } else { fraction })
    }
}

/// From the node's point, for up to `work`. Returns a ray, if it comes upon one.
pub(crate) fn dive(
    worker: &mut Worker,
    rule: DiveRule,
    work: Work,
) -> Result<Option<Witness>, Halt> {
    let limit = worker.work().saturating_add(work);
    let mut turns_back =
        if worker.best_value.is_finite() { MAX_TURNS_BACK } else { MAX_FIRST_TURNS_BACK };
    worker.aside(|worker| {
        let mut others = Vec::new();
        while worker.work() < limit {
            worker.budget.check()?;
            let Some([mut part, other]) = next_split(worker, rule) else { return complete(worker) };
            others.push((worker.domain.mark(), other));
            while !enter(worker, part)? {
                let Some((mark, other)) = others.pop().filter(|_| turns_back > 0) else {
                    return Ok(None);
                };
                worker.domain.undo(mark);
                (part, turns_back) = (other, turns_back - 1);
            }
        }
        Ok(None)
    })
}

/// The part to take, and the other. `None` once the integers are whole, and their terms exact.
fn next_split(worker: &mut Worker, rule: DiveRule) -> Option<[Part; 2]> {
    let judged =
        fractional(worker).map(|(column, fraction)| (column, rule.judge(worker, column, fraction)));
    let mut judged: Vec<_> = judged.collect();
    if rule == DiveRule::Gentle {
        let strains = strains(worker);
        let least = judged.iter().map(|&(column, _)| strains[column]).fold(f64::INFINITY, f64::min);
        judged.retain(|&(column, _)| strains[column] <= (1.0 + NOISE) * least);
    }
    let blurred = judged.into_iter().map(|(column, (is_up, score))| {
        (score + NOISE * worker.rng.random::<f64>(), column, is_up)
    });
    let (column, at, is_up) = match blurred.min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, column, is_up)) => (column, worker.tools.relaxation.x[column], is_up),
        None if !has_candidates(worker) => return None,
        None => {
            let factors = candidates(worker)
                .into_iter()
                .filter(|factor| worker.common.formulation.is_integer(factor.column));
            let column = factors.max_by(|a, b| a.violation.total_cmp(&b.violation))?.column;
            let value = worker.tools.relaxation.x[column].round();
            let is_up = value > worker.domain.bounds()[column].lower;
            (column, if is_up { value - 1.0 } else { value }, is_up)
        }
    };
    let [down, up] = split_integer(worker, column, at);
    Some(if is_up { [up, down] } else { [down, up] })
}

/// For each integer, how far the continuous columns would have to move, were it rounded up.
fn strains(worker: &mut Worker) -> Vec<f64> {
    let (Common { formulation, scales, .. }, x) = (worker.common, &worker.tools.relaxation.x);
    let mut strains = vec![0.0; x.len()];
    for row in &formulation.rows {
        let continuous = row.entries.iter().filter(|entry| !formulation.is_whole[entry.0]);
        let Some(lever) =
            continuous.map(|&(j, weight)| weight.abs() * scales.span(j)).reduce(f64::max)
        else {
            continue;
        };
        let activity = row.activity(x);
        for &(column, weight) in row.entries.iter().filter(|entry| formulation.is_whole[entry.0]) {
            let moved = activity + weight * (x[column].ceil() - x[column]);
            strains[column] += (moved - row.range.nearest(moved)).abs() / lever;
        }
    }
    worker.own_work += 5 * formulation.nonzeros() as Work;
    strains
}

/// False if the part holds no better point.
fn enter(worker: &mut Worker, (column, limits): Part) -> Result<bool, Halt> {
    if worker
        .domain
        .tighten(column, limits, Reason::Branching)
        .and_then(|()| worker.propagate())
        .is_err()
    {
        return Ok(false);
    }
    let solved = rounds::relax(worker, EFFORT)?;
    Ok(solved.verdict != Verdict::NoPoint && !worker.prunes(solved.bound))
}
