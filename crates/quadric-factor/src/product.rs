use ndarray::ArrayRef2;

use crate::Real;
use crate::error::{Error, check_shape};

/// `out = a · b`.
pub fn multiply<T: Real>(
    out: &mut ArrayRef2<T>,
    a: &ArrayRef2<T>,
    b: &ArrayRef2<T>,
) -> Result<(), Error> {
    product(out, false, T::one(), a, b)
}

/// `out += factor · a · b`.
pub fn multiply_add<T: Real>(
    out: &mut ArrayRef2<T>,
    factor: T,
    a: &ArrayRef2<T>,
    b: &ArrayRef2<T>,
) -> Result<(), Error> {
    product(out, true, factor, a, b)
}

fn product<T: Real>(
    out: &mut ArrayRef2<T>,
    accumulate: bool,
    factor: T,
    a: &ArrayRef2<T>,
    b: &ArrayRef2<T>,
) -> Result<(), Error> {
    check_shape(b.dim(), (a.ncols(), b.ncols()))?;
    check_shape(out.dim(), (a.nrows(), b.ncols()))?;
    if !a.is_empty() && !b.is_empty() {
        T::product(out.view_mut(), accumulate, factor, a.view(), b.view());
    } else if !accumulate {
        out.fill(T::zero());
    }
    Ok(())
}

/// Replaces a square matrix by the mean of itself and its transpose.
pub fn symmetrise<T: Real>(matrix: &mut ArrayRef2<T>) -> Result<(), Error> {
    let size = matrix.nrows();
    check_shape(matrix.dim(), (size, size))?;
    let half = (T::one() + T::one()).recip();
    for row in 1..size {
        for column in 0..row {
            let mean = half * (matrix[[row, column]] + matrix[[column, row]]);
            matrix[[row, column]] = mean;
            matrix[[column, row]] = mean;
        }
    }
    Ok(())
}
