//! Products with sparse matrices, on one thread or on several.

use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use sprs::{CsMatBase, CsMatViewI, SpIndex};

use crate::{Operator, Real};

/// About 30 µs of work, which is several times the cost of handing it to another thread.
const ENTRIES_PER_TASK: usize = 1 << 15;

impl<T, I, P, Pointers, Indices, Values> Operator<T>
    for CsMatBase<T, I, Pointers, Indices, Values, P>
where
    T: Real,
    I: SpIndex,
    P: SpIndex,
    Pointers: Deref<Target = [P]>,
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        if self.is_csr() {
            rows_times(self.view(), x, y);
        } else {
            y.fill(T::zero());
            for (column, &x) in self.outer_iterator().zip(x) {
                column.iter().for_each(|(row, &a)| y[row] += a * x);
            }
        }
    }
}

/// `y = Ax` for `A` stored by rows. On short rows the loop costs more than the arithmetic, so one
/// cursor runs through all the entries, four at a time where it can.
fn rows_times<T: Real, I: SpIndex, P: SpIndex>(matrix: CsMatViewI<T, I, P>, x: &[T], y: &mut [T]) {
    let (starts, columns, values) = matrix.into_raw_storage();
    let (first, values, mut at) = (starts[0].index(), &values[..columns.len()], 0);
    let term = |column: I, value: T| value * x[column.index()];
    for (end, y) in starts[1..].iter().zip(y) {
        let (end, mut sum) = ((end.index() - first).min(columns.len()), T::zero());
        while at + 4 <= end {
            let (j, a) = (&columns[at..at + 4], &values[at..at + 4]);
            sum += (term(j[0], a[0]) + term(j[1], a[1])) + (term(j[2], a[2]) + term(j[3], a[3]));
            at += 4;
        }
        while at < end {
            sum += term(columns[at], values[at]);
            at += 1;
        }
        *y = sum;
    }
}

/// A sparse matrix whose products are shared among the threads of the current `rayon` pool.
///
/// Each row is summed by one thread, so the result does not depend on their number. The matrix
/// is borrowed if it is stored by rows, and copied if not.
///
/// ```
/// use quadric_linop::{Operator, Threaded};
///
/// let matrix = sprs::CsMat::<f64>::eye(2);
/// let mut y = [0.0; 2];
/// Threaded::new(matrix.view()).apply(&[3.0, 4.0], &mut y);
/// assert_eq!(y, [3.0, 4.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Threaded<'a, T, I: SpIndex = usize, P: SpIndex = I> {
    matrix: CsMatViewI<'a, T, I, P>,
    by_rows: Option<sprs::CsMatI<T, I, P>>,
}

impl<'a, T: Real + Default, I: SpIndex, P: SpIndex> Threaded<'a, T, I, P> {
    /// Wraps a matrix.
    pub fn new(matrix: CsMatViewI<'a, T, I, P>) -> Self {
        Self { matrix, by_rows: matrix.is_csc().then(|| matrix.to_csr()) }
    }
}

impl<T: Real, I: SpIndex, P: SpIndex> Operator<T> for Threaded<'_, T, I, P> {
    fn size(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        let matrix = self.by_rows.as_ref().map_or(self.matrix, |copy| copy.view());
        let tasks = matrix.nnz() / ENTRIES_PER_TASK;
        if tasks < 2 {
            return rows_times(matrix, x, y);
        }
        let height = y.len().div_ceil(tasks);
        let queue = Mutex::new(y.chunks_mut(height).zip((0..).step_by(height)));
        let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((y, top)) = take() {
                rows_times(matrix.slice_outer(top..top + y.len()), x, y);
            }
        };
        // The caller works too, so no time is lost while the others wake.
        rayon::in_place_scope(|scope| {
            (1..rayon::current_num_threads().min(tasks)).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}
