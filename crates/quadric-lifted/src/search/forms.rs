//! Linear forms of one order, stored so that each is a slice.

use ndarray::{Array2, ArrayView2};
use quadric_core::halt::Halt;
use quadric_linop::vector::norm;

use super::layout::Sides;

/// The forms of a node, one after another.
pub(super) struct Forms {
    entries: Vec<f64>,
    order: usize,
}

impl Forms {
    /// One for each row of `matrix`.
    pub fn new(matrix: Array2<f64>) -> Self {
        let order = matrix.ncols().max(1);
        let entries = matrix.as_slice().map_or_else(|| matrix.iter().copied().collect(), Vec::from);
        Self { entries, order }
    }

    /// One to a row.
    pub fn matrix(&self) -> Result<ArrayView2<'_, f64>, Halt> {
        Ok(ArrayView2::from_shape((self.count(), self.order), &self.entries)?)
    }

    pub fn count(&self) -> usize {
        self.entries.len() / self.order
    }

    pub fn get(&self, number: usize) -> &[f64] {
        &self.entries[number * self.order..][..self.order]
    }

    pub fn lengths(&self) -> Vec<f64> {
        (0..self.count()).map(|number| norm(self.get(number))).collect()
    }

    /// The distance between two opposite forms' planes.
    pub fn width(&self, [lower, upper]: Sides) -> f64 {
        self.get(lower)[0] + self.get(upper)[0]
    }

    /// The form that runs from −1 to 1 across a slab.
    pub fn across(&self, sides: Sides) -> Vec<f64> {
        let width = self.width(sides);
        self.get(sides[0])
            .iter()
            .zip(self.get(sides[1]))
            .map(|(lower, upper)| (lower - upper) / width)
            .collect()
    }
}
