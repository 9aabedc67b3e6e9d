#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod landscape;
mod search;
mod walk;

pub use landscape::Landscape;
pub use search::{Found, search};
