//! Sparse Cholesky. LAPACK has none, so both back ends take it from faer, on the calling thread.

use std::sync::{Mutex, PoisonError};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::{PermRef, permute_rows_in_place};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLltRef;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_lower_triangular_transpose_in_place,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

/// The pattern of a lower triangle, and an order of elimination that keeps its factor sparse.
pub struct Analysis {
    pattern: SymbolicSparseColMat<usize>,
    order: Vec<usize>,
    position: Vec<usize>,
    pub entries: f64,
    pub work: f64,
}

impl Analysis {
    /// Orders a lower triangle, given by sorted columns. `None` means too little memory.
    pub fn new(starts: Vec<usize>, rows: Vec<usize>) -> Option<Self> {
        let (size, count) = (starts.len() - 1, rows.len());
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        let (mut order, mut position) = (vec![0; size], vec![0; size]);
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<usize>(size, count)).ok()?;
        let stack = MemStack::new(&mut scratch);
        let counts =
            amd::order(&mut order, &mut position, pattern.as_ref(), Default::default(), stack)
                .ok()?;
        let entries = counts.n_div + size as f64;
        let work = entries + 2.0 * counts.n_mult_subs_ldl;
        Some(Self { pattern, order, position, entries, work })
    }

    /// Where each column starts, which is at its diagonal entry.
    pub fn diagonal(&self) -> &[usize] {
        &self.pattern.col_ptr()[..self.size()]
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }
}

/// A factor and its working memory.
pub struct Storage<T> {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<T>,
    factor_scratch: MemBuffer,
    /// Locked, so that a solve takes `&self` as the dense one does.
    solve_scratch: Mutex<MemBuffer>,
}

/// What faer computes, for each number type.
pub trait SparseKernels: Sized {
    /// Room for the factor. `None` means too little memory.
    fn sparse_storage(analysis: &Analysis) -> Option<Storage<Self>>;

    /// Factors the lower triangle that has these `values`; `true` means success.
    fn sparse_cholesky(analysis: &Analysis, values: &[Self], storage: &mut Storage<Self>) -> bool;

    /// Overwrites `b` with `L⁻ᵀL⁻¹b`.
    fn sparse_solve(storage: &Storage<Self>, b: &mut [Self]);

    /// Overwrites `b` with `L⁻¹Pb`, or `P'L⁻ᵀb` if `transposed`.
    fn sparse_solve_half(storage: &Storage<Self>, transposed: bool, b: &mut [Self]);
}

macro_rules! sparse_kernels {
    ($($real:ty),*) => {$(
        impl SparseKernels for $real {
            fn sparse_storage(analysis: &Analysis) -> Option<Storage<Self>> {
                let Analysis { pattern, order, position, .. } = analysis;
                let order = PermRef::new_checked(order, position, analysis.size());
                let symbolic = factorize_symbolic_cholesky(
                    pattern.as_ref(),
                    Side::Lower,
                    SymmetricOrdering::Custom(order),
                    Default::default(),
                )
                .ok()?;
                let mut values = Vec::new();
                values.try_reserve_exact(symbolic.len_val()).ok()?;
                values.resize(symbolic.len_val(), 0.0);
                let factor = symbolic.factorize_numeric_llt_scratch::<Self>(Par::Seq, Default::default());
                let solve = symbolic.solve_in_place_scratch::<Self>(1, Par::Seq);
                Some(Storage {
                    symbolic,
                    values,
                    factor_scratch: MemBuffer::try_new(factor).ok()?,
                    solve_scratch: Mutex::new(MemBuffer::try_new(solve).ok()?),
                })
            }

            fn sparse_cholesky(analysis: &Analysis, values: &[Self], storage: &mut Storage<Self>) -> bool {
                let factored = storage.symbolic.factorize_numeric_llt(
                    &mut storage.values,
                    SparseColMatRef::new(analysis.pattern.as_ref(), values),
                    Side::Lower,
                    Default::default(),
                    Par::Seq,
                    MemStack::new(&mut storage.factor_scratch),
                    Default::default(),
                );
                factored.is_ok()
            }

            fn sparse_solve(storage: &Storage<Self>, b: &mut [Self]) {
                let mut scratch = storage.solve_scratch.lock().unwrap_or_else(PoisonError::into_inner);
                let size = b.len();
                LltRef::new(&storage.symbolic, &storage.values).solve_in_place_with_conj(
                    Conj::No,
                    MatMut::from_column_major_slice_mut(b, size, 1),
                    Par::Seq,
                    MemStack::new(&mut scratch),
                );
            }

            fn sparse_solve_half(storage: &Storage<Self>, transposed: bool, b: &mut [Self]) {
                let mut scratch = storage.solve_scratch.lock().unwrap_or_else(PoisonError::into_inner);
                let (stack, size) = (MemStack::new(&mut scratch), b.len());
                let mut b = MatMut::from_column_major_slice_mut(b, size, 1);
                if let Some(order) = storage.symbolic.perm().filter(|_| !transposed) {
                    permute_rows_in_place(b.as_mut(), order, stack);
                }
                match storage.symbolic.raw() {
                    SymbolicCholeskyRaw::Simplicial(symbolic) => {
                        let lower = SparseColMatRef::new(symbolic.factor(), &storage.values);
                        match transposed {
                            false => solve_lower_triangular_in_place(lower, Conj::No, b.as_mut(), Par::Seq),
                            true => solve_lower_triangular_transpose_in_place(lower, Conj::No, b.as_mut(), Par::Seq),
                        }
                    }
                    SymbolicCholeskyRaw::Supernodal(symbolic) => {
                        let lower = SupernodalLltRef::new(symbolic, &storage.values);
                        match transposed {
                            false => lower.l_solve_with_conj(Conj::No, b.as_mut(), Par::Seq, stack),
                            true => lower.l_transpose_solve_with_conj(Conj::No, b.as_mut(), Par::Seq, stack),
                        }
                    }
                }
                if let Some(order) = storage.symbolic.perm().filter(|_| transposed) {
                    permute_rows_in_place(b, order.inverse(), stack);
                }
            }
        }
    )*};
}

sparse_kernels!(f32, f64);
