//! Ways to a feasible point, a file to each.

mod accept;
mod cover;
mod diving;
mod local;
mod propagating;
mod settle;
mod tabu;

pub(crate) use accept::{Tolerance, try_point};
pub(crate) use cover::fix_cover;
pub(crate) use diving::{DiveRule, dive};
pub(crate) use local::{Start, descend};
pub(crate) use propagating::fix_and_propagate;
pub(crate) use settle::settle;
pub(crate) use tabu::walk;
