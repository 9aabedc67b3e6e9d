//! Makes a nearly feasible point feasible. The solver's tolerances are relative, and the model's
//! is absolute.

use quadric_core::Budget;
use quadric_linop::vector::add_scaled;
use quadric_method::Point;
use quadric_model::{Interval, Model, Row};
use quadric_presolve::Simplified;

use super::saddle::{REGULARISATIONS, Saddle, Weighted};

/// Each step takes a factorisation. One is enough unless it runs into further rows.
const MAX_STEPS: usize = 10;
/// A row joins those that are held once it is violated by this much.
const NOTICED: f64 = 0.1 * Model::TOLERANCE;

/// Gauss–Newton steps onto the rows that are or have been violated, holding each variable that
/// reaches a bound.
pub(super) fn feasible_near(
    problem: &Simplified,
    start: &[f64],
    units: &[f64],
    budget: &Budget,
) -> Option<Point> {
    let (model, mut x) = (&*problem.model, start.to_vec());
    let mut is_held: Vec<bool> =
        model.rows().iter().map(|row| row.range().lower == row.range().upper).collect();
    for _ in 0..MAX_STEPS {
        x.iter_mut().zip(model.bounds()).for_each(|(x, bounds)| *x = nearest(*x, *bounds));
        if let Some(point) = Point::checked(problem, x.clone()) {
            return Some(point);
        }
        budget.check().ok()?;
        let is_free = |i: usize| model.bounds()[i].lower < x[i] && x[i] < model.bounds()[i].upper;
        let (mut rows, mut pull): (Vec<Weighted>, _) = (Vec::new(), vec![0.0; x.len()]);
        for (row, is_held) in model.rows().iter().zip(&mut is_held) {
            *is_held |= row.violation(&x) > NOTICED;
            if *is_held {
                let slopes: Vec<_> = slopes(row, &x).filter(|slope| is_free(slope.0)).collect();
                let weight =
                    slopes.iter().map(|&(i, a)| (a * units[i]).powi(2)).sum::<f64>().recip();
                if weight.is_normal() {
                    let excess = excess(row, &x);
                    slopes.iter().for_each(|&(i, a)| pull[i] += weight * a * excess);
                    rows.push((slopes, weight));
                }
            }
        }
        let mut system = Saddle::new(x.len(), &[], &rows, REGULARISATIONS[1])?;
        add_scaled(&mut x, -1.0, &system.solve(&pull, false).0);
    }
    None
}

fn nearest(value: f64, range: Interval) -> f64 {
    value.max(range.lower).min(range.upper)
}

/// How far the row is above its upper limit, or as a negative number, below its lower one.
fn excess(row: &Row, x: &[f64]) -> f64 {
    row.function().value_above(x, nearest(row.function().value(x), row.range()))
}

/// The gradient, with one entry for each of the row's variables.
fn slopes(row: &Row, x: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    let products = row.function().products().flat_map(|(i, j, a)| [(i, a * x[j]), (j, a * x[i])]);
    let mut slopes: Vec<(usize, f64)> = row.function().linear().chain(products).collect();
    slopes.sort_by_key(|slope| slope.0);
    slopes.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
    slopes.into_iter()
}
