use crate::Status;

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named argument does not fit the others.
    #[error("{what} has size {found}, where {expected} is needed")]
    Length {
        /// The argument.
        what: &'static str,
        /// The size that would fit.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// The named argument holds a NaN or an infinity.
    #[error("{0} holds a NaN or an infinity")]
    NotFinite(&'static str),
    /// The named number lies outside its range.
    #[error("{what} is {found}, and must be {needed}")]
    OutOfRange {
        /// The argument.
        what: &'static str,
        /// The value given.
        found: f64,
        /// The range, in words.
        needed: &'static str,
    },
    /// A Hessian has a negative eigenvalue that rounding does not explain.
    #[error("the Hessian is not positive semidefinite, so the function is not convex")]
    NotConvex,
    /// A Hessian differs from its transpose, by more than rounding, at this row and column.
    #[error("the Hessian is not symmetric at ({0}, {1})")]
    NotSymmetric(usize, usize),
    /// The bounds of this variable admit no number.
    #[error("no number lies within the bounds of variable {0}")]
    EmptyBounds(usize),
    /// A user's function gave no answer at the start.
    #[error("at the start, {0}")]
    Oracle(#[from] quadric_core::Fault),
    /// No nearest point of a set was found; the search for it ended in this way.
    #[error("no projection was found: {0}")]
    Projection(Status),
    /// A product or a factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}

impl From<Error> for Status {
    /// What an error means once the run has started.
    fn from(error: Error) -> Self {
        match error {
            Error::Oracle(fault) | Error::Projection(Self::Failed(fault)) => Self::Failed(fault),
            Error::Projection(Self::Stopped(stop)) => Self::Stopped(stop),
            _ => Self::Stalled,
        }
    }
}

/// Checks that `vector` has `size` entries, all of them finite.
pub(crate) fn check_vector(what: &'static str, vector: &[f64], size: usize) -> Result<(), Error> {
    check_size(what, vector.len(), size)?;
    if vector.iter().all(|entry| entry.is_finite()) { Ok(()) } else { Err(Error::NotFinite(what)) }
}

pub(crate) fn check_size(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}
