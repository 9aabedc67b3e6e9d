//! Rows that break the symmetry of identical items.

mod colours;
mod orderings;

pub(crate) use orderings::orderings;
