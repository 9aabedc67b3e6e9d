//! Ellipsoids from closed forms.

use ndarray::{Array2, ArrayRef2, s};
use quadric_factor::Cholesky;
use quadric_linop::vector::dot;

use crate::factor::Factor;
use crate::{Ellipsoid, Error, Real, check_length, check_positive, check_vector, real};

impl<T: Real> Ellipsoid<T> {
    /// The ellipsoid with this centre and shape `B`, of which the symmetric part is used.
    pub fn new(centre: &[T], shape: &ArrayRef2<T>) -> Result<Self, Error> {
        let shape = symmetric_part("the shape", shape, centre.len())?;
        let factor = Factor::of(&shape).ok_or(Error::NotDefinite("the shape"))?;
        Self::from_parts(centre.to_vec(), factor)
    }

    /// The ball with this centre and radius.
    pub fn ball(centre: &[T], radius: T) -> Result<Self, Error> {
        check_positive("the radius", radius)?;
        Self::aligned(centre.to_vec(), |_| radius)
    }

    /// The ellipsoid of least volume around the box `lower ≤ x ≤ upper`.
    pub fn around_box(lower: &[T], upper: &[T]) -> Result<Self, Error> {
        check_vector("the lower corner", lower, lower.len())?;
        check_vector("the upper corner", upper, lower.len())?;
        if lower.iter().zip(upper).any(|(lower, upper)| lower >= upper) {
            return Err(Error::NoInterior);
        }
        let (half, root) = (real::<T>(0.5), real::<T>(lower.len() as f64).sqrt());
        let centre: Vec<T> = lower.iter().zip(upper).map(|(&l, &u)| half * l + half * u).collect();
        // Measured from the rounded centre, so that a narrow box far from 0 is still covered.
        let reach = |index: usize| (upper[index] - centre[index]).max(centre[index] - lower[index]);
        Self::aligned(centre.clone(), |index| root * reach(index))
    }

    /// The set `½x'Hx + g'x + constant ≤ 0`. The symmetric part of `H` must be positive definite.
    pub fn from_quadratic(
        hessian: &ArrayRef2<T>,
        gradient: &[T],
        constant: T,
    ) -> Result<Self, Error> {
        let size = gradient.len();
        let hessian = symmetric_part("the Hessian", hessian, size)?;
        check_vector("the gradient", gradient, size)?;
        check_vector("the constant", &[constant], 1)?;

        // With the variables in reverse order, L⁻ᵀ read backwards is a lower factor of H⁻¹.
        let (mut cholesky, mut inverse) = (Cholesky::new(size), Array2::zeros((size, size)));
        let mut centre: Vec<T> = gradient.iter().rev().map(|&slope| -slope).collect();
        cholesky
            .factor(&hessian.slice(s![..;-1, ..;-1]))
            .and_then(|()| cholesky.invert_factor(&mut inverse))
            .and_then(|()| cholesky.solve(&mut centre))
            .map_err(|_| Error::NotDefinite("the Hessian"))?;
        centre.reverse();

        let square = -(dot(gradient, &centre) + constant + constant);
        if square <= T::zero() {
            return Err(Error::NoInterior);
        }
        let entry = |row, column| square.sqrt() * inverse[[size - 1 - column, size - 1 - row]];
        Self::from_parts(centre, Factor::from_fn(size, entry))
    }

    fn aligned(centre: Vec<T>, radius: impl Fn(usize) -> T) -> Result<Self, Error> {
        let entry = |row, column| if row == column { radius(row) } else { T::zero() };
        let factor = Factor::from_fn(centre.len(), entry);
        Self::from_parts(centre, factor)
    }
}

fn symmetric_part<T: Real>(
    what: &'static str,
    matrix: &ArrayRef2<T>,
    size: usize,
) -> Result<Array2<T>, Error> {
    check_length(what, matrix.nrows(), size)?;
    check_length(what, matrix.ncols(), size)?;
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return Err(Error::NotFinite(what));
    }
    let half = real::<T>(0.5);
    Ok(Array2::from_shape_fn((size, size), |(i, j)| half * matrix[[i, j]] + half * matrix[[j, i]]))
}
