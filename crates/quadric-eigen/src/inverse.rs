//! The inverses that shift-invert and generalised problems work through.

use quadric_linop::Operator;

use crate::Real;

/// A shift σ with the inverse of `A − σI`, or of `A − σB`, for finding the eigenvalues nearest σ.
pub struct ShiftInvert<'a, T> {
    pub(crate) shift: T,
    pub(crate) inverse: Box<dyn Operator<T> + 'a>,
}

impl<'a, T: Real> ShiftInvert<'a, T> {
    /// Takes an operator that solves with the shifted matrix, more accurately than the tolerance.
    pub fn new(inverse: impl Operator<T> + 'a, shift: T) -> Self {
        Self { shift, inverse: Box::new(inverse) }
    }
}

/// The symmetric positive definite `B` of `Ax = λBx`, with its inverse.
pub struct Mass<'a, T> {
    pub(crate) operator: Box<dyn Operator<T> + 'a>,
    pub(crate) inverse: Box<dyn Operator<T> + 'a>,
}

impl<'a, T: Real> Mass<'a, T> {
    /// Takes `B`, and an operator that solves with it more accurately than the tolerance.
    pub fn new(operator: impl Operator<T> + 'a, inverse: impl Operator<T> + 'a) -> Self {
        Self { operator: Box::new(operator), inverse: Box::new(inverse) }
    }
}
