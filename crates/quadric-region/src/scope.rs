//! Reads a model's rows as convex inequalities, or says which is not one.

use ndarray::Array2;
use quadric_convex::{Bounds, Intersection};
use quadric_factor::Cholesky;
use quadric_model::{Constraint, Model, Quadratic};

use crate::{Dense, Halt};

/// Negative curvature up to this share of the diagonal is taken for rounding in the data.
pub(crate) const FLATNESS: f64 = 1e-12;
/// The most memory that the dense form of a model may take.
const MAX_DENSE_BYTES: f64 = 8e9;

/// The function `sign · (function − level)`.
#[derive(Clone, Copy)]
pub(crate) struct Excess<'a> {
    pub function: &'a Quadratic,
    pub sign: f64,
    pub level: f64,
}

impl<'a> Excess<'a> {
    /// The function to be minimised.
    pub fn objective(model: &'a Model) -> Self {
        Self { function: model.objective(), sign: model.sense().sign(), level: 0.0 }
    }

    /// As a function of `x − origin`, with no digits lost to cancellation.
    pub fn about(&self, origin: &[f64]) -> Dense {
        let size = if self.function.is_affine() { 0 } else { origin.len() };
        let mut hessian = Array2::zeros((size, size));
        for (i, j, coefficient) in self.function.products() {
            hessian[[i, j]] += self.sign * coefficient;
            hessian[[j, i]] += self.sign * coefficient;
        }
        let gradient = self.function.gradient(origin).iter().map(|g| self.sign * g).collect();
        Dense {
            hessian,
            gradient,
            constant: self.sign * self.function.value_above(origin, self.level),
        }
    }
}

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
        check_size(model)?;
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

/// Every row and every finite bound.
pub(crate) fn constraints(model: &Model) -> Vec<Constraint> {
    let sides = model.bounds().iter().enumerate().flat_map(|(i, bounds)| {
        [(Constraint::Lower(i), bounds.lower), (Constraint::Upper(i), bounds.upper)]
    });
    let finite = sides.filter(|(_, level)| level.is_finite()).map(|(side, _)| side);
    (0..model.rows().len()).map(Constraint::Row).chain(finite).collect()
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

fn check_size(model: &Model) -> Result<(), Halt> {
    let (size, rows) = (model.bounds().len() as f64, model.rows().len() as f64);
    let curved = model.rows().iter().filter(|row| !row.function().is_affine()).count() as f64;
    let bytes = 8.0 * size * ((60.0 + 4.0 * curved) * size + 30.0 * rows);
    if size == 0.0 {
        Err(Halt::refusal("it has no variables"))
    } else if bytes > MAX_DENSE_BYTES {
        Err(Halt::refusal(format_args!("its dense form would take about {:.0} GB", bytes / 1e9)))
    } else {
        Ok(())
    }
}
