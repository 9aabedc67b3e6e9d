//! The inverses that shift-invert and generalised problems work through.

use quadric_linop::Operator;

use crate::{Error, Matrix, Real};

/// A shift σ with the inverse of `A − σI`, or of `A − σB`, for finding the eigenvalues nearest σ.
///
/// ```
/// use quadric_eigen::{Options, ShiftInvert, lanczos_near};
///
/// let matrix = ndarray::Array2::from_diag(&ndarray::Array1::range(0.0_f64, 50.0, 1.0));
/// let shift = ShiftInvert::factor(&matrix, 20.4)?;
/// let found = lanczos_near(&matrix, 2, &shift, &Options::default())?;
/// assert!((found.values[0] - 20.0).abs() < 1e-12 && (found.values[1] - 21.0).abs() < 1e-12);
/// # Ok::<(), quadric_eigen::Error>(())
/// ```
pub struct ShiftInvert<'a, T> {
    pub(crate) shift: T,
    pub(crate) inverse: Box<dyn Operator<T> + 'a>,
}

impl<'a, T: Real> ShiftInvert<'a, T> {
    /// Takes an operator that solves with the shifted matrix, more accurately than the tolerance.
    pub fn new(inverse: impl Operator<T> + 'a, shift: T) -> Self {
        Self { shift, inverse: Box::new(inverse) }
    }

    /// Factors `A − σI`, which may be indefinite or unsymmetric.
    pub fn factor(matrix: &impl Matrix<T>, shift: T) -> Result<Self, Error> {
        Self::factor_pencil(matrix, None, shift)
    }

    /// Factors `A − σB`.
    pub fn factor_generalised<M: Matrix<T>>(matrix: &M, mass: &M, shift: T) -> Result<Self, Error> {
        Self::factor_pencil(matrix, Some(mass), shift)
    }

    fn factor_pencil<M: Matrix<T>>(matrix: &M, mass: Option<&M>, shift: T) -> Result<Self, Error> {
        let size = Error::square_size(matrix)?;
        if !shift.is_finite() {
            return Err(Error::NotFinite("the shift"));
        }
        if let Some(mass) = mass {
            Error::check_shape("the mass matrix", mass.size(), (size, size))?;
            // The iteration meets only some directions, and might never show that B is indefinite.
            invert_mass(mass)?;
        }
        match matrix.invert_shifted(mass, shift) {
            Ok(inverse) => Ok(Self { shift, inverse }),
            Err(quadric_factor::Error::Singular) => Err(Error::singular(shift)),
            Err(quadric_factor::Error::NotFinite) => Err(Error::NotFinite("the shifted matrix")),
            Err(error) => Err(error.into()),
        }
    }
}

/// The symmetric positive definite `B` of `Ax = λBx`, with its inverse.
///
/// ```
/// use ndarray::array;
/// use quadric_eigen::{Mass, Options, Which, lanczos_generalised};
///
/// let (stiffness, mass) = (array![[2.0, 0.0], [0.0, 3.0]], array![[1.0_f64, 0.0], [0.0, 6.0]]);
/// let mass = Mass::factor(&mass)?;
/// let found = lanczos_generalised(&stiffness, &mass, 1, Which::Smallest, &Options::default())?;
/// assert!((found.values[0] - 0.5).abs() < 1e-14);
/// # Ok::<(), quadric_eigen::Error>(())
/// ```
pub struct Mass<'a, T> {
    pub(crate) operator: Box<dyn Operator<T> + 'a>,
    pub(crate) inverse: Box<dyn Operator<T> + 'a>,
}

impl<'a, T: Real> Mass<'a, T> {
    /// Takes `B`, and an operator that solves with it more accurately than the tolerance.
    pub fn new(operator: impl Operator<T> + 'a, inverse: impl Operator<T> + 'a) -> Self {
        Self { operator: Box::new(operator), inverse: Box::new(inverse) }
    }

    /// Factors `B`.
    pub fn factor(matrix: &'a impl Matrix<T>) -> Result<Self, Error> {
        Error::square_size(matrix)?;
        Ok(Self { operator: Box::new(matrix), inverse: invert_mass(matrix)? })
    }
}

fn invert_mass<T: Real>(mass: &impl Matrix<T>) -> Result<Box<dyn Operator<T>>, Error> {
    mass.invert_definite().map_err(|error| match error {
        quadric_factor::Error::NotDefinite => Error::NotDefinite,
        quadric_factor::Error::NotFinite => Error::NotFinite("the mass matrix"),
        error => error.into(),
    })
}
