//! The change of variables `x = W'u` that turns the norm `√(x'Mx)` into the Euclidean one.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use ndarray::{Array2, ArrayRef2};
use quadric_factor::{Cholesky, SparseCholesky, multiply, symmetrise};
use quadric_linop::{FromFn, Operator};

use crate::Error;
use crate::matrix::{Matrix, Storage};

const NORM: &str = "the norm's matrix";

/// A matrix `W` with `WMW' = I`.
pub(crate) enum Whitener {
    Diagonal(Vec<f64>),
    Dense(Array2<f64>),
    Sparse(Box<SparseCholesky<f64>>),
}

impl Whitener {
    /// `is_dense` asks for a dense `W` where `M` is not diagonal, to go with a dense `H`.
    pub fn new(metric: &Matrix, size: usize, is_dense: bool) -> Result<Self, Error> {
        let found = metric.check(NORM)?;
        if found != size {
            return Err(Error::Length { what: NORM, expected: size, found });
        }
        if let Some(rows) = metric.rows().filter(|rows| rows.iter().all(|row| row.1 == 0.0)) {
            let scale = |&(entry, _): &(f64, f64)| (entry > 0.0).then(|| entry.sqrt().recip());
            let scales: Option<Vec<f64>> = rows.iter().map(scale).collect();
            return scales.map(Self::Diagonal).ok_or(Error::NotDefinite(NORM));
        }
        let whitener = match &metric.0 {
            Storage::Free(_) => {
                metric.probe(NORM)?;
                return Self::new(&metric.write_out(NORM)?, size, is_dense);
            }
            Storage::Dense(matrix) => Self::dense(matrix),
            Storage::Sparse(matrix) if is_dense => Self::dense(&matrix.to_dense()),
            Storage::Sparse(matrix) => {
                SparseCholesky::new(matrix.view()).and_then(|mut cholesky| {
                    cholesky.factor_shifted(0.0).map(|()| Self::Sparse(Box::new(cholesky)))
                })
            }
        };
        whitener.map_err(|error| match error {
            quadric_factor::Error::NotDefinite => Error::NotDefinite(NORM),
            other => other.into(),
        })
    }

    fn dense(matrix: &ArrayRef2<f64>) -> Result<Self, quadric_factor::Error> {
        let (mut cholesky, mut inverse) = (Cholesky::new(matrix.nrows()), matrix.to_owned());
        cholesky.factor(matrix)?;
        cholesky.invert_factor(&mut inverse)?;
        Ok(Self::Dense(inverse))
    }

    /// `out = Wx`, or `W'x` if `transposed`.
    pub fn apply(&self, transposed: bool, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(x);
        match (self, transposed) {
            (Self::Diagonal(scales), _) => {
                out.iter_mut().zip(scales).for_each(|(x, scale)| *x *= scale)
            }
            (Self::Dense(matrix), false) => matrix.apply(x, out),
            (Self::Dense(matrix), true) => matrix.t().apply(x, out),
            (Self::Sparse(cholesky), _) => {
                let solved =
                    if transposed { cholesky.whiten_transposed(out) } else { cholesky.whiten(out) };
                solved.unwrap_or_else(|_| out.fill(f64::NAN));
            }
        }
    }

    /// `WHW'`, with entries wherever they take no more room than those of `H`.
    pub fn transform<'a>(self: &Rc<Self>, hessian: Matrix<'a>) -> Result<Matrix<'a>, Error> {
        Ok(Matrix(match (&**self, hessian.0) {
            (Self::Diagonal(scales), Storage::Dense(matrix)) => {
                let entry = |(i, j): (usize, usize)| scales[i] * scales[j] * matrix[[i, j]];
                Storage::Dense(Cow::Owned(Array2::from_shape_fn(matrix.dim(), entry)))
            }
            (Self::Diagonal(scales), Storage::Sparse(matrix)) => {
                let mut matrix = matrix.into_owned();
                for (i, mut line) in matrix.outer_iterator_mut().enumerate() {
                    line.iter_mut().for_each(|(j, entry)| *entry *= scales[i] * scales[j]);
                }
                Storage::Sparse(Cow::Owned(matrix))
            }
            (Self::Dense(whitener), Storage::Dense(matrix)) => {
                let (mut half, mut whole) = (whitener.clone(), whitener.clone());
                multiply(&mut half, whitener, &matrix)?;
                multiply(&mut whole, &half, &whitener.t())?;
                symmetrise(&mut whole)?;
                Storage::Dense(Cow::Owned(whole))
            }
            (_, storage) => {
                let (hessian, whitener) = (Matrix(storage), Rc::clone(self));
                let size = hessian.size().0;
                let image = RefCell::new(vec![0.0; size]);
                Storage::Free(Box::new(FromFn::new(size, move |u: &[f64], out: &mut [f64]| {
                    whitener.apply(true, u, out);
                    hessian.apply(out, &mut image.borrow_mut());
                    whitener.apply(false, &image.borrow(), out);
                })))
            }
        }))
    }
}
