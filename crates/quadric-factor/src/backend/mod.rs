//! The few kernels that a back end supplies. Shapes are checked, and not empty, by now.

#[cfg(not(feature = "lapack"))]
mod faer;
#[cfg(feature = "lapack")]
mod lapack;
pub mod lu;
pub mod sparse;

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

/// Working memory that outlives one call.
#[cfg(not(feature = "lapack"))]
pub struct Scratch(::faer::dyn_stack::MemBuffer);

/// `ndarray-linalg` allocates its own working memory.
#[cfg(feature = "lapack")]
pub struct Scratch;

/// Owned matrices are stored by columns. A `bool` result means success.
pub trait Kernels: Sized + lu::LuKernels + sparse::SparseKernels {
    /// `out = factor · a · b`, plus the old `out` if `accumulate`.
    fn product(
        out: ArrayViewMut2<Self>,
        accumulate: bool,
        factor: Self,
        a: ArrayView2<Self>,
        b: ArrayView2<Self>,
    );

    /// The working memory of [`cholesky`](Self::cholesky).
    fn cholesky_scratch(size: usize) -> Scratch;

    /// Overwrites the lower triangle with its Cholesky factor.
    fn cholesky(lower: &mut Array2<Self>, scratch: &mut Scratch) -> bool;

    /// Overwrites `b` with `L⁻¹b`, or `L⁻ᵀb` if `transposed`.
    fn solve_triangular(lower: &Array2<Self>, transposed: bool, b: ArrayViewMut2<Self>);

    /// The working memory of [`eigen`](Self::eigen).
    fn eigen_scratch(size: usize) -> Scratch;

    /// The ascending eigenvalues of `matrix`, which may be overwritten.
    fn eigen(
        matrix: &mut Array2<Self>,
        values: &mut [Self],
        vectors: Option<&mut Array2<Self>>,
        scratch: &mut Scratch,
    ) -> bool;
}
