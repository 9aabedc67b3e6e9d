use ndarray::{Array2, ArrayRef2, ArrayViewMut1, Axis, ShapeBuilder, s};

use crate::Real;
use crate::backend::Scratch;
use crate::error::{Error, check_shape};

/// The factorisation `A = LL'` of a symmetric positive definite matrix.
pub struct Cholesky<T> {
    /// `L` by columns. What lies above the diagonal is undefined.
    lower: Array2<T>,
    factored: bool,
    scratch: Scratch,
}

impl<T: Real> Cholesky<T> {
    /// Storage for matrices of `size` rows.
    pub fn new(size: usize) -> Self {
        let lower = Array2::zeros((size, size).f());
        Self { lower, factored: false, scratch: T::cholesky_scratch(size) }
    }

    /// Factors `matrix`, of which only the upper triangle is read.
    pub fn factor(&mut self, matrix: &ArrayRef2<T>) -> Result<(), Error> {
        self.factor_shifted(matrix, T::zero())
    }

    /// Factors `matrix + shift · I`, reading only the upper triangle.
    pub fn factor_shifted(&mut self, matrix: &ArrayRef2<T>, shift: T) -> Result<(), Error> {
        self.factored = false;
        check_shape(matrix.dim(), self.lower.dim())?;
        let lines = self.lower.columns_mut().into_iter().zip(matrix.rows());
        for (index, (mut column, row)) in lines.enumerate() {
            match (column.as_slice_mut(), row.as_slice()) {
                (Some(column), Some(row)) => column[index..].copy_from_slice(&row[index..]),
                _ => column.slice_mut(s![index..]).assign(&row.slice(s![index..])),
            }
            column[index] = column[index] + shift;
        }
        // A NaN or an infinity anywhere in the triangle reaches a pivot.
        self.factored = self.lower.is_empty()
            || (T::cholesky(&mut self.lower, &mut self.scratch)
                && self.lower.diag().iter().all(|pivot| pivot.is_finite()));
        self.check_factored()
    }

    /// Overwrites `b` with `A⁻¹b`.
    pub fn solve(&self, b: &mut [T]) -> Result<(), Error> {
        self.check_factored()?;
        check_shape((b.len(), 1), (self.lower.nrows(), 1))?;
        if !b.is_empty() {
            let mut column = ArrayViewMut1::from(b).insert_axis(Axis(1));
            T::solve_triangular(&self.lower, false, column.view_mut());
            T::solve_triangular(&self.lower, true, column);
        }
        Ok(())
    }

    /// Writes `L⁻¹` to `out`. It whitens: `L⁻¹ A L⁻ᵀ = I`, and `A⁻¹ = L⁻ᵀ L⁻¹`.
    pub fn invert_factor(&self, out: &mut ArrayRef2<T>) -> Result<(), Error> {
        self.check_factored()?;
        check_shape(out.dim(), self.lower.dim())?;
        if !out.is_empty() {
            out.fill(T::zero());
            out.diag_mut().fill(T::one());
            T::solve_triangular(&self.lower, false, out.view_mut());
        }
        Ok(())
    }

    fn check_factored(&self) -> Result<(), Error> {
        if self.factored { Ok(()) } else { Err(Error::NotDefinite) }
    }
}
