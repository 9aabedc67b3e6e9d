#![doc = include_str!("../README.md")]

pub mod barrier;
pub mod derivatives;
pub mod descent;
pub mod interior;
mod line;
pub mod newton;
mod point;
mod restore;
pub mod smooth;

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
    /// There is not one pair of bounds for each variable.
    #[error("there are {found} pairs of bounds, but the program has {expected} variables")]
    BoundCount {
        /// The number of variables.
        expected: usize,
        /// The number of pairs of bounds.
        found: usize,
    },
    /// The variable of this index has a bound that is NaN, or is infinite on the wrong side.
    #[error("a bound of variable {0} is NaN, or is infinite on the wrong side")]
    BadBound(usize),
    /// An option is outside its range.
    #[error("{0}")]
    BadOption(&'static str),
    /// The model is too large to be analysed.
    #[error("the model is too large to be analysed")]
    TooLarge,
    /// The model is not continuous. The message names the part.
    #[error("{0}")]
    NotContinuous(String),
}

fn check_point(x: &[f64], size: usize) -> Result<(), Error> {
    if x.len() != size {
        return Err(Error::Length { expected: size, found: x.len() });
    }
    if x.iter().all(|entry| entry.is_finite()) { Ok(()) } else { Err(Error::NotFinite) }
}
