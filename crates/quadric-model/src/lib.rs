#![doc = include_str!("../README.md")]

mod algebra;
mod builder;
mod dense;
mod discrete;
mod error;
mod model;
mod quadratic;
mod row;
mod scope;
mod solution;
mod solver;
#[cfg(feature = "serde")]
mod stored;

pub use algebra::{Affine, Variable};
pub use builder::ModelBuilder;
pub use dense::DenseProgram;
pub use discrete::{Indicator, Kind, OrderedSet, SetType};
pub use error::{ModelError, SolveError};
pub use model::{Constraint, Model, Sense};
pub use quadratic::Quadratic;
pub use quadric_core::{Cancel, Gap, Limits, Observer, Progress, Stop};
pub use row::{Interval, Row};
pub use scope::Scope;
pub use solution::{Evidence, Solution, Status};
pub use solver::{Options, Solver};
