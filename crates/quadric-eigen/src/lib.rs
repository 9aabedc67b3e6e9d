//! A few eigenpairs of a large operator, in `f32` or `f64`.
//!
//! | Problem | At an end of the spectrum | Nearest a shift |
//! |---|---|---|
//! | `Ax = λx`, symmetric | [`lanczos`] | [`lanczos_near`] |
//! | `Ax = λBx`, symmetric and definite | [`lanczos_generalised`] | [`lanczos_generalised_near`] |
//! | `Ax = λx`, unsymmetric | [`arnoldi`] | [`arnoldi_near`] |
//!
//! An operator is an `ndarray` or `sprs` matrix, a closure, or anything else that implements
//! [`Operator`]. Residuals are measured rather than estimated, and a repeated eigenvalue is returned
//! as often as it occurs. [`Options`] says what the tolerance means.
//!
//! ```
//! use quadric_eigen::{FromFn, Options, Status, Which, lanczos};
//!
//! // diag(0, 0, 1, 1, 2, 2, …)
//! let operator = FromFn::new(100, |x: &[f64], y: &mut [f64]| {
//!     (0..100).for_each(|i| y[i] = (i / 2) as f64 * x[i]);
//! });
//! let found = lanczos(&operator, 2, Which::Largest, &Options::default())?;
//! assert_eq!(found.status, Status::Converged);
//! assert!(found.values.iter().all(|value| (value - 49.0).abs() < 1e-9));
//! # Ok::<(), quadric_eigen::Error>(())
//! ```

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
pub use quadric_core::{Cancel, Limits};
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
