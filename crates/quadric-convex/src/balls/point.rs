//! The balls, and a point of the dual problem over them.

use quadric_linop::vector::{add_combination, dot};

use super::Response;
use crate::Error;
use crate::rows::Rows;

/// The balls `½κᵢ‖d‖² + aᵢ'd ≤ sᵢ`.
#[derive(Clone, Debug)]
pub(crate) struct Balls {
    pub normals: Rows,
    pub curvatures: Vec<f64>,
    pub slacks: Vec<f64>,
}

impl Balls {
    pub fn new(count: usize, size: usize) -> Self {
        let normals = Rows::zeros(count, size);
        Self { normals, curvatures: vec![0.0; count], slacks: vec![0.0; count] }
    }

    pub fn normal(&self, index: usize) -> &[f64] {
        self.normals.row(index)
    }

    /// `sum += Σ weightᵢ · aᵢ`.
    pub fn add_normals(&self, sum: &mut [f64], weights: &[f64]) {
        add_combination(sum, weights, self.normals.entries());
    }
}

/// Multipliers, and the step that minimises the Lagrangian `½d'(D + shift)d + linear'd` for them.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub multipliers: Vec<f64>,
    pub shift: f64,
    /// Updated and never summed afresh, so that its rounding error stays put and Newton's method
    /// can meet the balls accurately however small `D` is.
    pub linear: Vec<f64>,
    pub step: Vec<f64>,
    /// By how much the step breaks each ball: the gradient of the dual.
    pub(super) excesses: Vec<f64>,
    pub(super) value: f64,
}

impl Point {
    pub(super) fn respond(
        &mut self,
        balls: &Balls,
        response: &mut impl Response,
    ) -> Result<(), Error> {
        self.shift = dot(&self.multipliers, &balls.curvatures);
        let least = response.minimise(self.shift, &self.linear, &mut self.step)?;
        self.value = least - dot(&self.multipliers, &balls.slacks);
        let half_square = 0.5 * dot(&self.step, &self.step);
        for (i, excess) in self.excesses.iter_mut().enumerate() {
            *excess = balls.curvatures[i] * half_square + dot(balls.normal(i), &self.step)
                - balls.slacks[i];
        }
        Ok(())
    }
}
