//! An objective that is convex as it stands, or once some defined variables are substituted.
//!
//! A revenue `price · amount` is indefinite, and yet concave where an equality makes the price fall
//! with the amount. Such a product is rewritten, and the equality stays.

use std::collections::BTreeMap;

use quadric_core::CompensatedSum;
use quadric_model::{Model, Quadratic};

use super::shape::{Product, could_be_squares};

/// Substituting a longer definition would make the objective dense.
const MAX_DEFINITION: usize = 16;
/// Stands for the missing factor of a linear term, or for both of the constant.
pub(super) const ONE: usize = usize::MAX;

pub(super) struct Objective {
    pub function: Quadratic,
    /// Each coefficient that was rounded, with the size of its error.
    pub errors: Vec<Product>,
}

/// `None` if the objective is plainly not convex.
pub(super) fn objective(model: &Model) -> Option<Objective> {
    let size = model.bounds().len();
    if could_be_squares(model.objective(), size) {
        return Some(Objective { function: model.objective().clone(), errors: Vec::new() });
    }
    substituted(model).filter(|objective| could_be_squares(&objective.function, size))
}

/// `Σ coefficient · variable = 0`, where a variable may be [`ONE`].
type Equality = Vec<(usize, f64)>;

/// Replaces each variable that has products, but no square to bear them.
fn substituted(model: &Model) -> Option<Objective> {
    let (given, mut squares) = (model.objective(), vec![0.0; model.bounds().len()]);
    given.products().filter(|(i, j, _)| i == j).for_each(|(i, _, a)| squares[i] = a);
    let is_bare = |&(i, j, _): &Product| squares[i] == 0.0 || squares[j] == 0.0;
    if squares.iter().any(|&square| square < 0.0) || !given.products().any(|term| is_bare(&term)) {
        return None;
    }
    let definitions = definitions(model, &squares);
    let mut terms: BTreeMap<(usize, usize), (CompensatedSum, f64)> = BTreeMap::new();
    let mut add = |i: usize, j: usize, left: f64, right: f64| {
        let (sum, size) = terms.entry((i.min(j), i.max(j))).or_default();
        (*sum, *size) = (sum.plus_product(left, right), *size + (left * right).abs());
    };
    for product @ (i, j, a) in given.products() {
        add(i, j, a, 1.0);
        if is_bare(&product) {
            let defined = |gone: usize, kept| Some((definitions.get(&gone)?, kept));
            let ((pivot, equality), kept) = defined(j, i).or_else(|| defined(i, j))?;
            equality.iter().for_each(|&(k, b)| add(kept, k, -a / pivot, b));
        }
    }
    given.linear().for_each(|(i, a)| add(i, ONE, a, 1.0));
    add(ONE, ONE, given.constant(), 1.0);

    let (mut function, mut errors) = (Quadratic::default(), Vec::new());
    for ((i, j), (sum, size)) in terms {
        let value = if sum.rounded().abs() <= f64::EPSILON * size { 0.0 } else { sum.rounded() };
        errors.extend(Some((i, j, sum.minus(value).abs())).filter(|error| error.2 != 0.0));
        match (i, j) {
            _ if value == 0.0 => {}
            (ONE, _) => function.add_constant(value),
            (_, ONE) => function.add_linear(i, value),
            _ => function.add_product(i, j, value),
        }
    }
    Some(Objective { function, errors })
}

/// For a variable with no square, its coefficient in an equality, and that equality. Each
/// equality defines only the last such variable in it.
fn definitions(model: &Model, squares: &[f64]) -> BTreeMap<usize, (f64, Equality)> {
    let mut definitions = BTreeMap::new();
    for (i, bounds) in model.bounds().iter().enumerate().filter(|(_, b)| b.lower == b.upper) {
        definitions.insert(i, (1.0, vec![(i, 1.0), (ONE, -bounds.lower)]));
    }
    for row in model.rows().iter().filter(|row| row.range().lower == row.range().upper) {
        let function = row.function();
        let bare = function.linear().filter(|&(i, _)| squares[i] == 0.0);
        let is_short = function.is_affine() && function.linear().len() <= MAX_DEFINITION;
        if let Some((i, a)) = bare.last().filter(|_| is_short) {
            let constants = [(ONE, function.constant()), (ONE, -row.range().lower)];
            definitions
                .entry(i)
                .or_insert_with(|| (a, function.linear().chain(constants).collect()));
        }
    }
    definitions
}
