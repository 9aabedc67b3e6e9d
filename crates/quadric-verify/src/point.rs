//! The point, against the model as it was given.

use quadric_model::{Model, Quadratic};

use crate::polynomial::Polynomial;
use crate::rounding::Interval;

/// The tolerance of a row, as a share of its smallest number: room for the rounding of a few hundred
/// terms. It exceeds [`Model::TOLERANCE`] only if that number is over 1.8e7.
const SCALED_TOLERANCE: f64 = 256.0 * f64::EPSILON;

/// The objective to be minimised, and the most by which `x` can miss a constraint.
pub(crate) fn check(model: &Model, x: &[f64]) -> Result<(Interval, f64), String> {
    let mut worst: f64 = 0.0;
    for ((name, bounds), &x) in model.names().iter().zip(model.bounds()).zip(x) {
        for (_, miss) in misses(*bounds, |limit| Interval::exact(x) - Interval::exact(limit)) {
            if miss > Model::TOLERANCE {
                return Err(format!("the point misses a bound of {name} by {miss:.1e}"));
            }
            worst = worst.max(miss);
        }
    }
    for row in model.rows() {
        let function = Polynomial::new(row.function(), 1.0);
        for (limit, miss) in misses(row.range(), |limit| function.excess(x, limit)) {
            if miss > tolerance(row.function(), limit) {
                return Err(format!("the point misses row {} by {miss:.1e}", row.name()));
            }
            worst = worst.max(miss);
        }
    }
    let value = Polynomial::new(model.objective(), model.sense().sign()).excess(x, 0.0);
    match value.size().get().is_finite() {
        true => Ok((value, worst)),
        false => Err("the objective overflows at the point".into()),
    }
}

/// How far `function` may pass `limit`. The certificate has no say in it.
///
/// A row of huge numbers alone may have no solution in doubles. Divided by the smallest of them, it
/// is the same constraint, and is still met far within the usual tolerance. Any larger scale would
/// let through what a small term or a small right-hand side forbids.
fn tolerance(function: &Quadratic, limit: f64) -> f64 {
    let coefficients = function.linear().map(|term| term.1);
    let coefficients = coefficients.chain(function.products().map(|term| term.2));
    let numbers = coefficients.chain([limit - function.constant()]);
    Model::TOLERANCE.max(SCALED_TOLERANCE * numbers.map(f64::abs).fold(f64::MAX, f64::min))
}

/// Each finite limit of `range`, and the most by which a value passes it, given the value's `excess`
/// over any limit. That is infinite after an overflow, and never NaN.
fn misses(
    range: quadric_model::Interval,
    excess: impl Fn(f64) -> Interval,
) -> impl Iterator<Item = (f64, f64)> {
    let sides = [(range.lower, true), (range.upper, false)].into_iter();
    sides
        .filter(|(limit, _)| limit.is_finite())
        .map(move |(limit, is_lower)| (limit, excess(limit).negated_if(is_lower).upper))
}
