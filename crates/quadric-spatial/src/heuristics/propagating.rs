//! Fixes the integers one by one with no relaxation, and lets propagation keep the rows in reach.

use quadric_method::Halt;
use quadric_model::Interval;

use super::accept::{Tolerance, try_point};
use super::cover::fix_cover;
use crate::deduction::Reason;
use crate::interval::Span;
use crate::worker::Worker;

/// Tries each integer, the dearest first, at its cheaper bound; and failing that, each at the bound
/// that can break fewer rows.
pub(crate) fn fix_and_propagate(worker: &mut Worker) -> Result<(), Halt> {
    let (formulation, locks) = (&worker.common.formulation, &worker.common.logic.locks);
    let mut costs = vec![0.0; formulation.bounds.len()];
    formulation.objective.iter().for_each(|&(column, cost)| costs[column] += cost);
    let mut order = formulation.integers.clone();
    order.sort_by(|&a, &b| costs[b].abs().total_cmp(&costs[a].abs()));
    let ways: [&dyn Fn(usize) -> bool; 2] = [&|j| costs[j] < 0.0, &|j| locks[j][1] < locks[j][0]];
    for is_up in ways {
        if worker.best_value.is_finite() {
            break;
        }
        let Some(x) = worker.aside(|worker| fix_all(worker, &order, is_up))? else { continue };
        if !try_point(worker, &x, Tolerance::Strict) {
            fix_cover(worker, x)?;
        }
    }
    Ok(())
}

fn fix_all(
    worker: &mut Worker,
    order: &[usize],
    is_up: &dyn Fn(usize) -> bool,
) -> Result<Option<Vec<f64>>, Halt> {
    for &column in order {
        worker.budget.check()?;
        let (bounds, mark) = (worker.domain.bounds()[column], worker.domain.mark());
        let end = |is_upper: bool| {
            Some(bounds.end(is_upper)).filter(|end| end.is_finite()).unwrap_or(bounds.nearest(0.0))
        };
        let is_fixed = [is_up(column), !is_up(column)].into_iter().any(|is_upper| {
            worker.domain.undo(mark);
            worker
                .domain
                .tighten(column, end(is_upper).into(), Reason::Branching)
                .and_then(|()| worker.propagate())
                .is_ok()
        });
        if !is_fixed {
            return Ok(None);
        }
    }
    Ok(Some(worker.domain.bounds().iter().map(|bounds: &Interval| bounds.nearest(0.0)).collect()))
}
