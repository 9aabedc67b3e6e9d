//! The point, against the model as it was given.

use quadric_model::Model;

use crate::polynomial::Polynomial;
use crate::rounding::Interval;

/// A row may be off by as much as this relative change of the coordinates can move it.
const COORDINATE_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The objective to be minimised, and the most by which `x` can miss a constraint.
pub(crate) fn check(model: &Model, x: &[f64]) -> Result<(Interval, f64), String> {
    let mut worst: f64 = 0.0;
    for ((name, bounds), &x) in model.names().iter().zip(model.bounds()).zip(x) {
        let miss = miss(*bounds, |level| Interval::exact(x) - Interval::exact(level));
        if miss > Model::TOLERANCE {
            return Err(format!("the point misses a bound of {name} by {miss:.1e}"));
        }
        worst = worst.max(miss);
    }
    for row in model.rows() {
        let function = Polynomial::new(row.function(), 1.0);
        let miss = miss(row.range(), |level| function.excess(x, level));
        let resolution = || {
            let slopes = function.gradient(x);
            let changes = slopes.iter().zip(x).map(|(slope, x)| (slope.split().0 * x).abs());
            COORDINATE_ROUNDING * changes.sum::<f64>()
        };
        if miss > Model::TOLERANCE && !(miss.is_finite() && miss <= resolution()) {
            return Err(format!("the point misses row {} by {miss:.1e}", row.name()));
        }
        worst = worst.max(miss);
    }
    let value = Polynomial::new(model.objective(), model.sense().sign()).excess(x, 0.0);
    match value.size().get().is_finite() {
        true => Ok((value, worst)),
        false => Err("the objective overflows at the point".into()),
    }
}

/// How far outside `range` a value can be, given its `excess` over any level.
fn miss(range: quadric_model::Interval, excess: impl Fn(f64) -> Interval) -> f64 {
    let below = if range.lower.is_finite() { -excess(range.lower).lower } else { 0.0 };
    let above = if range.upper.is_finite() { excess(range.upper).upper } else { 0.0 };
    below.max(above).max(0.0)
}
