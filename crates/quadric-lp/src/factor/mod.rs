//! A sparse LU factorisation that follows a matrix through changes of its columns.

mod elimination;
mod markowitz;
mod triangles;

pub(crate) use elimination::Elimination;
pub(crate) use triangles::{Factor, MAX_UPDATES};
