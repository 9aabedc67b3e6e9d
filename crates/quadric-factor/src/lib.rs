#![doc = include_str!("../README.md")]

mod backend;
mod cholesky;
mod eigen;
mod error;
mod lu;
mod product;
mod sparse_cholesky;

pub use cholesky::Cholesky;
pub use eigen::SymmetricEigen;
pub use error::Error;
pub use lu::Lu;
pub use product::{multiply, multiply_add, symmetrise};
pub use sparse_cholesky::SparseCholesky;

/// The name of the back end in use: `"faer"` or `"lapack"`.
pub const BACKEND: &str = if cfg!(feature = "lapack") { "lapack" } else { "faer" };

/// The number types that can be factored: `f32` and `f64`.
pub trait Real: num_traits::Float + backend::Kernels + Send + Sync + 'static {}

impl Real for f32 {}
impl Real for f64 {}
