//! Sparse semidefinite programs: many small blocks, with linear rows and cones beside them.
//!
//! A matrix that is given on a chordal pattern has a semidefinite completion just if it is
//! semidefinite on each clique (Grone, Johnson, Sá and Wolkowicz 1984; Fukuda et al. 2001). Here
//! each entry is one column, which its cliques share. So no equalities tie the cliques together,
//! and the Newton matrix is as sparse as their tree (Zhang and Lavaei 2021).
//!
//! This module is outside the interface that is kept.

mod analysis;
mod blocks;
mod bound;
mod chordal;
mod cone;
mod hermitian;
mod ldl;
mod lorentz;
mod newton;
mod ordering;
mod orthant;
mod program;
mod solver;

pub use analysis::Analysis;
pub use bound::{Bounder, Multipliers};
pub use chordal::chordal_cliques;
pub use program::{Affine, Block, Program};
pub use solver::{Goal, Solver};
