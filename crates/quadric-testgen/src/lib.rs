#![doc = include_str!("../README.md")]

pub mod grid;
pub mod hager_phan;
pub mod nonsmooth;
pub mod pooling;
mod random;
pub mod smooth;
pub mod trs;
mod vector;
pub mod zhao_xing;

/// Why a problem could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size or a count lies outside what the family allows.
    #[error("{what} is {found}, and must be from {least} to {most}")]
    OutOfRange {
        /// The argument.
        what: &'static str,
        /// The value given.
        found: usize,
        /// The least value allowed.
        least: usize,
        /// The greatest value allowed.
        most: usize,
    },
    /// The eigenvalues cannot give the problem asked for.
    #[error("the eigenvalues {0}")]
    Spectrum(&'static str),
    /// A dense product or factorisation failed.
    #[error(transparent)]
    Factor(#[from] quadric_factor::Error),
    /// The data drawn does not make a model.
    #[error(transparent)]
    Model(#[from] quadric_model::ModelError),
}

fn check_range(what: &'static str, found: usize, least: usize, most: usize) -> Result<(), Error> {
    if (least..=most).contains(&found) {
        Ok(())
    } else {
        Err(Error::OutOfRange { what, found, least, most })
    }
}
