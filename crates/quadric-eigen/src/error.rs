/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of pairs asked for is zero, or more than there are.
    #[error(
        "{count} eigenvalues were asked for, of an operator that has {size}; ask for 1 or more, and no more than it has"
    )]
    Count {
        /// The number asked for.
        count: usize,
        /// The number of rows.
        size: usize,
    },
    /// The operator must map a space to itself.
    #[error("the operator is {0} × {1}, and must be square")]
    NotSquare(usize, usize),
    /// The named argument does not fit the operator.
    #[error("{what} has shape {found:?}, where {expected:?} is needed")]
    Shape {
        /// The argument.
        what: &'static str,
        /// The shape that would fit.
        expected: (usize, usize),
        /// The shape given.
        found: (usize, usize),
    },
    /// The named argument holds a NaN or an infinity.
    #[error("{0} holds a NaN or an infinity")]
    NotFinite(&'static str),
    /// A symmetric solver was given the named operator, which is not.
    #[error("{0} is not symmetric")]
    NotSymmetric(&'static str),
    /// `B` in `Ax = λBx` is not positive definite.
    #[error("the mass matrix is not positive definite")]
    NotDefinite,
    /// The shift is an eigenvalue, so the shifted matrix has no inverse.
    #[error("the matrix is singular at the shift {0}; move the shift a little")]
    SingularShift(f64),
    /// The operator given as the inverse of the named one does not undo it.
    #[error("the inverse given does not undo {0}")]
    WrongInverse(&'static str),
    /// An option is out of range, as the text says.
    #[error("{0}")]
    Option(&'static str),
    /// A factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}

impl Error {
    pub(crate) fn square_size<T>(operator: &dyn quadric_linop::Operator<T>) -> Result<usize, Self> {
        match operator.size() {
            (rows, columns) if rows == columns => Ok(rows),
            (rows, columns) => Err(Self::NotSquare(rows, columns)),
        }
    }

    pub(crate) fn singular(shift: impl crate::Real) -> Self {
        Self::SingularShift(shift.to_f64().unwrap_or(f64::NAN))
    }

    pub(crate) fn check_shape(
        what: &'static str,
        found: (usize, usize),
        expected: (usize, usize),
    ) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Shape { what, expected, found }) }
    }
}
