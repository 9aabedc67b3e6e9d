#![doc = include_str!("../README.md")]
#![doc(hidden)]

mod branch;
mod deduction;
mod dive;
mod domain;
mod extras;
mod formulation;
mod heuristics;
mod interval;
mod learning;
mod method;
mod neighbourhood;
mod network;
mod node;
mod obbt;
mod propagate;
mod prospect;
mod reduce;
mod relax;
mod root;
mod rounds;
mod row;
mod scales;
mod separate;
mod solve;
mod stored;
mod symmetry;
mod worker;

pub use deduction::{CutKind, Deduction, Premises, Program, Reason, Witness};
pub use formulation::Formulation;
pub use method::Spatial;
pub use network::Cliques;
pub use row::Row;
