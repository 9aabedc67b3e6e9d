/// Why a product or a factorisation could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument has the wrong numbers of rows and columns.
    #[error("an argument has shape {found:?}, where {expected:?} is needed")]
    Shape {
        /// The shape that would fit.
        expected: (usize, usize),
        /// The shape given.
        found: (usize, usize),
    },
    /// The matrix holds a NaN or an infinity.
    #[error("the matrix holds a NaN or an infinity")]
    NotFinite,
    /// The matrix last given to a Cholesky factorisation is not positive definite, or none was given.
    #[error("the matrix is not positive definite")]
    NotDefinite,
    /// The matrix has no inverse.
    #[error("the matrix is singular")]
    Singular,
    /// The eigenvalue iteration reached its limit.
    #[error("the eigenvalue iteration did not converge")]
    NotConverged,
    /// A sparse factor needs more memory than the system will give.
    #[error("the factor does not fit in memory")]
    OutOfMemory,
}

pub(crate) fn check_shape(found: (usize, usize), expected: (usize, usize)) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Shape { expected, found }) }
}
