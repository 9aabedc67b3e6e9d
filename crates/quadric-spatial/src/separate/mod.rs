//! Cuts that a point of the relaxation violates, a file to each kind.

pub(crate) mod aggregate;
pub(crate) mod clique;
pub(crate) mod cone;
pub(crate) mod cover;
pub(crate) mod cycle;
pub(crate) mod envelope;
pub(crate) mod implied;
pub(crate) mod minor;
pub(crate) mod rlt;
pub(crate) mod rounding;
pub(crate) mod select;
mod target;

pub(crate) use target::Target;
