//! The integers that the relaxation's point gets wrong.

use crate::interval::{Span, is_fraction};
use crate::worker::Worker;

/// Each integer that is not whole, with its fraction.
pub(crate) fn fractional<'a>(worker: &'a Worker) -> impl Iterator<Item = (usize, f64)> + 'a {
    let x = &worker.tools.relaxation.x;
    let fractions = worker
        .common
        .formulation
        .integers
        .iter()
        .map(|&column| (column, x[column] - x[column].floor()));
    fractions.filter(|&(_, fraction)| is_fraction(fraction))
}

/// For a point that looks whole and is no solution, as under a big-M: the open integer with the
/// largest part in a row that rounding breaks.
pub(crate) fn suspect_integer(worker: &Worker) -> Option<usize> {
    let (formulation, bounds) = (&worker.common.formulation, worker.domain.bounds());
    let mut x = worker.tools.relaxation.x.clone();
    formulation.integers.iter().for_each(|&column| x[column] = x[column].round());
    let is_open = |&&(column, _): &&(usize, f64)| {
        formulation.is_integer(column) && bounds[column].width() > 0.0
    };
    let suspects = formulation.rows.iter().filter_map(|row| {
        let (violation, size) = row.violation(&x);
        let &(column, _) =
            row.entries.iter().filter(is_open).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        (violation > 1e-9 * size).then_some((violation, column))
    });
    suspects.max_by(|a, b| a.0.total_cmp(&b.0)).map(|suspect| suspect.1)
}
