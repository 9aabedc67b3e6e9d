//! A tall block of vectors, worked on in panels of rows that stay in the cache.

use ndarray::{Array2, ArrayRef2, ShapeBuilder};
use quadric_factor::multiply;
use quadric_linop::layout::{edit_flat, flat};
use quadric_linop::vector::{add_combination, dots};

use crate::{Error, Real};

/// 256 rows of a few dozen vectors fit in the second-level cache twice over.
const PANEL_ROWS: usize = 256;

/// Vectors of one length, stored end to end.
pub struct Block<T> {
    rows: usize,
    entries: Vec<T>,
}

impl<T: Real> Block<T> {
    pub fn new(rows: usize, room: usize) -> Self {
        Self { rows, entries: Vec::with_capacity(rows * room) }
    }

    pub fn len(&self) -> usize {
        self.entries.len() / self.rows
    }

    pub fn column(&self, index: usize) -> &[T] {
        &self.entries[index * self.rows..][..self.rows]
    }

    pub fn push(&mut self, column: &[T]) {
        self.entries.extend_from_slice(column);
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Keeps the columns whose flag is set.
    pub fn retain(&mut self, flags: &[bool]) {
        let mut kept = 0;
        for index in (0..flags.len()).filter(|&index| flags[index]) {
            self.entries.copy_within(index * self.rows..(index + 1) * self.rows, kept * self.rows);
            kept += 1;
        }
        self.entries.truncate(kept * self.rows);
    }

    /// Writes the inner products of `x` with the columns from `first` on.
    pub fn project(&self, first: usize, x: &[T], products: &mut [T]) {
        dots(products, &self.entries[first * self.rows..], x);
    }

    /// Adds to `y` a combination of the columns from `first` on.
    pub fn add_to(&self, first: usize, weights: &[T], y: &mut [T]) {
        add_combination(y, weights, &self.entries[first * self.rows..]);
    }

    /// A combination of the leading columns.
    pub fn combine(&self, weights: &[T]) -> Vec<T> {
        let mut sum = vec![T::zero(); self.rows];
        self.add_to(0, weights, &mut sum);
        sum
    }

    /// The matrix of inner products `self' · other`.
    pub fn gram(&self, other: &Self) -> Array2<T> {
        let mut products = vec![T::zero(); self.len()];
        let mut gram = Array2::zeros((self.len(), other.len()));
        for (index, mut column) in gram.columns_mut().into_iter().enumerate() {
            self.project(0, other.column(index), &mut products);
            column.iter_mut().zip(&products).for_each(|(entry, &product)| *entry = product);
        }
        gram
    }

    /// Replaces the block by `self · weights`, in place.
    pub fn rotate(&mut self, weights: &ArrayRef2<T>) -> Result<(), Error> {
        let (rows, height) = (self.rows, self.rows.min(PANEL_ROWS));
        let mut before = Array2::zeros((height, weights.nrows()).f());
        let mut after = Array2::zeros((height, weights.ncols()).f());
        for top in (0..rows).step_by(height) {
            let used = height.min(rows - top);
            edit_flat(&mut before.view_mut().reversed_axes(), |panel| {
                for (to, from) in
                    panel.chunks_exact_mut(height).zip(self.entries.chunks_exact(rows))
                {
                    to[..used].copy_from_slice(&from[top..top + used]);
                }
            });
            multiply(&mut after, &before, weights)?;
            let columns = after.t();
            let panel = flat(&columns);
            for (to, from) in self.entries.chunks_exact_mut(rows).zip(panel.chunks_exact(height)) {
                to[top..top + used].copy_from_slice(&from[..used]);
            }
        }
        self.entries.truncate(rows * weights.ncols());
        Ok(())
    }
}
