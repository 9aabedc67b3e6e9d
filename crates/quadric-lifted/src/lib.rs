#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod cost;
mod method;
mod open;
mod points;
mod prepare;
mod search;
mod secant;

pub use method::Lifted;
