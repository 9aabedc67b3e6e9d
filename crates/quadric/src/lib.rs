#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod choice;

pub use quadric_bundle as bundle;
pub use quadric_convex as convex;
pub use quadric_core::{Budget, Cancel, Gap, Limits, Observer, Progress, Stop};
pub use quadric_cppa::{self as cppa, Cppa};
pub use quadric_ebl::{self as ebl, Ebl};
pub use quadric_eigen as eigen;
pub use quadric_ellipsoid as ellipsoid;
pub use quadric_factor::BACKEND;
pub use quadric_global::{Global, Plan, Route};
pub use quadric_io as io;
pub use quadric_local as local;
pub use quadric_lp as lp;
pub use quadric_model::{
    Affine, Constraint, Evidence, Indicator, Interval, Kind, Model, ModelBuilder, ModelError,
    Options, OrderedSet, Quadratic, Row, Scope, Sense, SetType, Solution, SolveError, Solver,
    Status, Variable,
};
pub use quadric_trs as trs;
pub use quadric_verify::{Error as VerifyError, Proof, verify};

/// Solves `model` to global optimality with the default engine.
///
/// An `Err` means that the run did not start. Otherwise [`Solution::status`] says what was proved.
pub fn solve(model: &Model, options: &Options) -> Result<Solution, SolveError> {
    let engine = Global::new();
    engine.scope().check(model)?;
    engine.solve(model, options)
}
