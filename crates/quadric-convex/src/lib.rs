#![doc = include_str!("../README.md")]

mod balls;
mod error;
mod fast;
mod gradient;
mod phase_one;
mod projection;
mod quadratic;
mod rows;
mod run;
mod set;
pub mod simplex;
mod smooth;
mod status;

pub use error::Error;
pub use fast::QuadraticSolver;
pub use gradient::{GradientMethod, projected_gradient};
pub use projection::Projection;
pub use quadratic::{Intersection, Quadratic};
pub use quadric_core::{Budget, Cancel, Fallible, Fault, Limits, Oracle, Stop};
pub use run::{Options, Solution};
pub use set::{Bounds, ConvexSet};
pub use smooth::ball_approximation;
pub use status::{Conflict, Status};
