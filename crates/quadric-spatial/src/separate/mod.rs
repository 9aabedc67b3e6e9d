//! Cuts that a point of the relaxation violates, a file to each kind.

pub(crate) mod cone;
pub(crate) mod cycle;
pub(crate) mod envelope;
pub(crate) mod minor;
pub(crate) mod rlt;
mod target;

pub(crate) use target::Target;
