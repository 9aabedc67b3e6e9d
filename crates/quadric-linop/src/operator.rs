use ndarray::{ArrayBase, ArrayView1, Data, Ix2};

use crate::Real;
use crate::vector::{add_scaled, dot};

/// A linear map that can be applied to a vector.
pub trait Operator<T> {
    /// The numbers of rows and of columns.
    fn size(&self) -> (usize, usize);

    /// Overwrites `y` with the product with `x`.
    ///
    /// The caller checks [`size`](Self::size) once, and then passes slices of those lengths.
    fn apply(&self, x: &[T], y: &mut [T]);
}

impl<T, A: Operator<T> + ?Sized> Operator<T> for &A {
    fn size(&self) -> (usize, usize) {
        (**self).size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        (**self).apply(x, y);
    }
}

impl<T: Real, S: Data<Elem = T>> Operator<T> for ArrayBase<S, Ix2> {
    fn size(&self) -> (usize, usize) {
        self.dim()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        if let (None, Some(columns)) = (self.as_slice(), self.t().to_slice()) {
            y.fill(T::zero());
            for (column, &x) in columns.chunks_exact(self.nrows().max(1)).zip(x) {
                add_scaled(y, x, column);
            }
        } else {
            for (row, y) in self.rows().into_iter().zip(y) {
                *y = row_times(row, x);
            }
        }
    }
}

/// The inner product of `x` with a row of any stride.
fn row_times<T: Real>(row: ArrayView1<T>, x: &[T]) -> T {
    match row.as_slice() {
        Some(row) => dot(row, x),
        None => row.iter().zip(x).fold(T::zero(), |sum, (&a, &x)| sum + a * x),
    }
}

/// A square operator given by a closure `|x, y|` that overwrites `y` with the product.
#[derive(Clone, Copy, Debug)]
pub struct FromFn<F> {
    size: usize,
    apply: F,
}

impl<F> FromFn<F> {
    /// The `size` × `size` operator that `apply` computes.
    pub fn new(size: usize, apply: F) -> Self {
        Self { size, apply }
    }
}

impl<T, F: Fn(&[T], &mut [T])> Operator<T> for FromFn<F> {
    fn size(&self) -> (usize, usize) {
        (self.size, self.size)
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        (self.apply)(x, y);
    }
}
