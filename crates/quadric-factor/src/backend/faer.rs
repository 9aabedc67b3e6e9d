//! The default back end. Every kernel runs on the calling thread.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Accum, ColMut, MatMut, MatRef, Par};
use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use super::{Kernels, Scratch};

/// Lends `matrix` to `body` as a faer view: in place if it is contiguous, else as a copy.
fn read<T: Copy, R>(matrix: ArrayView2<T>, body: impl FnOnce(MatRef<T>) -> R) -> R {
    let (rows, columns) = matrix.dim();
    if let Some(data) = matrix.t().to_slice() {
        body(MatRef::from_column_major_slice(data, rows, columns))
    } else if let Some(data) = matrix.to_slice() {
        body(MatRef::from_row_major_slice(data, rows, columns))
    } else {
        let copy: Vec<T> = matrix.iter().copied().collect();
        body(MatRef::from_row_major_slice(&copy, rows, columns))
    }
}

/// Like [`read`], and what `body` writes reaches `matrix`.
fn write<T: Copy, R>(mut matrix: ArrayViewMut2<T>, body: impl FnOnce(MatMut<T>) -> R) -> R {
    let (rows, columns) = matrix.dim();
    if let Some(data) = matrix.view_mut().reversed_axes().into_slice() {
        body(MatMut::from_column_major_slice_mut(data, rows, columns))
    } else if let Some(data) = matrix.as_slice_mut() {
        body(MatMut::from_row_major_slice_mut(data, rows, columns))
    } else {
        let mut copy: Vec<T> = matrix.iter().copied().collect();
        let result = body(MatMut::from_row_major_slice_mut(&mut copy, rows, columns));
        matrix.iter_mut().zip(copy).for_each(|(entry, value)| *entry = value);
        result
    }
}

// One impl for each type, not a generic one, so that faer is compiled here and only once.
macro_rules! kernels {
    ($($real:ty),*) => {$(
        impl Kernels for $real {
            fn product(
                out: ArrayViewMut2<Self>,
                accumulate: bool,
                factor: Self,
                a: ArrayView2<Self>,
                b: ArrayView2<Self>,
            ) {
                let mode = if accumulate { Accum::Add } else { Accum::Replace };
                write(out, |out| read(a, |a| read(b, |b| matmul(out, mode, a, b, factor, Par::Seq))));
            }

            fn cholesky_scratch(size: usize) -> Scratch {
                let needed = cholesky_in_place_scratch::<Self>(size, Par::Seq, Default::default());
                Scratch(MemBuffer::new(needed))
            }

            fn cholesky(lower: &mut Array2<Self>, scratch: &mut Scratch) -> bool {
                let stack = MemStack::new(&mut scratch.0);
                write(lower.view_mut(), |lower| {
                    cholesky_in_place(lower, Default::default(), Par::Seq, stack, Default::default())
                        .is_ok()
                })
            }

            fn solve_triangular(lower: &Array2<Self>, transposed: bool, b: ArrayViewMut2<Self>) {
                read(lower.view(), |lower| {
                    write(b, |b| match transposed {
                        false => solve_lower_triangular_in_place(lower, b, Par::Seq),
                        true => solve_upper_triangular_in_place(lower.transpose(), b, Par::Seq),
                    })
                });
            }

            fn eigen_scratch(size: usize) -> Scratch {
                let [with, without] = [ComputeEigenvectors::Yes, ComputeEigenvectors::No].map(|vectors| {
                    self_adjoint_evd_scratch::<Self>(size.max(1), vectors, Par::Seq, Default::default())
                });
                Scratch(MemBuffer::new(with.or(without)))
            }

            fn eigen(
                matrix: &mut Array2<Self>,
                values: &mut [Self],
                vectors: Option<&mut Array2<Self>>,
                scratch: &mut Scratch,
            ) -> bool {
                let stack = MemStack::new(&mut scratch.0);
                let values = ColMut::from_slice_mut(values).as_diagonal_mut();
                let solve = |vectors: Option<MatMut<Self>>| {
                    read(matrix.view(), |matrix| {
                        self_adjoint_evd(matrix, values, vectors, Par::Seq, stack, Default::default())
                            .is_ok()
                    })
                };
                match vectors {
                    Some(vectors) => write(vectors.view_mut(), |vectors| solve(Some(vectors))),
                    None => solve(None),
                }
            }
        }
    )*};
}

kernels!(f32, f64);
