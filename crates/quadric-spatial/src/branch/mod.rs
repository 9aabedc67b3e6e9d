//! Which column to split, and where.

mod candidates;
mod integers;
mod reliability;
mod split;

pub(crate) use candidates::{
    candidates, has_candidates, is_far, is_splittable, unbounded_factor, widest_factor,
};
pub(crate) use integers::{fractional, suspect_integer};
pub(crate) use reliability::{Choice, choose_factor, choose_integer};
pub(crate) use split::{Part, split_integer};
