//! Branch and bound on a semidefinite relaxation that holds only on the cliques of a network.
//!
//! A model that is Hermitian in pairs of its variables, as power flow is, is lifted over the
//! complex numbers and divided by magnitudes and angles. Any other is lifted over the reals and
//! divided by its variables.

mod cartesian;
mod geometry;
mod lifting;
mod method;
mod node;
mod phasors;
mod points;
mod polar;
mod polar_cuts;
mod probe;
mod prospect;
mod relaxation;
mod stored;
mod survey;
#[cfg(test)]
mod tests;
mod visit;

pub use method::Cliques;
