//! Local minimisation, from any starting point.
//!
//! | Problem | Method |
//! |---|---|
//! | A [smooth] function | [`newton`] |
//! | The same, with linear equalities and smooth inequalities | [`barrier`] |
//! | A quadratic program, which may have quadratic equalities and no interior | [`Descent`] |
//!
//! [`derivatives`] checks a function's gradient and Hessian.
//!
//! [`Descent`] is an augmented Lagrangian method (Hestenes 1969, Powell 1969, Rockafellar 1973)
//! with Newton steps and exact line searches. It needs no interior, stays near its start, and
//! gives inactive constraints the multiplier zero. It proves nothing about global optimality.
//!
//! ```
//! use ndarray::array;
//! use quadric_core::Limits;
//! use quadric_local::{Descent, Status};
//! use quadric_model::DenseProgram;
//!
//! // Minimise −x² subject to 2 − x ≥ 0 and 1 + x ≥ 0, starting outside at x = 7.
//! let mut program = DenseProgram::new(&array![[0.0, 0.0], [0.0, -1.0]])?;
//! program.add_form(&array![2.0, -1.0])?;
//! program.add_form(&array![1.0, 1.0])?;
//! let found = Descent::new(&program).minimise(&[7.0], &Limits::default().start())?;
//! assert_eq!(found.status, Status::Stationary);
//! assert!((found.x[0] - 2.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod barrier;
pub mod derivatives;
mod descent;
mod line;
pub mod newton;
mod point;
mod restore;
pub mod smooth;

pub use descent::{Descent, Solution, Status};

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The start has the wrong length.
    #[error("the start has {found} entries, but the program has {expected} variables")]
    Length {
        /// The number of variables.
        expected: usize,
        /// The length of the start.
        found: usize,
    },
    /// The start holds a NaN or an infinity.
    #[error("the start holds a NaN or an infinity")]
    NotFinite,
}

fn check_point(x: &[f64], size: usize) -> Result<(), Error> {
    if x.len() != size {
        return Err(Error::Length { expected: size, found: x.len() });
    }
    if x.iter().all(|entry| entry.is_finite()) { Ok(()) } else { Err(Error::NotFinite) }
}
