//! A block as linear rows over columns, some of which are products of two others.

mod build;
mod cone;
mod function;
mod lifted;
mod restate;
mod rlt;
mod squares;

pub(crate) use build::formulate;
pub(crate) use cone::{Affine, Cone};
pub(crate) use function::Function;
pub use lifted::Formulation;
pub(crate) use lifted::{Literal, RowProduct, Term};
