//! What a solver returns.

use std::fmt;

use quadric_core::Stop;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Status {
    /// Every pair asked for is there and meets the tolerance.
    Converged,
    /// Rounding, or noise in the operator, keeps the tolerance out of reach. The pairs are the
    /// best that were found, and their residuals say how good they are.
    PrecisionLimit,
    /// A limit ended the run, or it was cancelled. A step is a product.
    Stopped(Stop),
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Converged => "converged",
            Self::PrecisionLimit => "precision_limit",
            Self::Stopped(stop) => return stop.fmt(formatter),
        })
    }
}

/// Eigenvalues and eigenvectors, with entries of type `V`: real, or complex from Arnoldi.
///
/// A run that a limit or a cancellation ended holds only the pairs that had converged. They meet
/// the tolerance, but may be too few, and others may rank before them.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "the status says whether the pairs are the ones asked for"]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Eigenpairs<T, V = T> {
    /// How the run ended.
    pub status: Status,
    /// The eigenvalues, ascending: by real part, then by imaginary part.
    pub values: Vec<V>,
    /// A unit vector for each value. Those of a symmetric problem are orthonormal, in the inner
    /// product `x'By` if it is generalised.
    pub vectors: Vec<Vec<V>>,
    /// `‖Ax − λx‖`, or `‖Ax − λBx‖`, for each pair: measured with `A`, not estimated.
    pub residuals: Vec<T>,
    /// Products with `A` and with `(A − σB)⁻¹`, those that measure the residuals included.
    pub products: u64,
}
