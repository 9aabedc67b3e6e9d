//! What a model takes once it is dense.

use quadric_model::Model;

/// The bytes that an enclosed model holds, and those that a dense method needs beyond them.
pub fn dense_bytes(model: &Model) -> (usize, usize) {
    let (order, rows) = (1.0 + free_variables(model) as f64, model.rows().len() as f64);
    let forms = rows + model.bounds().len() as f64;
    let quadratic = model.rows().iter().filter(|row| !row.function().is_affine()).count() as f64;
    let kept = (1.0 + 2.0 * quadratic) * order * order + 3.0 * forms * order;
    let working = (50.0 + 4.0 * quadratic) * order * order + 6.0 * forms * order;
    ((8.0 * kept) as usize, (8.0 * (working + 2.0 * quadratic * quadratic)) as usize)
}

/// The variables that are not fixed.
pub fn free_variables(model: &Model) -> usize {
    model.bounds().iter().filter(|bounds| bounds.lower != bounds.upper).count()
}
