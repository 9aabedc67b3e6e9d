//! Dense helpers that allocate their result, for work done once a node or less.

use ndarray::{Array1, Array2, ArrayRef2, ArrayView2, s};
use quadric_factor::{SymmetricEigen, multiply};
use quadric_linop::Operator;

use quadric_core::halt::Halt;

pub fn product(a: &ArrayRef2<f64>, b: &ArrayRef2<f64>) -> Result<Array2<f64>, Halt> {
    let mut out = Array2::zeros((a.nrows(), b.ncols()));
    multiply(&mut out, a, b)?;
    Ok(out)
}

/// `basis' · matrix · basis`.
pub fn congruence(matrix: &ArrayRef2<f64>, basis: &ArrayRef2<f64>) -> Result<Array2<f64>, Halt> {
    product(&basis.t(), &product(matrix, basis)?)
}

pub fn times(matrix: &ArrayRef2<f64>, x: &[f64]) -> Vec<f64> {
    let mut image = vec![0.0; matrix.nrows()];
    matrix.view().apply(x, &mut image);
    image
}

/// Ascending eigenvalues, and eigenvectors as columns.
pub fn eigenpairs(matrix: &ArrayRef2<f64>) -> Result<(Array1<f64>, Array2<f64>), Halt> {
    let mut eigen = SymmetricEigen::new(matrix.nrows());
    let (values, vectors) = eigen.pairs(matrix)?;
    Ok((values.iter().copied().collect(), vectors.to_owned()))
}

/// The Euclidean or Frobenius norm.
pub fn size<'a>(entries: impl IntoIterator<Item = &'a f64>) -> f64 {
    quadric_linop::vector::norm(&entries.into_iter().copied().collect::<Vec<_>>())
}

/// `H/2`, of a lifted quadratic.
pub fn curvature(lifted: &ArrayRef2<f64>) -> ArrayView2<'_, f64> {
    lifted.slice(s![1.., 1..])
}

/// `g/2`, of a lifted quadratic.
pub fn slope(lifted: &ArrayRef2<f64>) -> Vec<f64> {
    lifted.slice(s![0, 1..]).to_vec()
}

/// `(1, x)`.
pub fn lift(x: &[f64]) -> Vec<f64> {
    [&[1.0], x].concat()
}

/// The lifted quadratic whose value is that of `form`.
pub fn lift_form(form: &[f64]) -> Array2<f64> {
    let mut lifted = Array2::zeros((form.len(), form.len()));
    lifted.row_mut(0).scaled_add(0.5, &ndarray::aview1(form));
    lifted.column_mut(0).scaled_add(0.5, &ndarray::aview1(form));
    lifted
}
