//! Reads a model's rows as convex inequalities, or says which is not one.

use ndarray::Array2;
use quadric_convex::{Bounds, Intersection};
use quadric_factor::Cholesky;
use quadric_model::{Constraint, Model};

use crate::dense::{Dense, Excess};
use crate::halt::{Halt, constraints};

/// Negative curvature up to this share of the diagonal is taken for rounding in the data.
pub(crate) const FLATNESS: f64 = 1e-12;

/// A model whose constraints are convex.
pub(crate) struct Scope<'a> {
    pub model: &'a Model,
    /// Each finite side of each row, with the row's index.
    pub sides: Vec<(usize, Excess<'a>)>,
    /// The same sides in the same order, and the bounds.
    pub region: Intersection,
}

impl<'a> Scope<'a> {
    pub fn new(model: &'a Model) -> Result<Self, Halt> {
        if model.bounds().is_empty() {
            return Err(Halt::refusal("it has no variables"));
        }
        let (lower, upper): (Vec<_>, Vec<_>) =
            model.bounds().iter().map(|bounds| (bounds.lower, bounds.upper)).unzip();
        if let Some(i) = (0..lower.len()).find(|&i| lower[i] > upper[i]) {
            return Err(Halt::Empty(vec![Constraint::Lower(i), Constraint::Upper(i)]));
        }
        let mut region = Intersection::within(Bounds::new(&lower, &upper)?);
        let (mut sides, origin) = (Vec::new(), vec![0.0; lower.len()]);
        for (index, row) in model.rows().iter().enumerate() {
            let levels = [(-1.0, row.range().lower), (1.0, row.range().upper)];
            for (sign, level) in levels.into_iter().filter(|(_, level)| level.is_finite()) {
                let side = Excess { function: row.function(), sign, level };
                let dense = side.about(&origin);
                if !is_convex(&dense.hessian) {
                    return Err(Halt::refusal(format_args!("row {} is not convex", row.name())));
                }
                region = region.with(convex(&dense)?)?;
                sides.push((index, side));
            }
        }
        Ok(Self { model, sides, region })
    }

    /// The rows with positive `weights`, and the bounds of the variables in them.
    pub fn conflict(&self, weights: &[f64]) -> Vec<Constraint> {
        let mut is_used = vec![false; self.region.size()];
        let mut conflict = Vec::new();
        for ((row, side), _) in self.sides.iter().zip(weights).filter(|(_, w)| **w > 0.0) {
            side.function.variables().for_each(|i| is_used[i] = true);
            conflict.push(Constraint::Row(*row));
        }
        conflict.dedup();
        conflict.extend(constraints(self.model).into_iter().filter(|constraint| {
            matches!(constraint, Constraint::Lower(i) | Constraint::Upper(i) if is_used[*i])
        }));
        conflict
    }
}

/// The function as a constraint. An empty Hessian stands for zero.
pub(crate) fn convex(dense: &Dense) -> Result<quadric_convex::Quadratic, quadric_convex::Error> {
    match dense.hessian.is_empty() {
        true => quadric_convex::Quadratic::affine(&dense.gradient, dense.constant),
        false => quadric_convex::Quadratic::new(&dense.hessian, &dense.gradient, dense.constant),
    }
}

/// Each variable is judged on its own scale, so that a small negative square is not overlooked.
fn is_convex(hessian: &Array2<f64>) -> bool {
    let mut padded = hessian.clone();
    for (i, row) in hessian.rows().into_iter().enumerate() {
        let is_absent = row.iter().all(|&entry| entry == 0.0);
        padded[[i, i]] = if is_absent { 1.0 } else { row[i] * (1.0 + FLATNESS) };
    }
    Cholesky::new(hessian.nrows()).factor(&padded).is_ok()
}
