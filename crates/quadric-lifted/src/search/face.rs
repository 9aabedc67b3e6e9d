//! The program on a face of the box, where some coordinates are held at a bound.
//!
//! Holding them by inequalities would leave the relaxation no interior, and would save no work.

use std::borrow::Cow;

use ndarray::{Array2, ArrayRef2, Axis};
use quadric_model::DenseProgram;

use quadric_core::halt::Halt;
use quadric_region::enclosure::Enclosed;

/// The error of a sum of squares, as a share of it.
const ROUNDING: f64 = 1e-12;

pub(super) struct Face<'a> {
    pub program: Cow<'a, DenseProgram>,
    pub trace_bound: f64,
    /// The coordinates that are still free, after 0, and the values of the others.
    free: Vec<usize>,
    held: Vec<(usize, f64)>,
}

impl<'a> Face<'a> {
    /// The coordinates in `held` appear in no quadratic row.
    pub fn new(enclosed: &'a Enclosed, held: Vec<(usize, f64)>) -> Result<Self, Halt> {
        let whole = &enclosed.reduced.program;
        let free = (0..whole.order()).filter(|&i| held.iter().all(|pair| pair.0 != i)).collect();
        let spent: f64 = held.iter().map(|(_, value)| value * value).sum();
        let trace_bound = (enclosed.trace_bound - spent * (1.0 - ROUNDING)).max(1.0);
        let mut face = Self { program: Cow::Borrowed(whole), trace_bound, free, held };
        if !face.held.is_empty() {
            let mut program = DenseProgram::new(&face.function(&whole.objective()))?;
            for (row, &is_equality) in whole.rows().outer_iter().zip(whole.equalities()) {
                match is_equality {
                    true => program.add_equality(&face.function(&row))?,
                    false => program.add_inequality(&face.function(&row))?,
                }
            }
            face.program = Cow::Owned(program);
        }
        Ok(face)
    }

    pub fn form(&self, form: &[f64]) -> Vec<f64> {
        let mut part: Vec<f64> = self.free.iter().map(|&i| form[i]).collect();
        part[0] += self.held.iter().map(|&(i, value)| form[i] * value).sum::<f64>();
        part
    }

    fn function(&self, matrix: &ArrayRef2<f64>) -> Array2<f64> {
        let mut matrix = matrix.to_owned();
        for axis in [Axis(0), Axis(1)] {
            for &(i, value) in &self.held {
                let line = matrix.index_axis(axis, i).to_owned();
                matrix.index_axis_mut(axis, 0).scaled_add(value, &line);
            }
        }
        self.restrict(&matrix)
    }

    /// The moments of the free coordinates.
    pub fn restrict(&self, moments: &ArrayRef2<f64>) -> Array2<f64> {
        let order = self.free.len();
        Array2::from_shape_fn((order, order), |(i, j)| moments[[self.free[i], self.free[j]]])
    }

    /// The moments of all coordinates.
    pub fn extend(&self, moments: &ArrayRef2<f64>) -> Array2<f64> {
        let mut sources = vec![(0, 0.0); self.free.len() + self.held.len()];
        self.free.iter().enumerate().for_each(|(place, &i)| sources[i] = (place, 1.0));
        self.held.iter().for_each(|&(i, value)| sources[i] = (0, value));
        Array2::from_shape_fn((sources.len(), sources.len()), |(i, j)| {
            sources[i].1 * sources[j].1 * moments[[sources[i].0, sources[j].0]]
        })
    }
}
