//! Dense quadratics, and the rounding error of computing with them.

use ndarray::{Array, Array2, Dimension};
use quadric_core::{Fault, Oracle};
use quadric_linop::Operator;
use quadric_linop::layout::flat;
use quadric_linop::vector::{add_scaled, dot, norm};
use quadric_model::{Model, Quadratic};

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
    let size = norm(&flat(array)).max(f64::MIN_POSITIVE);
    *array /= size;
    size
}

/// `Σ|aᵢbᵢ|`: the size of the terms of an inner product.
pub fn absolute_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum()
}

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
