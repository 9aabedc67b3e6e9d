//! The nearest positive semidefinite matrix within the range of the axes.
//!
//! An eigendecomposition costs as much as thirty products, so between two of them the projection
//! is replaced by its linearisation (Daleckii and Krein 1965). In the eigenvectors' basis that
//! keeps the positive block, drops the negative one, and weighs the entry between `λ > 0 ≥ μ` by
//! `λ / (λ − μ)`. It is firmly nonexpansive too, so the splitting stays stable.

use ndarray::{Array2, s};
use quadric_factor::{SymmetricEigen, multiply};

use super::packed;
use crate::Error;

pub(super) struct Projection {
    range: Option<Array2<f64>>,
    eigen: SymmetricEigen<f64>,
    /// The eigenvalues, descending, of which `rank` are positive, and their vectors as rows.
    values: Vec<f64>,
    vectors: Array2<f64>,
    rank: usize,
    weights: Array2<f64>,
    outer: Array2<f64>,
    half: Array2<f64>,
    inner: Array2<f64>,
}

impl Projection {
    /// For matrices of `count` rows, with columns in the span of `range` if that is given.
    pub fn new(count: usize, range: Option<Array2<f64>>) -> Self {
        let order = range.as_ref().map_or(count, Array2::ncols);
        Self {
            range,
            eigen: SymmetricEigen::new(order),
            values: vec![0.0; order],
            vectors: Array2::zeros((order, count)),
            rank: 0,
            weights: Array2::zeros((order, order)),
            outer: Array2::zeros((count, count)),
            half: Array2::zeros((order, count)),
            inner: Array2::zeros((order, order)),
        }
    }

    /// Projects `point`, and linearises about it.
    pub fn exact(&mut self, point: &[f64], nearest: &mut [f64]) -> Result<(), Error> {
        self.decompose(point)?;
        let (positive, rest) = self.values.split_at(self.rank);
        for (mut weights, value) in self.weights.rows_mut().into_iter().zip(positive) {
            // The symmetric part is taken last, and halves what has no mirror image.
            let across = rest.iter().map(|other| 2.0 * value / (value - other));
            let row = positive.iter().map(|_| 1.0).chain(across);
            weights.iter_mut().zip(row).for_each(|(weight, wanted)| *weight = wanted);
        }
        let images = self.half.rows_mut().into_iter().zip(self.vectors.rows());
        for ((mut image, vector), value) in images.zip(positive) {
            image.zip_mut_with(&vector, |image, entry| *image = value * entry);
        }
        self.assemble(nearest)
    }

    /// Projects a point near the last one that was projected exactly.
    pub fn linearised(&mut self, point: &[f64], nearest: &mut [f64]) -> Result<(), Error> {
        let positive = s![..self.rank, ..];
        packed::unpack(point, &mut self.outer);
        let (mut half, mut inner) = (self.half.slice_mut(positive), self.inner.slice_mut(positive));
        multiply(&mut half, &self.vectors.slice(positive), &self.outer)?;
        multiply(&mut inner, &half, &self.vectors.t())?;
        inner *= &self.weights.slice(positive);
        multiply(&mut half, &inner, &self.vectors)?;
        self.assemble(nearest)
    }

    fn decompose(&mut self, point: &[f64]) -> Result<(), Error> {
        packed::unpack(point, &mut self.outer);
        if let Some(range) = &self.range {
            multiply(&mut self.half, &range.t(), &self.outer)?;
            multiply(&mut self.inner, &self.half, range)?;
        }
        let matrix = if self.range.is_some() { &mut self.inner } else { &mut self.outer };
        // Negated, so that the positive eigenvalues come first.
        *matrix *= -1.0;
        let (values, vectors) = self.eigen.pairs(matrix)?;
        self.values.iter_mut().zip(values).for_each(|(value, negated)| *value = -negated);
        self.rank = self.values.partition_point(|&value| value > 0.0);
        match &self.range {
            Some(range) => multiply(&mut self.vectors, &vectors.t(), &range.t())?,
            None => self.vectors.assign(&vectors.t()),
        }
        Ok(())
    }

    /// The symmetric part of the positive vectors times their images in `half`.
    fn assemble(&mut self, nearest: &mut [f64]) -> Result<(), Error> {
        let positive = s![..self.rank, ..];
        multiply(&mut self.outer, &self.vectors.slice(positive).t(), &self.half.slice(positive))?;
        packed::pack(&self.outer, nearest);
        Ok(())
    }
}
