//! LU factorisations. LAPACK has no sparse one, so both back ends take that from faer.

use std::sync::{Mutex, PoisonError};

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};
use ndarray::ArrayView2;
use sprs::CsMatView;

use crate::error::Error;

/// Overwrites a right-hand side with the solution. It owns the factors.
pub type Solve<T> = Box<dyn Fn(&mut [T]) + Send + Sync>;

/// The matrices are square, finite and not empty.
pub trait LuKernels: Sized {
    /// Factors a dense matrix.
    fn dense_lu(matrix: ArrayView2<Self>) -> Result<Solve<Self>, Error>;

    /// Factors a sparse matrix.
    fn sparse_lu(matrix: CsMatView<Self>) -> Result<Solve<Self>, Error>;
}

fn allocate(needed: StackReq) -> Result<MemBuffer, Error> {
    MemBuffer::try_new(needed).map_err(|_| Error::OutOfMemory)
}

/// Gives one of faer's solves its working memory, once and for all.
fn with_scratch<T: 'static>(
    needed: StackReq,
    solve: impl Fn(MatMut<T>, &mut MemStack) + Send + Sync + 'static,
) -> Result<Solve<T>, Error> {
    let scratch = Mutex::new(allocate(needed)?);
    Ok(Box::new(move |b| {
        let mut scratch = scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let size = b.len();
        solve(MatMut::from_column_major_slice_mut(b, size, 1), MemStack::new(&mut scratch));
    }))
}

macro_rules! lu_kernels {
    ($($real:ty),*) => {$(
        impl LuKernels for $real {
            #[cfg(not(feature = "lapack"))]
            fn dense_lu(matrix: ArrayView2<Self>) -> Result<Solve<Self>, Error> {
                use faer::linalg::lu::partial_pivoting::{factor, solve};

                let size = matrix.nrows();
                let mut lu = faer::Mat::from_fn(size, size, |i, j| matrix[[i, j]]);
                let (mut order, mut position) = (vec![0_usize; size], vec![0_usize; size]);
                let needed = factor::lu_in_place_scratch::<usize, Self>(size, size, Par::Seq, Default::default());
                let mut scratch = allocate(needed)?;
                let stack = MemStack::new(&mut scratch);
                factor::lu_in_place(lu.as_mut(), &mut order, &mut position, Par::Seq, stack, Default::default());
                let order = faer::perm::Perm::new_checked(order.into(), position.into(), size);
                with_scratch(solve::solve_in_place_scratch::<usize, Self>(size, 1, Par::Seq), move |b, stack| {
                    solve::solve_in_place(lu.as_ref(), lu.as_ref(), order.as_ref(), b, Par::Seq, stack);
                })
            }

            #[cfg(feature = "lapack")]
            fn dense_lu(matrix: ArrayView2<Self>) -> Result<Solve<Self>, Error> {
                use ndarray_linalg::{FactorizeInto, Solve};

                let matrix = ndarray::Array2::from_shape_fn(matrix.dim(), |at| matrix[at]);
                let lu = matrix.factorize_into().map_err(|_| Error::Singular)?;
                Ok(Box::new(move |b| {
                    if lu.solve_inplace(&mut ndarray::ArrayViewMut1::from(&mut *b)).is_err() {
                        b.fill(Self::NAN);
                    }
                }))
            }

            fn sparse_lu(matrix: CsMatView<Self>) -> Result<Solve<Self>, Error> {
                let (size, matrix) = (matrix.rows(), matrix.to_csc());
                let starts = matrix.proper_indptr();
                let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, matrix.indices());
                let symbolic = factorize_symbolic_lu(pattern, Default::default()).map_err(|_| Error::OutOfMemory)?;
                let mut scratch = allocate(symbolic.factorize_numeric_lu_scratch::<Self>(Par::Seq, Default::default()))?;
                let (mut numeric, stack) = (NumericLu::new(), MemStack::new(&mut scratch));
                let matrix = SparseColMatRef::new(pattern, matrix.data());
                match symbolic.factorize_numeric_lu(&mut numeric, matrix, Par::Seq, stack, Default::default()) {
                    Err(LuError::SymbolicSingular { .. }) => return Err(Error::Singular),
                    Err(LuError::Generic(_)) => return Err(Error::OutOfMemory),
                    Ok(_) => {}
                }
                with_scratch(symbolic.solve_in_place_scratch::<Self>(1, Par::Seq), move |b, stack| {
                    LuRef::new_unchecked(&symbolic, &numeric).solve_in_place_with_conj(Conj::No, b, Par::Seq, stack);
                })
            }
        }
    )*};
}

lu_kernels!(f32, f64);
