//! The major axis, and the best affine underestimate of `−‖x‖²` that follows from it (Hager and
//! Phan 2009, Theorem 3.1).

use quadric_factor::SymmetricEigen;
use quadric_linop::vector::dot;

use crate::ellipsoid::gram;
use crate::{Ellipsoid, Error, Real, real};

/// An axis of an ellipsoid: it runs between `c ± radius · direction`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis<T = f64> {
    /// A unit vector.
    pub direction: Vec<T>,
    /// Half the length.
    pub radius: T,
}

/// The function `ℓ(x) = slope'x + constant`, with `0 ≤ −‖x‖² − ℓ(x) ≤ error` on an ellipsoid.
///
/// Far from the origin, `‖x‖² + ℓ(x)` is best computed as `‖x − c‖² − error`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Underestimate<T = f64> {
    /// `−2c`.
    pub slope: Vec<T>,
    /// `‖c‖² − error`.
    pub constant: T,
    /// The square of half the diameter. No affine underestimate has a smaller worst error.
    pub error: T,
}

impl<T: Real> Ellipsoid<T> {
    /// The longest axis, in O(n³).
    pub fn major_axis(&self) -> Result<Axis<T>, Error> {
        // Scaled first, since the shape itself may be out of range.
        let mut factor = self.factor();
        let unit = factor.fold(T::zero(), |unit, entry| unit.max(entry.abs()));
        factor.mapv_inplace(|entry| entry / unit);
        let mut eigen = SymmetricEigen::new(self.dimension());
        let (values, vectors) =
            eigen.pairs(&gram(&factor)).map_err(|_| Error::NotConverged("the major axis"))?;
        let last = values.len() - 1;
        Ok(Axis { direction: vectors.column(last).to_vec(), radius: unit * values[last].sqrt() })
    }

    /// The greatest distance between two points, in O(n³).
    pub fn diameter(&self) -> Result<T, Error> {
        Ok(real::<T>(2.0) * self.major_axis()?.radius)
    }

    /// The affine function below `−‖x‖²` on the ellipsoid whose worst error is least, in O(n³).
    pub fn affine_underestimate(&self) -> Result<Underestimate<T>, Error> {
        let error = self.major_axis()?.radius.powi(2);
        let constant = dot(&self.centre, &self.centre) - error;
        let slope = self.centre.iter().map(|&centre| -(centre + centre)).collect();
        let underestimate = Underestimate { slope, constant, error };
        if constant.is_finite() { Ok(underestimate) } else { Err(Error::OutOfRange) }
    }
}
