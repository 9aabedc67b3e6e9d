//! Which factor to split, and where.

mod candidates;
mod reliability;
mod split;

pub(crate) use candidates::{candidates, has_candidates, is_far, unbounded_factor, widest_factor};
pub(crate) use reliability::{Choice, choose};
pub(crate) use split::Part;
