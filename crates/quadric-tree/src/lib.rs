#![doc = include_str!("../README.md")]

mod brancher;
mod frontier;
mod search;
mod tree;

pub use brancher::{Brancher, Expansion, Visit};
pub use search::{Options, search};
pub use tree::Tree;
