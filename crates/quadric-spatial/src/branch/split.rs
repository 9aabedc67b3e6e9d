//! The two parts of a split.

use quadric_model::Interval;

use crate::interval::{Span, between};
use crate::worker::Worker;

/// An infinite side is split this many times further out than its other end.
const GROWTH: f64 = 10.0;
/// A split at the relaxed value cuts that off, and one at the middle shrinks both parts.
const MIDDLE_WEIGHT: f64 = 0.5;

/// An integer with more values than this is split as a continuous factor is.
const FEW_VALUES: f64 = 16.0;

/// A child: its parent, with one column narrowed.
pub(crate) type Part = (usize, Interval);

/// Splits a factor of `term`, if the choice is for a term's sake.
pub(crate) fn split(worker: &Worker, column: usize, term: Option<usize>) -> [Part; 2] {
    let bounds = worker.domain.bounds();
    if let Some(term) = term.map(|term| worker.common.formulation.terms[term]) {
        let may_vanish = |j: usize| bounds[j].covers(0.0.into()) && bounds[j].width() > 0.0;
        if bounds[term.column] == 0.0.into() && may_vanish(term.left) && may_vanish(term.right) {
            return [column, term.left + term.right - column].map(|factor| (factor, 0.0.into()));
        }
    }
    let (Interval { lower, upper }, at) = (bounds[column], point(worker, column));
    if !worker.common.formulation.is_whole[column] {
        return [(column, between(lower, at)), (column, between(at, upper))];
    }
    // The relaxed value becomes an end of its part, where its terms are exact.
    let value = worker.tools.relaxation.x[column].round();
    let is_wide =
        worker.common.scales.is_wide(column, bounds[column]) || upper - lower > FEW_VALUES;
    split_integer(
        worker,
        column,
        if is_wide {
            at
        } else if value < at {
            value
        } else {
            value - 1.0
        },
    )
}

/// Into the whole numbers up to `at`, and the others. Neither part is empty.
pub(crate) fn split_integer(worker: &Worker, column: usize, at: f64) -> [Part; 2] {
    let Interval { lower, upper } = worker.domain.bounds()[column];
    let last = at.floor().min(upper - 1.0).max(lower);
    [(column, between(lower, last)), (column, between(last + 1.0, upper))]
}

fn point(worker: &Worker, column: usize) -> f64 {
    let (bounds, scales) = (worker.domain.bounds()[column], &worker.common.scales);
    if !scales.is_wide(column, bounds) {
        let share = (worker.tools.relaxation.x[column] - bounds.lower) / bounds.width();
        let share = MIDDLE_WEIGHT * 0.5 + (1.0 - MIDDLE_WEIGHT) * share.clamp(0.0, 1.0);
        return bounds.lower + share * bounds.width();
    }
    if bounds.lower < 0.0 && bounds.upper > 0.0 {
        return 0.0;
    }
    let (near, far) = (bounds.nearest(0.0).abs().max(scales.size(column)), bounds.magnitude());
    let distance = if far.is_finite() {
        (near * far).sqrt().min(GROWTH * GROWTH * near)
    } else {
        GROWTH * near
    };
    if bounds.upper > 0.0 { distance } else { -distance }
}
