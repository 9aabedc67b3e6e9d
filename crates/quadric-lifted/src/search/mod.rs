//! Branch and cut on an enclosed program.

mod branch;
mod brancher;
mod coordinate;
mod effort;
mod expand;
mod face;
mod forms;
mod layout;
mod node;
mod proof;
mod sample;
mod separate;
mod spread;
mod stationary;
mod stored;

pub(crate) use brancher::Brancher;
pub(crate) use node::SearchTree;
pub(crate) use proof::record_open;
pub(crate) use stationary::stationary_bound;
pub(crate) use stored::{restore, store};
