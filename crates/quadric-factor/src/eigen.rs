use ndarray::{Array2, ArrayRef2, ArrayView2, ShapeBuilder};

use crate::Real;
use crate::backend::Scratch;
use crate::error::{Error, check_shape};

/// Eigenvalues and eigenvectors of dense symmetric matrices.
///
/// ```
/// let mut eigen = quadric_factor::SymmetricEigen::<f64>::new(2);
/// let values = eigen.values(&ndarray::array![[2.0, 1.0], [1.0, 2.0]])?;
/// assert!((values[0] - 1.0).abs() < 1e-14 && (values[1] - 3.0).abs() < 1e-14);
/// # Ok::<(), quadric_factor::Error>(())
/// ```
pub struct SymmetricEigen<T> {
    scaled: Array2<T>,
    values: Vec<T>,
    vectors: Array2<T>,
    scratch: Scratch,
}

impl<T: Real> SymmetricEigen<T> {
    /// Storage for matrices of `size` rows.
    pub fn new(size: usize) -> Self {
        Self {
            scaled: Array2::zeros((size, size).f()),
            values: vec![T::zero(); size],
            vectors: Array2::zeros((size, size).f()),
            scratch: T::eigen_scratch(size),
        }
    }

    /// The eigenvalues in ascending order.
    pub fn values(&mut self, matrix: &ArrayRef2<T>) -> Result<&[T], Error> {
        self.run(matrix, false)?;
        Ok(&self.values)
    }

    /// The eigenvalues in ascending order, and orthonormal eigenvectors as columns.
    pub fn pairs(&mut self, matrix: &ArrayRef2<T>) -> Result<(&[T], ArrayView2<'_, T>), Error> {
        self.run(matrix, true)?;
        Ok((&self.values, self.vectors.view()))
    }

    fn run(&mut self, matrix: &ArrayRef2<T>, with_vectors: bool) -> Result<(), Error> {
        check_shape(matrix.dim(), self.vectors.dim())?;
        if !matrix.fold(true, |finite, entry| finite & entry.is_finite()) {
            return Err(Error::NotFinite);
        }
        if matrix.is_empty() {
            return Ok(());
        }
        // The back ends square entries, and deflate against thresholds that assume a size near 1.
        let size = matrix.fold(T::min_positive_value(), |size, entry| size.max(entry.abs()));
        let size = size.log2().floor().exp2();
        let shrink = size.recip();
        self.scaled.zip_mut_with(&matrix.t(), |scaled, &entry| *scaled = entry * shrink);
        let vectors = with_vectors.then_some(&mut self.vectors);
        if !T::eigen(&mut self.scaled, &mut self.values, vectors, &mut self.scratch) {
            return Err(Error::NotConverged);
        }
        self.values.iter_mut().for_each(|value| *value = *value * size);
        Ok(())
    }
}
