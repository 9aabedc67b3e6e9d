//! Global optimisation of nonconvex quadratic programs, with a bound that proves the answer.
//!
//! ```
//! use quadric::{Model, Options, Status};
//!
//! let mut model = Model::builder();
//! let x = model.variable("x", ..);
//! let y = model.variable("y", 0.0..);
//! model.maximise(x * y + x);
//! model.row("disc", x * x + y * y, ..=1.0);
//! let solution = quadric::solve(&model.build()?, &Options::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.objective.unwrap() - 0.75 * 3_f64.sqrt()).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Quadratic::from_dense`] and [`Quadratic::from_sparse`] take `ndarray` and `sprs` matrices,
//! and [`io::read`] reads an LP, MPS or QPLIB file.

pub use quadric_core::{Cancel, Gap, Limits, Observer, Progress};
pub use quadric_cppa::{self as cppa, Cppa};
pub use quadric_ebl::{self as ebl, Ebl};
pub use quadric_factor::BACKEND;
pub use quadric_global::{Global, Plan, Route};
pub use quadric_io as io;
pub use quadric_model::{
    Affine, Constraint, Evidence, Interval, Model, ModelBuilder, ModelError, Options, Quadratic,
    Row, Sense, Solution, SolveError, Solver, Status, Variable,
};
pub use quadric_verify::{Error as VerifyError, Proof, verify};

/// Solves `model` to global optimality with the default engine.
///
/// An `Err` means that the run did not start. Otherwise [`Solution::status`] says what was proved.
pub fn solve(model: &Model, options: &Options) -> Result<Solution, SolveError> {
    Global::default().solve(model, options)
}
