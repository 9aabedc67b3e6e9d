//! The two cases in which the Lagrangian of the ball subproblem has a closed-form minimiser.

use quadric_linop::vector::{dot, scale};

use crate::{ConvexSet, Error};

/// Keeps dependent normals from making the dual's Hessian singular; just above its rounding error.
const EXACT_DAMPING: f64 = 1e-12;
/// The same, for derivatives of a projection, which may come from finite differences.
const PROJECTED_DAMPING: f64 = 1e-8;

/// How the step responds to the multipliers.
pub(crate) trait Response {
    /// Writes the step that minimises `½d'(D + shift)d + linear'd`, and returns the minimum.
    fn minimise(&mut self, shift: f64, linear: &[f64], step: &mut [f64]) -> Result<f64, Error>;

    /// Writes the rate at which the step last found falls as `linear` moves along `normal`, and
    /// returns the damping for that normal's diagonal entry in the dual's Hessian.
    fn differentiate(&mut self, shift: f64, normal: &[f64], rate: &mut [f64])
    -> Result<f64, Error>;
}

/// A positive diagonal `D`, with `χ` the whole space: the paper's (7.2).
pub(crate) struct Diagonal<'a>(pub &'a [f64]);

impl Response for Diagonal<'_> {
    fn minimise(&mut self, shift: f64, linear: &[f64], step: &mut [f64]) -> Result<f64, Error> {
        for ((step, linear), diagonal) in step.iter_mut().zip(linear).zip(self.0) {
            *step = -linear / (diagonal + shift);
        }
        Ok(0.5 * dot(linear, step))
    }

    fn differentiate(
        &mut self,
        shift: f64,
        normal: &[f64],
        rate: &mut [f64],
    ) -> Result<f64, Error> {
        for ((rate, normal), diagonal) in rate.iter_mut().zip(normal).zip(self.0) {
            *rate = normal / (diagonal + shift);
        }
        Ok(EXACT_DAMPING * dot(normal, rate))
    }
}

/// `D = I`, with any `χ`: the paper's (7.4), followed by a projection.
pub(crate) struct Projected<'a> {
    set: &'a mut dyn ConvexSet,
    /// The point that steps are measured from.
    pub origin: Vec<f64>,
    /// The last minimiser over the whole space, and its projection.
    free: Vec<f64>,
    pub nearest: Vec<f64>,
}

impl<'a> Projected<'a> {
    pub fn new(set: &'a mut dyn ConvexSet, size: usize) -> Self {
        Self { set, origin: vec![0.0; size], free: vec![0.0; size], nearest: vec![0.0; size] }
    }

    /// The last minimiser over the whole space, less its projection: an outward normal of `χ`.
    pub fn overshoot(&self) -> impl Iterator<Item = f64> {
        self.free.iter().zip(&self.nearest).map(|(free, nearest)| free - nearest)
    }
}

impl Response for Projected<'_> {
    fn minimise(&mut self, shift: f64, linear: &[f64], step: &mut [f64]) -> Result<f64, Error> {
        for ((free, origin), linear) in self.free.iter_mut().zip(&self.origin).zip(linear) {
            *free = origin - linear / (1.0 + shift);
        }
        self.nearest.copy_from_slice(&self.free);
        self.set.project(&mut self.nearest)?;
        for ((step, nearest), origin) in step.iter_mut().zip(&self.nearest).zip(&self.origin) {
            *step = nearest - origin;
        }
        Ok(0.5 * (1.0 + shift) * dot(step, step) + dot(linear, step))
    }

    fn differentiate(
        &mut self,
        shift: f64,
        normal: &[f64],
        rate: &mut [f64],
    ) -> Result<f64, Error> {
        rate.copy_from_slice(normal);
        self.set.differentiate(&self.free, &self.nearest, rate)?;
        scale(rate, (1.0 + shift).recip());
        Ok(PROJECTED_DAMPING * dot(normal, normal) / (1.0 + shift))
    }
}
