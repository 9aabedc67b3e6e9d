//! What the signs of a model's coefficients say about its convexity, in one pass over them.

use std::cell::OnceCell;

use quadric_core::Budget;
use quadric_model::{Interval, Model, Quadratic};
use quadric_presolve::propagate::implied_bounds;

/// A minor of order two may be negative by this share and still be put down to rounding.
const MINOR_ROUNDING: f64 = 1e-12;

/// `coefficient · xᵢ · xⱼ`.
pub(super) type Product = (usize, usize, f64);

/// A quadratic row as `sign · (function − limit) ≤ 0`.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub function: &'a Quadratic,
    pub sign: f64,
    pub limit: f64,
    /// The one product, times the sign, that is no part of a sum of squares. It makes a cone.
    pub head: Option<Product>,
}

impl Side<'_> {
    /// The products other than the head, times the sign.
    pub fn body(&self) -> Vec<Product> {
        let products = self.function.products().map(|(i, j, a)| (i, j, self.sign * a));
        products.filter(|&product| Some(product) != self.head).collect()
    }
}

/// Whether nothing in the signs and the minors of order two keeps `function` from being convex.
pub(super) fn could_be_squares(function: &Quadratic, size: usize) -> bool {
    head(function, 1.0, &mut vec![0.0; size]) == Some(None)
}

/// The quadratic rows, or `None` if one is plainly not convex or there is no variable.
pub(super) fn sides(model: &Model) -> Option<Vec<Side<'_>>> {
    // Clarabel cannot factor an empty matrix.
    model.bounds().first()?;
    let mut squares = vec![0.0; model.bounds().len()];
    let rows = model.rows().iter().filter(|row| !row.function().is_affine());
    let mut sides = Vec::new();
    for row in rows {
        let (function, Interval { lower, upper }) = (row.function(), row.range());
        for (sign, limit) in [(1.0, upper), (-1.0, lower)] {
            if limit.is_finite() && !is_idle(function, sign, limit, &mut squares) {
                sides.push(Side {
                    function,
                    sign,
                    limit,
                    head: head(function, sign, &mut squares)?,
                });
            }
        }
    }
    Some(sides)
}

/// Whether a limit seems only to keep a sum of squares from being negative. Should it do more, then
/// leaving it out still gives a valid bound.
fn is_idle(function: &Quadratic, sign: f64, limit: f64, squares: &mut [f64]) -> bool {
    function.linear().len() == 0
        && sign * function.constant() <= sign * limit
        && head(function, -sign, squares) == Some(None)
}

/// `None` unless all products but one could belong to a sum of squares. `squares` is a workspace
/// of zeros.
fn head(function: &Quadratic, sign: f64, squares: &mut [f64]) -> Option<Option<Product>> {
    let products = || function.products().map(|(i, j, a)| (i, j, sign * a));
    let diagonal = || products().filter(|(i, j, _)| i == j);
    diagonal().for_each(|(i, _, a)| squares[i] = a);
    let head = products().try_fold(None, |head, (i, j, a)| {
        let (first, second) = (squares[i], squares[j]);
        if first > 0.0 && second > 0.0 {
            (a * a <= 4.0 * first * second * (1.0 + MINOR_ROUNDING)).then_some(head)
        } else {
            let is_alone = i == j || (first == 0.0 && second == 0.0);
            (is_alone && head.is_none()).then_some(Some((i, j, a)))
        }
    });
    diagonal().for_each(|(i, _, _)| squares[i] = 0.0);
    head
}

/// The bounds of the variables. Those that the rows imply are found only if they are asked for.
pub(super) struct Ranges<'a> {
    model: &'a Model,
    budget: &'a Budget,
    implied: OnceCell<Vec<Interval>>,
}

impl<'a> Ranges<'a> {
    pub fn new(model: &'a Model, budget: &'a Budget) -> Self {
        Self { model, budget, implied: OnceCell::new() }
    }

    pub fn stated(&self) -> &[Interval] {
        self.model.bounds()
    }

    pub fn implied(&self) -> &[Interval] {
        let find = || implied_bounds(self.model, self.budget);
        self.implied.get_or_init(|| find().unwrap_or_else(|_| self.stated().to_vec()))
    }

    /// The largest magnitude of a variable, by which an error in its coefficient is multiplied.
    /// A missing bound does not count: there the result holds for coefficients within rounding.
    pub fn reach(&self, variable: usize) -> f64 {
        let Interval { lower, upper } = self.implied()[variable];
        [lower, upper].into_iter().filter(|end| end.is_finite()).map(f64::abs).fold(0.0, f64::max)
    }
}
