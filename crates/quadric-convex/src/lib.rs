//! Convex minimisation.

mod error;

pub use error::Error;
