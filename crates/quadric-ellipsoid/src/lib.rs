#![doc = include_str!("../README.md")]

mod axis;
mod build;
mod cut;
mod ellipsoid;
mod enclose;
mod factor;

pub use axis::{Axis, Underestimate};
pub use cut::Cut;
pub use ellipsoid::Ellipsoid;

/// The number types that ellipsoids work in: `f32` and `f64`.
pub trait Real: quadric_linop::Real + quadric_factor::Real {}

impl Real for f32 {}
impl Real for f64 {}

/// Why an ellipsoid could not be made, measured or cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named argument does not fit the dimension.
    #[error("{what} has length {found}, where {expected} is needed")]
    Length {
        /// The argument.
        what: &'static str,
        /// The length that would fit.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The named argument holds a NaN or an infinity.
    #[error("{0} holds a NaN or an infinity")]
    NotFinite(&'static str),
    /// The named argument is zero, negative or NaN.
    #[error("{0} must be positive")]
    NotPositive(&'static str),
    /// The named matrix is not positive definite.
    #[error("{0} is not positive definite")]
    NotDefinite(&'static str),
    /// The set described is empty or lies in a hyperplane.
    #[error("the set has no interior")]
    NoInterior,
    /// The ellipsoid would be too thin or too long for the number type.
    #[error("the ellipsoid would be too thin or too long for the number type")]
    OutOfRange,
    /// The named iteration reached its limit.
    #[error("{0} did not converge")]
    NotConverged(&'static str),
}

/// A constant in the working precision.
fn real<T: Real>(value: f64) -> T {
    T::from(value).unwrap_or_else(T::nan)
}

fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

fn check_vector<T: Real>(what: &'static str, vector: &[T], length: usize) -> Result<(), Error> {
    check_length(what, vector.len(), length)?;
    if vector.iter().all(|entry| entry.is_finite()) { Ok(()) } else { Err(Error::NotFinite(what)) }
}

fn check_positive<T: Real>(what: &'static str, value: T) -> Result<(), Error> {
    if value > T::zero() { Ok(()) } else { Err(Error::NotPositive(what)) }
}
