//! The errors of the method.

use quadric_core::Fault;
use quadric_model::SolveError;

/// Why a problem could not be posed or solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// σ is negative, infinite or NaN.
    #[error("σ must be finite and not negative, and is {0}")]
    Sigma(f64),
    /// Two values of the objective and a gradient contradict the σ that was given.
    #[error("σ is too small, or the gradient is wrong: the objective needs at least σ = {0}")]
    NotWeaklyConvex(f64),
    /// The named argument does not have the dimension of the ellipsoid.
    #[error("{0} does not have the dimension of the ellipsoid")]
    Dimension(&'static str),
    /// A user's function gave no answer.
    #[error(transparent)]
    Oracle(#[from] Fault),
    /// An option is out of range, or the bound does not apply to the problem.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// A quadratic or a set could not be used.
    #[error(transparent)]
    Convex(#[from] quadric_convex::Error),
    /// An ellipsoid could not be made or measured.
    #[error(transparent)]
    Ellipsoid(#[from] quadric_ellipsoid::Error),
    /// A product or a factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}
