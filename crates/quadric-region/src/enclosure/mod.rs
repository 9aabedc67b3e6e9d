//! From a model to a well-scaled dense program whose feasible set lies in a known ball.
//!
//! This module serves Quadric's own methods, and is outside the interface that is kept.

mod convex;
mod effort;
mod eliminate;
mod ellipsoid;
mod enclosed;
mod entry;
mod find;
mod frame;
pub mod matrix;
mod memory;
mod reduced;
mod sum;
mod support;
mod volume;

pub use convex::{ConvexRow, Plane};
pub use effort::Effort;
pub use enclosed::Enclosed;
pub use find::{Enclosure, enclose};
pub use frame::{Expressed, Frame};
pub use memory::{dense_bytes, free_variables};
pub use reduced::Reduced;
