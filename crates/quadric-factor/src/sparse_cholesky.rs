use sprs::CsMatView;

use crate::Real;
use crate::backend::sparse::{Analysis, Storage};
use crate::error::{Error, check_shape};

/// The factorisations `H + shift · I = P'LL'P` of one sparse symmetric matrix.
///
/// The order `P` is the approximate minimum degree of Amestoy, Davis and Duff (1996). Finding it
/// takes memory in proportion to `H`, and tells what a factor would cost before one is made.
///
/// ```
/// use quadric_factor::{Error, SparseCholesky};
///
/// let swap = sprs::CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![1.0_f64, 1.0]);
/// let mut cholesky = SparseCholesky::new(swap.view())?;
/// assert_eq!(cholesky.predicted_entries(), 3);
/// assert_eq!(cholesky.factor_shifted(0.5), Err(Error::NotDefinite));
/// cholesky.factor_shifted(2.0)?;
/// let mut x = [4.0, 5.0];
/// cholesky.solve(&mut x)?;
/// assert!((x[0] - 1.0).abs() < 1e-14 && (x[1] - 2.0).abs() < 1e-14);
/// # Ok::<(), Error>(())
/// ```
pub struct SparseCholesky<T> {
    analysis: Analysis,
    /// The triangle of `H`, with the latest shift on its diagonal.
    values: Vec<T>,
    unshifted_diagonal: Vec<T>,
    storage: Option<Storage<T>>,
    factored: bool,
}

impl<T: Real> SparseCholesky<T> {
    /// Analyses `matrix`, stored by rows or by columns, and keeps its values.
    ///
    /// Only the upper triangle is read. Diagonal entries need not be stored.
    pub fn new(matrix: CsMatView<T>) -> Result<Self, Error> {
        let size = matrix.rows();
        check_shape(matrix.shape(), (size, size))?;
        let above = || matrix.iter().filter(|(_, (row, column))| row < column);

        // Row i of the upper triangle is column i of the lower. Each opens with its diagonal.
        let mut starts = vec![0; size + 1];
        above().for_each(|(_, (row, _))| starts[row + 1] += 1);
        (0..size).for_each(|row| starts[row + 1] += starts[row] + 1);
        let (mut indices, mut values) = (vec![0; starts[size]], vec![T::zero(); starts[size]]);
        let mut last = starts[..size].to_vec();
        for (row, &start) in last.iter().enumerate() {
            indices[start] = row;
            values[start] = matrix.get(row, row).copied().unwrap_or_else(T::zero);
        }
        for (&value, (row, column)) in above() {
            last[row] += 1;
            (indices[last[row]], values[last[row]]) = (column, value);
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::NotFinite);
        }

        let analysis = Analysis::new(starts, indices).ok_or(Error::OutOfMemory)?;
        let unshifted_diagonal = analysis.diagonal().iter().map(|&at| values[at]).collect();
        Ok(Self { analysis, values, unshifted_diagonal, storage: None, factored: false })
    }

    /// The non-zeros of `L`, diagonal included, as the ordering counts them: exact or a little high.
    ///
    /// A solve takes about four operations for each.
    pub fn predicted_entries(&self) -> u64 {
        self.analysis.entries as u64
    }

    /// The floating-point operations of one factorisation; about `n³/3` for a dense matrix.
    pub fn predicted_work(&self) -> f64 {
        self.analysis.work
    }

    /// Factors `H + shift · I`. The first call allocates the factor, and later ones reuse it.
    pub fn factor_shifted(&mut self, shift: T) -> Result<(), Error> {
        self.factored = false;
        for (&at, &entry) in self.analysis.diagonal().iter().zip(&self.unshifted_diagonal) {
            let shifted = entry + shift;
            // An infinite pivot would pass for a positive one.
            if !(shifted > T::zero() && shifted.is_finite()) {
                return Err(Error::NotDefinite);
            }
            self.values[at] = shifted;
        }
        if self.storage.is_none() && !self.values.is_empty() {
            self.storage = Some(T::sparse_storage(&self.analysis).ok_or(Error::OutOfMemory)?);
        }
        let factor = |storage| T::sparse_cholesky(&self.analysis, &self.values, storage);
        self.factored = self.storage.as_mut().is_none_or(factor);
        self.check_factored()
    }

    /// Overwrites `b` with `(H + shift · I)⁻¹b`, for the latest shift.
    pub fn solve(&self, b: &mut [T]) -> Result<(), Error> {
        self.check_factored()?;
        check_shape((b.len(), 1), (self.analysis.size(), 1))?;
        if let Some(storage) = &self.storage {
            T::sparse_solve(storage, b);
        }
        Ok(())
    }

    /// Overwrites `b` with `Wb`, where `W = L⁻¹P` whitens: `W (H + shift · I) W' = I`.
    pub fn whiten(&self, b: &mut [T]) -> Result<(), Error> {
        self.solve_half(false, b)
    }

    /// Overwrites `b` with `W'b`, for the `W` of [`whiten`](Self::whiten).
    pub fn whiten_transposed(&self, b: &mut [T]) -> Result<(), Error> {
        self.solve_half(true, b)
    }

    fn solve_half(&self, transposed: bool, b: &mut [T]) -> Result<(), Error> {
        self.check_factored()?;
        check_shape((b.len(), 1), (self.analysis.size(), 1))?;
        if let Some(storage) = &self.storage {
            T::sparse_solve_half(storage, transposed, b);
        }
        Ok(())
    }

    fn check_factored(&self) -> Result<(), Error> {
        if self.factored { Ok(()) } else { Err(Error::NotDefinite) }
    }
}
