#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod bound;
mod branch;
mod cut;
mod descent;
mod effort;
mod expand;
mod face;
mod lagrangian;
mod method;
mod node;
mod points;
mod program;
mod rank;
mod rounds;
mod row;
mod separate;
mod spin;
mod stored;
#[cfg(test)]
mod tests;
mod vector;

pub use method::Binary;
