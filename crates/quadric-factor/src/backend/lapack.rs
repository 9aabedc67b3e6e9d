//! The `lapack` back end: OpenBLAS through `ndarray` and `ndarray-linalg`.

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, ShapeBuilder};
use ndarray_linalg::{
    CholeskyInplace, Diag, EigValshInplace, EighInplace, SolveTriangularInplace, UPLO,
};

use super::{Kernels, Scratch};

macro_rules! kernels {
    ($($real:ty),*) => {$(
        impl Kernels for $real {
            fn product(
                mut out: ArrayViewMut2<Self>,
                accumulate: bool,
                factor: Self,
                a: ArrayView2<Self>,
                b: ArrayView2<Self>,
            ) {
                general_mat_mul(factor, &a, &b, if accumulate { 1.0 } else { 0.0 }, &mut out);
            }

            fn cholesky_scratch(_: usize) -> Scratch {
                Scratch
            }

            fn cholesky(lower: &mut Array2<Self>, _: &mut Scratch) -> bool {
                lower.cholesky_inplace(UPLO::Lower).is_ok()
            }

            fn solve_triangular(lower: &Array2<Self>, transposed: bool, mut b: ArrayViewMut2<Self>) {
                let mut columns = Array2::zeros(b.dim().f());
                columns.assign(&b);
                let solved = match transposed {
                    false => lower.solve_triangular_inplace(UPLO::Lower, Diag::NonUnit, &mut columns),
                    true => lower.t().solve_triangular_inplace(UPLO::Upper, Diag::NonUnit, &mut columns),
                };
                // Only a zero pivot fails, and a Cholesky factor has none.
                match solved {
                    Ok(solution) => b.assign(solution),
                    Err(_) => b.fill(Self::NAN),
                }
            }

            fn eigen_scratch(_: usize) -> Scratch {
                Scratch
            }

            fn eigen(
                matrix: &mut Array2<Self>,
                values: &mut [Self],
                vectors: Option<&mut Array2<Self>>,
                _: &mut Scratch,
            ) -> bool {
                let found = match vectors {
                    Some(vectors) => matrix.eigh_inplace(UPLO::Lower).map(|(found, columns)| {
                        vectors.assign(columns);
                        found
                    }),
                    None => matrix.eigvalsh_inplace(UPLO::Lower),
                };
                found.map(|found| values.iter_mut().zip(found).for_each(|(to, from)| *to = from)).is_ok()
            }
        }
    )*};
}

kernels!(f32, f64);
