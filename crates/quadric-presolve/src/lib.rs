#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod integrality;
mod lattice;
mod monotone;
mod point;
pub mod propagate;
pub mod ray;
pub mod scaling;
mod simplify;
mod split;
mod switches;

pub use integrality::Integrality;
pub use lattice::Lattice;
pub use point::Point;
pub use simplify::Simplified;
pub use split::{Piece, split};
pub use switches::Switched;
