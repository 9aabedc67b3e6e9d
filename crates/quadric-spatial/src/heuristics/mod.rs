//! Ways to a feasible point, a file to each.

mod accept;
mod cover;
mod local;

pub(crate) use accept::{Tolerance, try_point};
pub(crate) use cover::fix_cover;
pub(crate) use local::{Start, descend};
