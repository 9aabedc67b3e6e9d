//! The variables that are whole, or that have only two values, whether or not the model says so.

use quadric_model::{Interval, Model, Row};

use crate::simplify::Simplified;

/// Some minimiser meets all of this.
pub struct Integrality {
    pub is_integer: Vec<bool>,
    /// For a variable that has only the two ends of an interval, that interval. They may be equal.
    pub ends: Vec<Option<Interval>>,
}

impl Integrality {
    pub fn of(problem: &Simplified) -> Self {
        let model = &*problem.model;
        let (mut ends, mut is_integer) =
            (concave_on_a_box(model), vec![false; model.bounds().len()]);
        let is_step = |ends: Interval| ends.upper - ends.lower == 1.0 && ends.lower.fract() == 0.0;
        for (i, roots) in model.rows().iter().filter_map(roots) {
            let bounds = model.bounds()[i];
            if bounds.lower <= roots.lower && roots.upper <= bounds.upper {
                (ends[i], is_integer[i]) = (Some(roots), is_step(roots));
            }
        }
        // A variable that is in no row is not worth making a mixed-integer program of one that has rows.
        let is_mixed = model.rows().is_empty()
            || is_integer.contains(&true)
            || !problem.original.is_continuous();
        for (i, &bounds) in model.bounds().iter().enumerate() {
            let (is_declared, width) = (problem.is_integer(i), bounds.upper - bounds.lower);
            is_integer[i] = is_declared || (is_mixed && ends[i].is_some_and(is_step));
            if width == 0.0 || (is_declared && width == 1.0) {
                ends[i] = Some(bounds);
            } else if is_declared {
                ends[i] =
                    ends[i].filter(|ends| ends.lower.fract() == 0.0 && ends.upper.fract() == 0.0);
            }
        }
        Self { is_integer, ends }
    }
}

/// The bounds of each variable that is in no row, and along which the objective is concave.
fn concave_on_a_box(model: &Model) -> Vec<Option<Interval>> {
    let is_finite = |bounds: &Interval| (bounds.upper - bounds.lower).is_finite();
    let mut ends: Vec<_> =
        model.bounds().iter().map(|&bounds| Some(bounds).filter(is_finite)).collect();
    let convex = model.objective().products().filter(|&(i, j, weight)| i == j && weight > 0.0);
    let in_rows = model.rows().iter().flat_map(|row| row.function().variables());
    convex.map(|term| term.0).chain(in_rows).for_each(|i| ends[i] = None);
    ends
}

/// The variable of an equation such as `x² = x`, and its two roots if doubles hold them exactly.
fn roots(row: &Row) -> Option<(usize, Interval)> {
    let (function, range) = (row.function(), row.range());
    let (i, _, bend) = function.products().next().filter(|_| range.lower == range.upper)?;
    if function.variables().any(|other| other != i) {
        return None;
    }
    let slope = function.linear().next().map_or(0.0, |term| term.1) / bend;
    let level = (function.constant() - range.lower) / bend;
    let (middle, radius) = (-0.5 * slope, (0.25 * slope * slope - level).sqrt());
    let (lower, upper) = (middle - radius, middle + radius);
    let is_exact = lower < upper && lower + upper == -slope && lower.mul_add(upper, -level) == 0.0;
    is_exact.then_some((i, Interval { lower, upper }))
}
