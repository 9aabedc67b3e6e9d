//! Branch and cut on an enclosed program.

mod branch;
mod coordinate;
mod effort;
mod expand;
mod face;
mod layout;
mod node;
mod proof;
mod sample;
mod separate;
mod spread;
mod stationary;
mod stored;

pub(crate) use expand::Brancher;
pub(crate) use proof::write_open;
pub(crate) use stationary::stationary_bound;
pub(crate) use stored::{restore, store};

pub(crate) type SearchTree = quadric_tree::Tree<node::Node, crate::points::Point>;
