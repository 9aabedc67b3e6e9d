//! The linear relaxation of a node, and a bound that is safe however it was solved.

mod cut;
mod dual;
mod relaxation;
mod units;

pub(crate) use cut::{Corner, Cut, usable_end};
pub(crate) use relaxation::{Basis, Relaxation, Solved, Verdict};
