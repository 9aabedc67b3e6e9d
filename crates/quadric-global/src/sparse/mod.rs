//! The large sparse models that need no relaxation, and so no dense matrix.

mod ball;
mod convex;

use quadric_core::Budget;
use quadric_factor::SparseCholesky;
use quadric_model::{Model, Quadratic};
use sprs::{CsMat, TriMat};

use crate::Route;
use crate::halt::Halt;
use crate::points::Point;
use crate::presolve::Simplified;

/// Below this size the dense engine takes a fraction of a second, and is the more exact.
const MIN_VARIABLES: usize = 200;
/// A model with more than this share of its possible terms is dense.
const MAX_DENSITY: f64 = 0.05;
/// A value and an index for each entry of a factor, and as much again to work in.
const BYTES_PER_ENTRY: u64 = 32;

/// A point and a bound, either of which may be missing.
pub(crate) type Findings = (Option<Point>, f64);

pub(crate) fn route(model: &Model, memory: usize) -> Option<Route> {
    let (size, rows) = (model.bounds().len(), model.rows());
    let functions = rows.iter().map(|row| row.function()).chain([model.objective()]);
    let terms: usize = functions.map(|f| f.linear().len() + f.products().len()).sum();
    if size < MIN_VARIABLES || terms as f64 > MAX_DENSITY * size as f64 * (size + rows.len()) as f64
    {
        None
    } else if ball::Ball::of(model).is_some() {
        factor_fits(&hessian(model.objective(), size), memory).then_some(Route::SparseTrustRegion)
    } else {
        convex::applies(model, memory).then_some(Route::SparseConvex)
    }
}

pub(crate) fn solve(route: Route, problem: &Simplified, budget: &Budget) -> Result<Findings, Halt> {
    match route {
        Route::SparseTrustRegion => ball::solve(problem, budget),
        _ => convex::solve(problem, budget),
    }
}

/// Both triangles.
fn hessian(function: &Quadratic, size: usize) -> CsMat<f64> {
    let mut entries = TriMat::new((size, size));
    for (i, j, coefficient) in function.products() {
        entries.add_triplet(i, j, coefficient);
        entries.add_triplet(j, i, coefficient);
    }
    entries.to_csr()
}

/// The largest sum of magnitudes in a row, which no eigenvalue exceeds.
fn row_norm(matrix: &CsMat<f64>) -> f64 {
    let sums = matrix.outer_iterator().map(|row| row.data().iter().map(|a| a.abs()).sum());
    sums.fold(0.0, f64::max)
}

fn factor_fits(matrix: &CsMat<f64>, memory: usize) -> bool {
    SparseCholesky::new(matrix.view())
        .is_ok_and(|factor| factor.predicted_entries() <= memory as u64 / BYTES_PER_ENTRY)
}
