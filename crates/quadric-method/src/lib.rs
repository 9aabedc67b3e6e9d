#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod cause;
mod frontier;
mod grow;
mod knowledge;
mod method;
pub mod size;
mod turn;

pub use cause::{Abandoned, Cause};
pub use frontier::{Frontier, OpenRegion};
pub use grow::grow;
pub use knowledge::Knowledge;
pub use method::{Account, Block, Method, Outcome, Prospect, Role, Search};
pub use quadric_core::halt::Halt;
pub use quadric_presolve::Point;
pub use turn::{Snapshot, Turn, Work};
