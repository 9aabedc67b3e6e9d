//! Bounds from the relaxation: by its reduced costs (Ryoo and Sahinidis 1996), and by minimising and
//! maximising each factor over it, with filtering and Lagrangian bounds (Gleixner et al. 2017).

use quadric_method::{Halt, Work};
use quadric_model::Interval;

use crate::deduction::Reason;
use crate::domain::{Conflict, RESOLUTION};
use crate::interval::{ROUNDING, Span, between};
use crate::propagate::Rule;
use crate::relax::{Cut, Verdict};
use crate::row::Row;
use crate::worker::Worker;

/// A side that some point of the relaxation comes this near, as a share of the width, is not tried.
const FILTER: f64 = 0.01;
/// A Lagrangian bound on more columns than this costs more to propagate than it gains.
const MAX_RULE_ENTRIES: usize = 30;

/// A column cannot be so far from its bound that its reduced cost takes the objective past the cutoff.
pub(crate) fn tighten_by_reduced_costs(worker: &mut Worker) -> Result<(), Conflict> {
    let (relaxation, domain) = (&worker.tools.relaxation, &mut worker.domain);
    let least = |column: usize, cost: f64| cost * domain.bounds()[column].end(cost < 0.0);
    let costs = || relaxation.dual.reduced.iter().copied().enumerate().filter(|pair| pair.1 != 0.0);
    let bound = domain.formulation.constant
        + relaxation.dual.level
        + costs().map(|(j, cost)| least(j, cost)).sum::<f64>();
    let room = domain.cutoff - bound + ROUNDING * (relaxation.dual.size + domain.cutoff.abs());
    if !(0.0..f64::INFINITY).contains(&room) {
        return Ok(());
    }
    let mark = domain.mark();
    let outcome = costs().try_for_each(|(column, cost)| {
        let end = domain.bounds()[column].end(cost < 0.0);
        let reach = room / cost.abs() * (1.0 + ROUNDING) + ROUNDING * end.abs();
        domain.tighten(column, between(end - reach, end + reach), Reason::ReducedCost)
    });
    if outcome.is_err() || domain.mark() > mark {
        domain.use_cutoff();
    }
    outcome
}

/// Tries both sides of each of the `columns`, in order, for up to `work`. False if that shows the node
/// empty. The Lagrangian bounds go to `rules`; they hold on all of this node.
pub(crate) fn tighten_by_optimisation(
    worker: &mut Worker,
    columns: &[usize],
    work: Work,
    mut rules: Option<&mut Vec<Rule>>,
) -> Result<bool, Halt> {
    let limit = worker.work().saturating_add(work);
    let mut sides: Vec<(usize, bool)> =
        columns.iter().rev().flat_map(|&j| [(j, true), (j, false)]).collect();
    worker.tools.trial.copy(&worker.tools.relaxation);
    if worker.domain.cutoff.is_finite() {
        worker.tools.trial.add(Cut::Cutoff, &worker.domain);
        worker.domain.use_cutoff();
    }
    filter(worker, &mut sides);
    while let Some((column, is_upper)) = sides.pop().filter(|_| worker.work() < limit) {
        let (sign, trial) = (if is_upper { -1.0 } else { 1.0 }, &mut worker.tools.trial);
        trial.set_goal(&[(column, sign)], 0.0)?;
        let solved = trial.solve(&worker.domain, f64::INFINITY, u64::MAX, worker.budget)?;
        worker.budget.check()?;
        if solved.bound == f64::INFINITY {
            return Ok(false);
        }
        if let Some(rules) = &mut rules {
            rules.extend(lagrangian_bound(worker, column, sign));
        }
        let implied = between(solved.bound, f64::INFINITY);
        let implied = if is_upper { implied.negated() } else { implied };
        let mark = worker.domain.mark();
        if worker.domain.tighten(column, implied, Reason::Optimisation).is_err()
            || (worker.domain.mark() > mark && worker.propagate().is_err())
        {
            return Ok(false);
        }
        if solved.verdict == Verdict::Optimal {
            filter(worker, &mut sides);
        }
    }
    Ok(true)
}

fn filter(worker: &Worker, sides: &mut Vec<(usize, bool)>) {
    sides.retain(|&(column, is_upper)| {
        let (bounds, x) = (worker.domain.bounds()[column], worker.tools.trial.x[column]);
        let near = FILTER * bounds.width().min(x.abs().max(worker.common.scales.span(column)));
        (x - bounds.end(is_upper)).abs() > near.max(RESOLUTION * x.abs())
    });
}

/// What the last solve shows of `sign · column`, for any narrower bounds and any lower cutoff.
fn lagrangian_bound(worker: &Worker, column: usize, sign: f64) -> Option<Rule> {
    let (trial, cutoff) = (&worker.tools.trial, worker.domain.cutoff);
    let of_cutoff = trial.multiples().find(|(cut, ..)| matches!(cut, Cut::Cutoff));
    let slope =
        of_cutoff.map(|(.., multiplier)| multiplier).filter(|&slope| slope > trial.dual.ignored);
    let slope = slope.unwrap_or(0.0);
    let reduced = trial.dual.reduced.iter().enumerate().filter(|pair| *pair.1 != 0.0);
    let entries: Vec<_> = reduced.map(|(j, &cost)| (j, -cost)).chain([(column, sign)]).collect();
    let is_useful = trial.dual.reduced[column] == 0.0
        && entries.len() <= MAX_RULE_ENTRIES
        && (entries.len() > 1 || slope > 0.0);
    let shift = if slope > 0.0 { slope * cutoff } else { 0.0 };
    let level = trial.dual.level - trial.dual.drift(worker.domain.bounds()) + shift
        - ROUNDING * shift.abs();
    (is_useful && level.is_finite()).then(|| Rule { row: Row::at_least(entries, level), slope })
}

/// The mean share that the `columns` have lost of their widths.
pub(crate) fn shrinkage(before: &[Interval], after: &[Interval], columns: &[usize]) -> f64 {
    let lost = |&j: &usize| 1.0 - (after[j].width() / before[j].width()).min(1.0);
    columns.iter().map(lost).sum::<f64>() / columns.len().max(1) as f64
}
