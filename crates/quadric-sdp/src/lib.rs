#![doc = include_str!("../README.md")]

mod constraints;
mod dual;
mod interior;
mod options;
mod relaxation;
mod solution;
mod solve;
mod splitting;
mod status;

pub use dual::{Dual, Multipliers};
pub use options::{Method, Options};
pub use relaxation::{Form, Relaxation};
pub use solution::Solution;
pub use solve::solve;
pub use status::Status;

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named argument does not fit the relaxation.
    #[error("{0} does not fit the relaxation")]
    Misfit(&'static str),
    /// The named argument holds a NaN or an infinity.
    #[error("{0} holds a NaN or an infinity")]
    NotFinite(&'static str),
    /// A dense factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}

/// The entries of a matrix that this crate has stored by rows.
fn flat<D: ndarray::Dimension>(array: &ndarray::ArrayRef<f64, D>) -> &[f64] {
    array.as_slice().unwrap_or_default()
}

/// Like [`flat`], for writing.
fn flat_mut<D: ndarray::Dimension>(array: &mut ndarray::ArrayRef<f64, D>) -> &mut [f64] {
    array.as_slice_mut().unwrap_or_default()
}

/// `data` as a matrix of `rows` × `columns`, stored by rows.
fn shaped(
    data: &[f64],
    rows: usize,
    columns: usize,
) -> Result<ndarray::ArrayView2<'_, f64>, Error> {
    ndarray::ArrayView2::from_shape((rows, columns), data).map_err(|_| Error::Misfit("a buffer"))
}

/// `a · b`, for work done once a solve.
fn product(
    a: &ndarray::ArrayRef2<f64>,
    b: &ndarray::ArrayRef2<f64>,
) -> Result<ndarray::Array2<f64>, Error> {
    let mut out = ndarray::Array2::zeros((a.nrows(), b.ncols()));
    quadric_factor::multiply(&mut out, a, b)?;
    Ok(out)
}
