//! Symmetric matrices, and a proven lower bound on their eigenvalues (Rump 2006).

use crate::rounding::{Interval, Size, add_multiple, dot};

/// Each try widens the allowance fourfold, from rounding to the size of the matrix.
const MAX_TRIES: i32 = 28;

/// A square matrix, stored by rows.
#[derive(Clone)]
pub(crate) struct Matrix {
    pub order: usize,
    pub entries: Vec<f64>,
}

impl Matrix {
    pub fn from_fn(order: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(order * order);
        (0..order).for_each(|i| entries.extend((0..order).map(|j| entry(i, j))));
        Self { order, entries }
    }

    pub fn zero(order: usize) -> Self {
        Self { order, entries: vec![0.0; order * order] }
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.order..][..self.order]
    }

    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.order..][..self.order]
    }

    /// Adds `factor · left · right'`, in plain floating point.
    pub fn add_product(&mut self, factor: f64, left: &[f64], right: &[f64]) {
        for (i, &entry) in left.iter().enumerate().filter(|pair| *pair.1 != 0.0) {
            add_multiple(self.row_mut(i), factor * entry, right);
        }
    }

    /// The symmetric matrix of the same quadratic form, at the cost of two more operations.
    pub fn symmetrised(&self) -> Self {
        Self::from_fn(self.order, |i, j| 0.5 * (self.row(i)[j] + self.row(j)[i]))
    }

    /// No eigenvalue of the symmetric matrix with this lower triangle is less. The result is about
    /// `guess` if that is true, and lower if not.
    pub fn least_eigenvalue(&self, guess: f64) -> f64 {
        let step = 4.0 * f64::EPSILON * (Size::norm(&self.entries).get() + guess.abs());
        let mut shifts = (0..MAX_TRIES).map(|tries| guess - step * 4_f64.powi(tries));
        shifts.find_map(|shift| self.eigenvalues_above(shift)).unwrap_or(f64::NEG_INFINITY)
    }

    /// If Cholesky's method runs to its end on `A`, then `A + E` is a square, with `‖E‖` at most
    /// `γₙ₊₁ / (1 − γₙ₊₁)` times the trace. One more operation allows for the shift.
    fn eigenvalues_above(&self, shift: f64) -> Option<f64> {
        let (mut factor, mut trace) = (Self::zero(self.order), Size::default());
        for i in 0..self.order {
            let (above, row) = factor.entries.split_at_mut(i * self.order);
            for (j, earlier) in above.chunks_exact(self.order).enumerate() {
                row[j] = (self.row(i)[j] - dot(&row[..j], &earlier[..j])) / earlier[j];
            }
            let diagonal = self.row(i)[i] - shift;
            let pivot = Some(diagonal - dot(&row[..i], &row[..i]));
            row[i] = pivot.filter(|pivot| *pivot > 0.0 && pivot.is_finite())?.sqrt();
            trace += Size::of(diagonal);
        }
        Some((Interval::exact(shift) + (Size::rounding(self.order + 2) * trace).either_way()).lower)
    }
}

#[cfg(test)]
mod tests {
    use super::Matrix;

    #[test]
    fn no_guess_gets_past_the_least_eigenvalue() {
        // All ones, with 3 taken off the diagonal: the eigenvalues are −3 and the order less 3.
        for order in [2, 7, 60] {
            let matrix = Matrix::from_fn(order, |i, j| if i == j { -2.0 } else { 1.0 });
            for guess in [-3.0, -3.0 + 1e-15, -3.0 + 1e-11, 0.0, 1e3] {
                assert!(matrix.least_eigenvalue(guess) <= -3.0);
            }
            assert!(matrix.least_eigenvalue(-3.0) > -3.0 - 1e-11);
        }
        assert_eq!(Matrix::from_fn(2, |_, _| f64::NAN).least_eigenvalue(0.0), f64::NEG_INFINITY);
    }
}
