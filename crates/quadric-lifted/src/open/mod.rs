//! What can be settled when no enclosing region is known.

mod lagrangian;
mod ray;

pub(crate) use lagrangian::{lagrangian_bound, proves_empty};
pub(crate) use ray::find_ray;
