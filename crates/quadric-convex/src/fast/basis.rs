//! The change of variables `x = Ty` that is made once.
//!
//! It diagonalises the objective, and at the same time makes the average constraint round, so
//! that balls fit well however the variables are scaled. One ellipsoid becomes a ball exactly.

use ndarray::Array2;
use quadric_factor::{Cholesky, SymmetricEigen, multiply, symmetrise};
use quadric_linop::Operator;
use quadric_linop::vector::norm;

use crate::{Error, Quadratic};

/// A metric with less curvature than this, relative to its diagonal, is singular.
const SINGULAR: f64 = 1e-11;
/// The share of its diagonal that a singular metric gains. With less, the directions in which no
/// constraint curves would be stretched so far as to swamp the others' digits.
const RIDGE: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(super) struct Basis {
    /// `T`, with `T'MT = I` for the metric `M`.
    pub vectors: Array2<f64>,
    /// The diagonal of `T'HT`, in ascending order.
    pub values: Vec<f64>,
    /// The square roots of the diagonal of `M`.
    units: Vec<f64>,
}

impl Basis {
    pub fn new(objective: &Quadratic, constraints: &[Quadratic]) -> Result<Self, Error> {
        let size = objective.size();
        let metric = metric(size, constraints);
        let units = metric.diag().iter().map(|entry| entry.sqrt()).collect();
        let mut cholesky = Cholesky::new(size);
        let mut whitening = Array2::eye(size);
        if cholesky.factor(&metric).is_ok() {
            cholesky.invert_factor(&mut whitening)?;
        }
        let Some(hessian) = &objective.hessian else {
            return Ok(Self { vectors: whitening.reversed_axes(), values: vec![0.0; size], units });
        };
        let (mut vectors, mut whitened) = (Array2::zeros((size, size)), metric);
        multiply(&mut vectors, &whitening, hessian)?;
        multiply(&mut whitened, &vectors, &whitening.t())?;
        symmetrise(&mut whitened)?;
        let mut eigen = SymmetricEigen::new(size);
        let (values, rotation) = eigen.pairs(&whitened)?;
        multiply(&mut vectors, &whitening.t(), &rotation)?;
        Ok(Self { vectors, values: values.to_vec(), units })
    }

    /// Writes `T'slope`: a gradient in the new variables.
    pub fn pull(&self, slope: &[f64], out: &mut [f64]) {
        self.vectors.t().apply(slope, out);
    }

    /// The size of `x` in the units of the new variables. `scratch` is overwritten.
    pub fn length(&self, x: &[f64], scratch: &mut [f64]) -> f64 {
        scratch.iter_mut().zip(x).zip(&self.units).for_each(|((out, x), unit)| *out = x * unit);
        norm(scratch)
    }
}

/// The sum of the constraints' Hessians, each scaled to trace 1, made definite.
fn metric(size: usize, constraints: &[Quadratic]) -> Array2<f64> {
    let mut metric = Array2::<f64>::zeros((size, size));
    for constraint in constraints {
        if let Some(hessian) = &constraint.hessian {
            metric.scaled_add(constraint.trace().recip(), hessian);
        }
    }
    let typical = metric.diag().sum().max(1.0) / size as f64;
    metric.diag_mut().mapv_inplace(|entry| if entry > 0.0 { entry } else { typical });
    let mut lowered = metric.clone();
    lowered.diag_mut().mapv_inplace(|entry| entry * (1.0 - SINGULAR));
    if Cholesky::new(size).factor(&lowered).is_err() {
        metric.diag_mut().mapv_inplace(|entry| entry * (1.0 + RIDGE));
    }
    metric
}
