//! Small operations on dense matrices.

use ndarray::{Array2, ArrayRef2, ArrayView2};
use quadric_linop::layout::{edit_flat, flat};
use quadric_linop::vector::add_scaled;

use crate::Error;

/// `sum += factor · term`.
pub fn add_matrix(sum: &mut ArrayRef2<f64>, factor: f64, term: &ArrayRef2<f64>) {
    edit_flat(sum, |sum| add_scaled(sum, factor, &flat(term)));
}

/// `data` as a matrix of `rows` × `columns`, stored by rows.
pub fn shaped(data: &[f64], rows: usize, columns: usize) -> Result<ArrayView2<'_, f64>, Error> {
    ArrayView2::from_shape((rows, columns), data).map_err(|_| Error::Misfit("a buffer"))
}

/// `a · b`, for work done once a solve.
pub fn product(a: &ArrayRef2<f64>, b: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
    let mut out = Array2::zeros((a.nrows(), b.ncols()));
    quadric_factor::multiply(&mut out, a, b)?;
    Ok(out)
}
