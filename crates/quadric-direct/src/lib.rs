#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod attempt;
mod ball;
mod convex;
mod one_row;
mod sparse;

pub use ball::SparseBall;
pub use convex::SparseConvex;
pub use one_row::OneRow;
