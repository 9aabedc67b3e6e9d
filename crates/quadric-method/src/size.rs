//! What methods reckon their prospects from.

use quadric_model::{Model, Quadratic, Row};

/// The rows, and then the objective.
pub fn functions(model: &Model) -> impl Iterator<Item = &Quadratic> {
    model.rows().iter().map(Row::function).chain([model.objective()])
}

/// The monomials of all of them.
pub fn terms(model: &Model) -> usize {
    functions(model).map(|function| function.linear().len() + function.products().len()).sum()
}
