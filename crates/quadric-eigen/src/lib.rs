#![doc = include_str!("../README.md")]

mod arnoldi;
mod block;
mod chebyshev;
mod error;
mod inverse;
mod krylov;
mod lanczos;
mod matrix;
mod options;
mod pairs;
mod probe;
mod problem;
mod witness;

pub use arnoldi::{arnoldi, arnoldi_near};
pub use error::Error;
pub use inverse::{Mass, ShiftInvert};
pub use lanczos::{lanczos, lanczos_generalised, lanczos_generalised_near, lanczos_near};
pub use matrix::Matrix;
pub use num_complex::Complex;
pub use options::{Options, Which};
pub use pairs::{Eigenpairs, Status};
pub use quadric_core::{Cancel, Limits, Stop};
pub use quadric_linop::{FromFn, Operator, Threaded};

/// The number types that the solvers work in: `f32` and `f64`.
pub trait Real: quadric_linop::Real + quadric_factor::Real {}

impl Real for f32 {}
impl Real for f64 {}

/// A constant in the working precision.
fn real<T: Real>(value: f64) -> T {
    T::from(value).unwrap_or_else(T::nan)
}

/// The order of numbers that are known not to be NaN.
fn compare<T: Real>(a: T, b: T) -> std::cmp::Ordering {
    a.partial_cmp(&b).unwrap_or(std::cmp::Ordering::Equal)
}
