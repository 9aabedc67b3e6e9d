//! The factors of the terms that the relaxation's point gets wrong.

use quadric_model::Interval;

use super::integers::fractional;
use crate::domain::RESOLUTION;
use crate::formulation::Term;
use crate::interval::Span;

use crate::worker::{Common, Worker};

/// A term is met if its error is below this share of its size.
const MIN_VIOLATION: f64 = 1e-8;
/// An infinite side is split no further out than this. No relaxation is resolved beyond it.
const MAX_REACH: f64 = 1e9;

#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub column: usize,
    /// Its part in the errors of its terms, in the units of their spans.
    pub violation: f64,
    /// The same in the units of the objective, by the multipliers that hold the terms.
    pub cost: f64,
    /// The term that it has the largest part in.
    pub term: usize,
}

pub(crate) fn is_far(bounds: Interval) -> bool {
    bounds.width().is_infinite() && bounds.nearest(0.0).abs() >= MAX_REACH
}

fn can_split(worker: &Worker, column: usize) -> bool {
    let bounds = worker.domain.bounds()[column];
    let size = bounds.nearest(0.0).abs().max(worker.common.scales.floor(column));
    let finest =
        if worker.common.formulation.is_whole[column] { 4.0 * f64::EPSILON } else { RESOLUTION };
    !is_far(bounds) && bounds.width() > finest * size
}

fn is_violated(worker: &Worker, term: &Term, is_desperate: bool) -> bool {
    let x = &worker.tools.relaxation.x;
    let (excess, sides) =
        (term.excess(x), if is_desperate { term.is_held } else { term.is_nonconvex });
    sides[usize::from(excess > 0.0)]
        && excess.abs() > MIN_VIOLATION * worker.common.scales.of_term(term, x)
}

pub(crate) fn has_candidates(worker: &Worker) -> bool {
    worker.common.formulation.terms.iter().any(|term| is_violated(worker, term, false))
}

/// Whether only a split can cut off the point.
pub(crate) fn is_splittable(worker: &Worker) -> bool {
    fractional(worker).next().is_some() || has_candidates(worker)
}

/// Those of convex terms count only if there are no others.
pub(crate) fn candidates(worker: &Worker) -> Vec<Candidate> {
    let (formulation, scales) = (&worker.common.formulation, &worker.common.scales);
    let (x, is_desperate, prices) =
        (&worker.tools.relaxation.x, !has_candidates(worker), prices(worker));
    let mut all = Vec::new();
    for (number, term) in formulation.terms.iter().enumerate() {
        if !is_violated(worker, term, is_desperate) {
            continue;
        }
        let factors = [term.left, term.right];
        let shares = factors.map(|j| {
            if can_split(worker, j) { scales.share(j, worker.domain.bounds()[j]) } else { 0.0 }
        });
        // A few splits of an integer make the term exact, and no number of the other's do.
        let shares =
            match [0, 1].map(|side| shares[side] > 0.0 && formulation.is_integer(factors[side])) {
                [true, false] => [shares[0], 0.0],
                [false, true] => [0.0, shares[1]],
                _ => shares,
            };
        let error = term.excess(x).abs();
        for (column, share) in factors.into_iter().zip(shares).filter(|pair| pair.1 > 0.0) {
            let error = error * share / shares[0].max(shares[1]);
            let violation = error / (scales.span(term.left) * scales.span(term.right));
            all.push(Candidate {
                column,
                violation,
                cost: error * prices[term.column].abs(),
                term: number,
            });
        }
    }
    all.sort_by(|a, b| a.column.cmp(&b.column).then(b.violation.total_cmp(&a.violation)));
    all.dedup_by(|next, kept| {
        let is_same = next.column == kept.column;
        if is_same {
            (kept.violation, kept.cost) = (kept.violation + next.violation, kept.cost + next.cost);
        }
        is_same
    });
    all
}

/// For each column, the force with which its bounds and the cuts hold it.
fn prices(worker: &Worker) -> Vec<f64> {
    let relaxation = &worker.tools.relaxation;
    let mut prices = relaxation.dual.reduced.clone();
    prices.resize(relaxation.x.len(), 0.0);
    for (_, row, multiplier) in relaxation.multiples().filter(|multiple| multiple.2 != 0.0) {
        row.entries.iter().for_each(|&(column, weight)| prices[column] += multiplier * weight);
    }
    prices
}

/// Of the factors with an infinite side that the relaxation's ray concerns, the nearest to zero. But an
/// integer partner with few values goes first, since once that is fixed the product is linear.
pub(crate) fn unbounded_factor(worker: &Worker) -> Option<usize> {
    let (bounds, ray) = (worker.domain.bounds(), worker.tools.relaxation.ray());
    let Common { formulation, scales, .. } = worker.common;
    let moves = |term: &&Term| {
        ray.is_none_or(|ray| [term.column, term.left, term.right].iter().any(|&j| ray[j] != 0.0))
    };
    let pairs = formulation
        .terms
        .iter()
        .filter(moves)
        .flat_map(|term| [(term.left, term.right), (term.right, term.left)]);
    let wide = pairs.filter(|&(j, _)| scales.is_wide(j, bounds[j]));
    let has_few_values = |&j: &usize| {
        formulation.is_integer(j) && !scales.is_wide(j, bounds[j]) && can_split(worker, j)
    };
    let reach = |j: usize| {
        if bounds[j].lower < 0.0 && bounds[j].upper > 0.0 {
            -1.0
        } else {
            bounds[j].nearest(0.0).abs()
        }
    };
    let factors = wide.clone().map(|pair| pair.0).filter(|&j| can_split(worker, j));
    wide.map(|pair| pair.1)
        .find(has_few_values)
        .or_else(|| factors.min_by(|&a, &b| reach(a).total_cmp(&reach(b))))
}

/// For a node whose relaxation is no guide.
pub(crate) fn widest_factor(worker: &Worker) -> Option<usize> {
    let formulation = &worker.common.formulation;
    let factors = (0..formulation.factors()).filter(|&j| {
        (!formulation.terms_of[j].is_empty() || formulation.is_integer(j)) && can_split(worker, j)
    });
    let share = |j: usize| worker.common.scales.share(j, worker.domain.bounds()[j]);
    factors.max_by(|&a, &b| share(a).total_cmp(&share(b)))
}
