//! Dense quadratics, and the rounding error of computing with them.

use ndarray::{Array, Array2, Dimension};
use quadric_core::{Fault, Oracle};
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, norm};
use quadric_model::Model;

use crate::scope::Excess;

/// `½x'Hx + g'x + c`, convex or not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dense {
    /// `H`.
    pub hessian: Array2<f64>,
    /// `g`.
    pub gradient: Vec<f64>,
    /// `c`.
    pub constant: f64,
}

impl Dense {
    /// Gathers the three parts.
    pub fn new(hessian: Array2<f64>, gradient: Vec<f64>, constant: f64) -> Self {
        Self { hessian, gradient, constant }
    }

    /// What `model` minimises, as a function of `x − origin`, for a point `origin` of its space.
    pub fn objective(model: &Model, origin: &[f64]) -> Self {
        Excess::objective(model).about(origin).filled()
    }

    /// Within this crate an affine function has an empty Hessian; outside it, a zero one.
    pub(crate) fn filled(mut self) -> Self {
        if self.hessian.is_empty() {
            self.hessian = Array2::zeros((self.gradient.len(), self.gradient.len()));
        }
        self
    }
}

impl Oracle for Dense {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        let size = self.gradient.len();
        if (x.len(), gradient.len(), self.hessian.dim()) != (size, size, (size, size)) {
            return Err(Fault::Failed("the point has the wrong length".into()));
        }
        self.hessian.apply(x, gradient);
        let value = self.constant + dot(&self.gradient, x) + 0.5 * dot(gradient, x);
        add_scaled(gradient, 1.0, &self.gradient);
        Ok(value)
    }
}

/// The rounding error of a computation in `size` variables, relative to the terms that enter it.
pub fn rounding(size: usize) -> f64 {
    4.0 * f64::EPSILON * (2.0 + (size as f64).sqrt())
}

/// Divides by the norm of the entries, and returns that norm, or the least positive number for zero.
pub fn normalise<D: Dimension>(array: &mut Array<f64, D>) -> f64 {
    let size = norm(array.as_slice().unwrap_or_default()).max(f64::MIN_POSITIVE);
    *array /= size;
    size
}

/// `Σ|aᵢbᵢ|`: the size of the terms of an inner product.
pub fn absolute_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum()
}
