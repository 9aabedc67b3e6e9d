#![doc = include_str!("../README.md")]

mod algebra;
mod builder;
mod dense;
mod error;
mod model;
mod quadratic;
mod solution;
mod solver;
#[cfg(feature = "serde")]
mod stored;

pub use algebra::{Affine, Variable};
pub use builder::ModelBuilder;
pub use dense::DenseProgram;
pub use error::{ModelError, SolveError};
pub use model::{Constraint, Interval, Model, Row, Sense};
pub use quadratic::Quadratic;
pub use quadric_core::{Cancel, Gap, Limits, Observer, Progress, Stop};
pub use solution::{Evidence, Solution, Status};
pub use solver::{Options, Solver};
