//! Minimises a blend of the two functions, where a Cholesky factor shows it to be strictly convex.

use ndarray::Array2;
use quadric_factor::Cholesky;
use quadric_linop::vector::dot;

use super::meter::{Halt, Meter};
use super::problem::{Blend, Point, Problem};

/// Refinement that gains a bit at each step has all 53 by now.
const MAX_REFINEMENTS: usize = 56;

/// The factor is of the Hessian *less* its possible rounding error. Success therefore shows that the
/// Hessian itself is definite, and refinement against exact gradients removes the difference.
pub struct Pencil {
    matrix: Array2<f64>,
    cholesky: Cholesky<f64>,
    origin: Point,
    gradient: Vec<f64>,
    step: Vec<f64>,
    /// The minimiser.
    pub point: Point,
    /// At least how far the blend at `point` is above its minimum.
    pub slack: f64,
}

impl Pencil {
    pub fn new(problem: &Problem) -> Self {
        let size = problem.size();
        Self {
            matrix: Array2::zeros((size, size)),
            cholesky: Cholesky::new(size),
            origin: problem.origin(),
            gradient: vec![0.0; size],
            step: vec![0.0; size],
            point: problem.origin(),
            slack: f64::INFINITY,
        }
    }

    /// Whether `blend` is safely definite. If so, `point` and `slack` are set.
    pub fn minimise(
        &mut self,
        problem: &Problem,
        blend: Blend,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        meter.charge()?;
        problem.hessian(blend, &mut self.matrix);
        for (row, entry) in self.matrix.diag_mut().iter_mut().enumerate() {
            *entry -= problem.rounding * problem.row_sum(blend, row);
        }
        if self.cholesky.factor(&self.matrix).is_err() {
            return Ok(false);
        }
        self.point.copy_from(&self.origin);
        self.slack = f64::INFINITY;
        for _ in 0..MAX_REFINEMENTS {
            self.point.gradient(blend, &mut self.gradient);
            self.step.copy_from_slice(&self.gradient);
            self.cholesky.solve(&mut self.step)?;
            // Twice what a Newton step would gain.
            let slack = dot(&self.gradient, &self.step).abs();
            let grain = f64::EPSILON.powi(2) * problem.gross_curvature(blend, &self.point.x);
            let converging = slack < 0.25 * std::mem::replace(&mut self.slack, slack);
            if slack <= 4.0 * grain {
                return Ok(grain.is_finite());
            } else if !converging {
                break;
            }
            problem.advance(&mut self.point, -1.0, &self.step);
        }
        Ok(false)
    }

    /// Overwrites `vector` with its solution by the latest factor.
    pub fn solve(&self, vector: &mut [f64]) -> Result<(), Halt> {
        Ok(self.cholesky.solve(vector)?)
    }
}
