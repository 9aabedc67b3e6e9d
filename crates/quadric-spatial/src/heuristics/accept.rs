//! Whether a point counts.
//!
//! The model's own tolerance is absolute, and would let a row with tiny coefficients be ignored. So
//! each row must also hold to a share of its terms.

use quadric_method::{Point, Work};
use quadric_model::Row;

use crate::interval::Span;
use crate::worker::Worker;

#[derive(Clone, Copy)]
pub(crate) enum Tolerance {
    /// For the point of a relaxation, which would gain from any slack that it is given.
    Strict,
    /// For a point that nothing can make more exact.
    Loose,
}

const STRICT: f64 = 1e-11;
const LOOSE: f64 = 1e-6;
const WORK_PER_TERM: Work = 5;

/// True if the first entries of `x` are a feasible point once its integers are rounded, and the best so far.
pub(crate) fn try_point(worker: &mut Worker, x: &[f64], tolerance: Tolerance) -> bool {
    let (block, scales) = (worker.common.block, &worker.common.scales);
    let (model, formulation) = (block.model(), &worker.common.formulation);
    let mut x: Vec<f64> =
        model.bounds().iter().zip(x).map(|(bounds, &x)| bounds.nearest(x)).collect();
    formulation.integers.iter().for_each(|&i| x[i] = x[i].round() + 0.0);
    let share = match tolerance {
        Tolerance::Strict => STRICT,
        Tolerance::Loose => LOOSE,
    };
    let size = |i: usize| x[i].abs().max(scales.floor(i));
    let holds_to = |row: &Row, share: f64| {
        let linear = row.function().linear().map(|(i, a)| a.abs() * size(i));
        let products = row.function().products().map(|(i, j, a)| a.abs() * size(i) * size(j));
        let violation = row.violation(&x);
        violation == 0.0 || violation <= share * linear.chain(products).sum::<f64>()
    };
    worker.own_work +=
        WORK_PER_TERM * (x.len() + formulation.objective.len() + formulation.terms.len()) as Work;
    let value = model.objective().value(&x);
    // Quadratic rows tend to come last, and are the likelier to fail.
    if !(value < worker.best_value && model.rows().iter().rev().all(|row| holds_to(row, share))) {
        return false;
    }
    let is_exact = matches!(tolerance, Tolerance::Strict)
        || model.rows().iter().all(|row| holds_to(row, STRICT));
    let point = Point::checked(block.problem, x);
    if point.is_none() && is_exact {
        worker.refused_value = worker.refused_value.min(value);
    }
    point.is_some_and(|point| worker.offer(point))
}
