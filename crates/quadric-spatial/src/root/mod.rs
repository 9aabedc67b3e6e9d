//! The root: a first bound, the first points, and rounds of tightening while those pay.

mod cuts;
mod points;
mod state;
mod steps;

pub(crate) use state::Root;
