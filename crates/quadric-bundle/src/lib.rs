#![doc = include_str!("../README.md")]

mod bundle;
mod calls;
mod cutter;
mod direction;
mod method;
mod options;
mod plane;
mod search;
mod solution;
mod view;

pub use method::minimise;
pub use options::{Cuts, Options, Weight};
pub use quadric_core::{Cancel, Fallible, Fault, Limits, Observer, Oracle, Progress, Stop};
pub use quadric_ellipsoid::Ellipsoid;
pub use solution::{Error, Solution, Status};
