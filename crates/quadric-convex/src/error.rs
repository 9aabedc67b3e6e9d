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
    /// A product or a factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
}
