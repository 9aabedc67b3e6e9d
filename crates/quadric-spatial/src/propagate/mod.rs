//! Bounds from one row or term at a time, forwards and backwards.

mod activity;
mod grouped;
mod propagator;
mod rules;

pub(crate) use propagator::Propagator;
pub(crate) use rules::{Rule, Rules};
