//! Branch and cut on an enclosed program.

mod branch;
mod expand;
mod node;
mod separate;
mod spread;
mod stationary;

pub(crate) use expand::Brancher;
pub(crate) use stationary::stationary_bound;
