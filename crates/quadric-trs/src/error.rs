/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The named matrix is not square.
    #[error("{what} is {rows} × {columns}, and must be square")]
    NotSquare {
        /// The argument.
        what: &'static str,
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
    },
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
    /// The named matrix differs from its transpose by more than rounding.
    #[error("{what} is not symmetric: its entries ({row}, {column}) and ({column}, {row}) differ")]
    NotSymmetric {
        /// The argument.
        what: &'static str,
        /// The row of one such entry, from 0.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// The named operator's products show that it is not symmetric.
    #[error("{0} is not symmetric: x'Ay and y'Ax differ")]
    OperatorNotSymmetric(&'static str),
    /// The named matrix must be positive definite.
    #[error("{0} is not positive definite")]
    NotDefinite(&'static str),
    /// The named operator must be factored, and is too large to be written out.
    #[error("{what} must be factored, so above size {limit} it must be given by its entries")]
    NeedsEntries {
        /// The argument.
        what: &'static str,
        /// The largest operator that is written out.
        limit: usize,
    },
    /// The method named is for the other kind of minimiser.
    #[error("the method {method} does not find the {sought} minimiser")]
    WrongMethod {
        /// The method named.
        method: crate::Method,
        /// The kind of minimiser asked for.
        sought: &'static str,
    },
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
    /// A product or a factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
    /// The operator gave a product that an eigensolver could not use.
    #[error(transparent)]
    Eigen(#[from] quadric_eigen::Error),
    /// The operator gave a product that conjugate gradients could not use.
    #[error(transparent)]
    Operator(#[from] quadric_linop::Error),
}
