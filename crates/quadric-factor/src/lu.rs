use ndarray::ArrayRef2;
use sprs::CsMatView;

use crate::Real;
use crate::backend::lu::Solve;
use crate::error::{Error, check_shape};

/// The factorisation `PA = LU` of a square matrix, dense or sparse, with partial pivoting.
///
/// ```
/// let lu = quadric_factor::Lu::dense(&ndarray::array![[0.0, 2.0], [4.0, 1.0]])?;
/// let mut x = [4.0, 6.0];
/// lu.solve(&mut x)?;
/// assert_eq!(x, [1.0, 2.0]);
/// # Ok::<(), quadric_factor::Error>(())
/// ```
pub struct Lu<T> {
    size: usize,
    solve: Solve<T>,
}

impl<T: Real> Lu<T> {
    /// Factors a dense matrix.
    pub fn dense(matrix: &ArrayRef2<T>) -> Result<Self, Error> {
        Self::new(matrix.dim(), matrix.iter(), || T::dense_lu(matrix.view()))
    }

    /// Factors a sparse matrix, stored by rows or by columns, in an order that limits the fill.
    pub fn sparse(matrix: CsMatView<T>) -> Result<Self, Error> {
        Self::new(matrix.shape(), matrix.data().iter(), || T::sparse_lu(matrix))
    }

    fn new<'a>(
        (size, columns): (usize, usize),
        mut entries: impl Iterator<Item = &'a T>,
        factor: impl FnOnce() -> Result<Solve<T>, Error>,
    ) -> Result<Self, Error> {
        check_shape((size, columns), (size, size))?;
        if !entries.all(|entry| entry.is_finite()) {
            return Err(Error::NotFinite);
        }
        let solve = if size == 0 { Box::new(|_: &mut [T]| ()) } else { factor()? };
        // A zero pivot need not stop a factorisation, but every solve divides by it.
        let mut trial = vec![T::one(); size];
        solve(&mut trial);
        if trial.iter().all(|x| x.is_finite()) {
            Ok(Self { size, solve })
        } else {
            Err(Error::Singular)
        }
    }

    /// Overwrites `b` with `A⁻¹b`.
    pub fn solve(&self, b: &mut [T]) -> Result<(), Error> {
        check_shape((b.len(), 1), (self.size, 1))?;
        (self.solve)(b);
        Ok(())
    }
}
