//! Trust-region subproblems, solved to global optimality.

mod error;
pub mod generalised;

pub use error::Error;
