//! Which variables must be lifted.

use quadric_model::{Interval, Model, Quadratic};

use crate::interval::between;

/// The objective is pushed down, like a row with this range.
pub(super) const MINIMISED: Interval = between(f64::NEG_INFINITY, 0.0);

/// A term in which fixed variables have been replaced by their values.
#[derive(Clone, Copy)]
pub(super) struct Monomial {
    /// If there is one, it is the first.
    pub factors: [Option<usize>; 2],
    pub coefficient: f64,
    pub is_exact: bool,
}

pub(super) fn monomials(
    function: &Quadratic,
    bounds: &[Interval],
) -> impl Iterator<Item = Monomial> {
    let linear = function.linear().map(|(i, a)| ([Some(i), None], a));
    let terms = linear.chain(function.products().map(|(i, j, a)| ([Some(i), Some(j)], a)));
    let substitute = |(given, mut coefficient): ([Option<usize>; 2], f64)| {
        let is_free = |&i: &usize| bounds[i].lower != bounds[i].upper;
        let fixed = given.into_iter().flatten().filter(|i| !is_free(i));
        fixed.for_each(|i| coefficient *= bounds[i].lower);
        let mut free = given.into_iter().flatten().filter(is_free);
        let factors = [free.next(), free.next()];
        Monomial { factors, coefficient, is_exact: factors == given }
    };
    terms.map(substitute).filter(|term| term.coefficient != 0.0)
}

/// The products of two variables that are not fixed.
pub(super) fn products(
    function: &Quadratic,
    bounds: &[Interval],
) -> impl Iterator<Item = (usize, usize, f64)> {
    let is_free = |i: usize| bounds[i].lower != bounds[i].upper;
    function.products().filter(move |&(i, j, a)| a != 0.0 && is_free(i) && is_free(j))
}

/// The rows and the objective, each with its range.
pub(super) fn functions(model: &Model) -> impl Iterator<Item = (&Quadratic, Interval)> {
    let rows = model.rows().iter().map(|row| (row.function(), row.range()));
    rows.chain([(model.objective(), MINIMISED)])
}

/// Whether each variable is in a mixed product, or in a square that is not convex.
pub(super) fn lifted_variables(model: &Model) -> Vec<bool> {
    let mut is_lifted = vec![false; model.bounds().len()];
    for (function, range) in functions(model) {
        for (i, j, a) in products(function, model.bounds()) {
            let pushed_up = if a > 0.0 { range.lower } else { range.upper };
            if i != j || pushed_up.is_finite() {
                (is_lifted[i], is_lifted[j]) = (true, true);
            }
        }
    }
    is_lifted
}
