//! The interval in which the multiplier is sought, and the test of a point found there.

use quadric_linop::vector::{divide, dot, norm};

use crate::ledger::{Point, stepped_to_sphere};
use crate::scaled::{Halt, Scaled};

/// Two eigenvalues this near are one, and a part of `g` this small is none. Data within rounding
/// of the caller's then has no such minimiser.
pub(super) const INDISTINCT: f64 = 1024.0 * f64::EPSILON;

pub(crate) enum Verdict {
    Found(Point),
    Absent,
    Doubtful,
}

/// The two lowest eigenvalues, between which `−λ` must lie.
pub(super) struct Window<'a> {
    pub problem: &'a Scaled<'a>,
    pub first: f64,
    pub second: f64,
    /// Their eigenvectors.
    pub vectors: Vec<Vec<f64>>,
    /// The part of `g` along the first.
    pub along: f64,
}

impl Window<'_> {
    /// `−λ` lies below this.
    pub fn end(&self) -> f64 {
        self.second.min(-self.problem.goal.least_multiplier())
    }

    /// Puts `x(λ)` on the sphere, by scaling or along the first eigenvector, whichever moves the
    /// residual less, and accepts it if it is stationary. The caller has seen `‖x‖` falling there.
    pub fn accept(&self, x: &[f64], multiplier: f64) -> Result<Option<Point>, Halt> {
        let (goal, length) = (self.problem.goal, norm(x));
        let allowed =
            goal.residual(multiplier).min(goal.residual(0.0)).max(INDISTINCT * (1.0 + goal.slope));
        let mut landed = stepped_to_sphere(x, &self.vectors[0]);
        let step = (dot(&landed, &self.vectors[0]) - dot(x, &self.vectors[0])).abs();
        let by_step =
            if step > 0.0 { step * (multiplier + self.first).abs() } else { f64::INFINITY };
        let by_scaling = (length.recip() - 1.0).abs() * goal.slope;
        if by_scaling < by_step {
            landed.copy_from_slice(x);
            divide(&mut landed, length);
        }
        if !by_scaling.min(by_step).le(&(0.1 * allowed)) {
            return Ok(None);
        }
        let point = Point::measure(self.problem, landed, Some(multiplier))?;
        let is_uphill = dot(&point.x, &self.vectors[0]) * self.along > 0.0;
        Ok((point.residual <= allowed && is_uphill && -multiplier < self.end()).then_some(point))
    }
}
