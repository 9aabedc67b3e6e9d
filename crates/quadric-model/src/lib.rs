//! Quadratic programs, their solutions, and the [`Solver`] trait.
//!
//! ```text
//! minimise or maximise   ½x'Hx + g'x + c
//! subject to             lowerₖ ≤ ½x'Hₖx + gₖ'x + cₖ ≤ upperₖ    for each row k
//!                        lowerᵢ ≤ xᵢ ≤ upperᵢ                    for each variable i
//! ```
//!
//! Write the functions as algebra on [`Variable`]s, or give `ndarray` or `sprs` matrices:
//!
//! ```
//! use ndarray::array;
//! use quadric_model::{Model, Quadratic};
//!
//! let mut model = Model::builder();
//! let x = model.variable("x", 0.0..);
//! let y = model.variable("y", -1.0..=1.0);
//! model.minimise(Quadratic::from_dense(&array![[2.0, -6.0], [-6.0, 2.0]], &array![1.0, 0.0])?);
//! model.row("disc", (x - 1.0) * (x - 1.0) + y * y, ..=4.0);
//! let model = model.build()?;
//! assert_eq!(model.objective().value(&[1.0, 1.0]), -3.0);
//! # Ok::<(), quadric_model::ModelError>(())
//! ```

mod algebra;
mod builder;
mod dense;
mod error;
mod model;
mod quadratic;
mod solution;
mod solver;

pub use algebra::{Affine, Variable};
pub use builder::ModelBuilder;
pub use dense::DenseProgram;
pub use error::{ModelError, SolveError};
pub use model::{Constraint, Interval, Model, Row, Sense};
pub use quadratic::Quadratic;
pub use solution::{Evidence, Solution, Status};
pub use solver::{Options, Solver};
