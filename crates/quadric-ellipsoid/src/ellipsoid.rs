//! The ellipsoid, and what can be read from its factor in O(n²).

use std::f64::consts::TAU;

use ndarray::Array2;
use quadric_linop::vector::{divide, dot, norm};

use crate::factor::{Downdate, Factor};
use crate::{Error, Real, check_length, check_positive, check_vector, real};

/// The set `{x : (x − c)'B⁻¹(x − c) ≤ 1}`, which is also `{c + Fz : ‖z‖ ≤ 1}` with `B = FF'`.
///
/// In the *whitened* coordinates `z` it is the unit ball.
#[derive(Clone, Debug)]
pub struct Ellipsoid<T = f64> {
    pub(crate) centre: Vec<T>,
    pub(crate) factor: Factor<T>,
    // Work space, so that a cut does not allocate.
    pub(crate) downdate: Downdate<T>,
    pub(crate) image: Vec<T>,
}

impl<T: Real> Ellipsoid<T> {
    pub(crate) fn from_parts(centre: Vec<T>, factor: Factor<T>) -> Result<Self, Error> {
        let size = centre.len();
        if size == 0 {
            return Err(Error::NotPositive("the dimension"));
        }
        check_vector("the centre", &centre, size)?;
        factor.check_range(|_| T::one())?;
        Ok(Self { centre, factor, downdate: Downdate::new(size), image: vec![T::zero(); size] })
    }

    /// The number of coordinates, `n`.
    pub fn dimension(&self) -> usize {
        self.centre.len()
    }

    /// The centre `c`.
    pub fn centre(&self) -> &[T] {
        &self.centre
    }

    /// The lower triangular `F = L√D`.
    pub fn factor(&self) -> Array2<T> {
        self.factor.to_array()
    }

    /// The shape `B`, in O(n³).
    pub fn shape(&self) -> Array2<T> {
        gram(&self.factor())
    }

    /// `B⁻¹`, in O(n³).
    pub fn inverse_shape(&self) -> Array2<T> {
        let mut inverse = Array2::eye(self.dimension());
        for row in inverse.rows_mut().into_iter().filter_map(|row| row.into_slice()) {
            self.factor.solve(row);
        }
        gram(&inverse)
    }

    /// `√((x − c)'B⁻¹(x − c))`: 0 at the centre and 1 on the boundary.
    pub fn gauge(&self, x: &[T]) -> Result<T, Error> {
        check_vector("the point", x, self.dimension())?;
        let whitened = self.coordinates(x);
        // A NaN can only come from overflow, far outside.
        Ok(Some(norm(&whitened)).filter(|gauge| !gauge.is_nan()).unwrap_or_else(T::infinity))
    }

    pub(crate) fn coordinates(&self, x: &[T]) -> Vec<T> {
        let mut offset: Vec<T> = x.iter().zip(&self.centre).map(|(&x, &c)| x - c).collect();
        self.factor.solve(&mut offset);
        offset
    }

    /// Whether the [`gauge`](Self::gauge) is at most 1. On the boundary, rounding decides.
    pub fn contains(&self, x: &[T]) -> Result<bool, Error> {
        Ok(self.gauge(x)? <= T::one())
    }

    /// The greatest value of `direction'x` on the ellipsoid.
    pub fn support(&self, direction: &[T]) -> Result<T, Error> {
        let mut whitened = vec![T::zero(); self.dimension()];
        self.whiten(direction, &mut whitened)?;
        Ok(dot(direction, &self.centre) + norm(&whitened))
    }

    /// The point where `direction'x` is greatest; the centre, for a zero direction.
    pub fn support_point(&self, direction: &[T]) -> Result<Vec<T>, Error> {
        let mut whitened = vec![T::zero(); self.dimension()];
        self.whiten(direction, &mut whitened)?;
        let (width, mut point) = (norm(&whitened), self.centre.clone());
        if width > T::zero() {
            divide(&mut whitened, width);
            self.factor.add_product(&whitened, &mut point);
        }
        Ok(point)
    }

    /// Writes `F'gradient`, the gradient in whitened coordinates, to `out`.
    pub fn whiten(&self, gradient: &[T], out: &mut [T]) -> Result<(), Error> {
        check_vector("the direction", gradient, self.dimension())?;
        check_length("the output", out.len(), self.dimension())?;
        self.factor.apply_transpose(gradient, out);
        Ok(())
    }

    /// Writes `c + Fz`, the point with whitened coordinates `z`, to `out`.
    pub fn point(&self, z: &[T], out: &mut [T]) -> Result<(), Error> {
        check_vector("the point", z, self.dimension())?;
        check_length("the output", out.len(), self.dimension())?;
        out.fill(T::zero());
        self.factor.add_product(z, out);
        out.iter_mut().zip(&self.centre).for_each(|(out, &centre)| *out += centre);
        Ok(())
    }

    /// The natural logarithm of the volume, in O(n).
    pub fn log_volume(&self) -> T {
        // Unit balls have V₀ = 1, V₁ = 2 and Vₙ = Vₙ₋₂ · 2π/n.
        let size = self.dimension();
        let steps = (2..=size).rev().step_by(2).map(|size| (TAU / size as f64).ln());
        let ball = steps.sum::<f64>() + if size % 2 == 1 { 2f64.ln() } else { 0.0 };
        self.factor.diagonal().fold(real(ball), |sum, length| sum + length.ln())
    }

    /// Moves the ellipsoid, and keeps its shape.
    pub fn set_centre(&mut self, centre: &[T]) -> Result<(), Error> {
        check_vector("the centre", centre, self.dimension())?;
        self.centre.copy_from_slice(centre);
        Ok(())
    }

    /// Multiplies every axis by `ratio`, about the centre.
    pub fn scale(&mut self, ratio: T) -> Result<(), Error> {
        check_positive("the ratio", ratio)?;
        self.factor.check_range(|_| ratio)?;
        self.factor.scale(ratio);
        Ok(())
    }
}

/// `MM'`, exactly symmetric.
pub(crate) fn gram<T: Real>(matrix: &Array2<T>) -> Array2<T> {
    let mut product = Array2::zeros((matrix.nrows(), matrix.nrows()));
    let formed = quadric_factor::multiply(&mut product, matrix, &matrix.t())
        .and_then(|()| quadric_factor::symmetrise(&mut product));
    debug_assert!(formed.is_ok(), "the shapes fit by construction");
    product
}
