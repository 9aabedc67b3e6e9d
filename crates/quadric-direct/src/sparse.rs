//! What the methods for large sparse blocks share.

use quadric_factor::SparseCholesky;
use quadric_method::size::terms;
use quadric_method::{Prospect, Role, Work};
use quadric_model::{Model, Quadratic};
use sprs::{CsMat, TriMat};

/// Below this size the dense engine takes a fraction of a second, and is the more exact.
const MIN_VARIABLES: usize = 200;
/// A model with more than this share of its possible terms is dense.
const MAX_DENSITY: f64 = 0.05;
/// A value and an index for each entry of a factor, and as much again to work in.
pub(crate) const BYTES_PER_ENTRY: u64 = 32;
/// Some tens of factorisations, for each term of the model.
const WORK_PER_TERM: Work = 10_000;

pub(crate) fn is_large_and_sparse(model: &Model) -> bool {
    let (size, rows) = (model.bounds().len(), model.rows().len());
    size >= MIN_VARIABLES && terms(model) as f64 <= MAX_DENSITY * size as f64 * (size + rows) as f64
}

/// `None` unless the model is large and sparse. Its factor must be known to fit.
pub(crate) fn prospect(model: &Model) -> Option<Prospect> {
    is_large_and_sparse(model).then(|| Prospect {
        role: Role::Direct,
        first_work: None,
        root_work: WORK_PER_TERM * terms(model) as Work,
        kept_bytes: 0,
        working_bytes: 0,
        is_certified: false,
    })
}

/// Both triangles.
pub(crate) fn hessian(function: &Quadratic, size: usize) -> CsMat<f64> {
    let mut entries = TriMat::new((size, size));
    for (i, j, coefficient) in function.products() {
        entries.add_triplet(i, j, coefficient);
        entries.add_triplet(j, i, coefficient);
    }
    entries.to_csr()
}

/// The largest sum of magnitudes in a row, which no eigenvalue exceeds.
pub(crate) fn row_norm(matrix: &CsMat<f64>) -> f64 {
    let sums = matrix.outer_iterator().map(|row| row.data().iter().map(|a| a.abs()).sum());
    sums.fold(0.0, f64::max)
}

pub(crate) fn factor_fits(matrix: &CsMat<f64>, memory: usize) -> bool {
    SparseCholesky::new(matrix.view())
        .is_ok_and(|factor| factor.predicted_entries() <= memory as u64 / BYTES_PER_ENTRY)
}
