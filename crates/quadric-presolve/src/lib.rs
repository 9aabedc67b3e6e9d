#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod monotone;
mod point;
pub mod propagate;
pub mod ray;
pub mod scaling;
mod simplify;
mod split;

pub use point::Point;
pub use simplify::Simplified;
pub use split::{Piece, split};
