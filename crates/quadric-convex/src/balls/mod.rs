//! The subproblem of ball approximation, solved through its dual (Hager and Phan 2009, section 7).
//!
//! In terms of the step `d` from the current point, and for a diagonal `D`:
//!
//! ```text
//! minimise ½d'Dd + g'd   subject to   ½κᵢ‖d‖² + aᵢ'd ≤ sᵢ,   x + d ∈ χ.
//! ```
//!
//! The normal `aᵢ` and the slack `sᵢ` are those of constraint `i`. In the paper's symbols the ball
//! has `α = 1/κ` and `β = 2/(‖a‖ + √(‖a‖² + 2κs))`, so it matches the constraint in value and
//! slope, and `κ = 0` gives a half-space. For fixed multipliers the step has a closed form, and
//! the dual is maximised by Newton's method.

mod newton;
mod point;
mod response;

use quadric_linop::vector::{add_scaled, dot, norm};

use crate::Error;
use newton::Newton;
pub(crate) use point::{Balls, Point};
pub(crate) use response::{Diagonal, Projected, Response};

/// A warm start takes two or three, and a cold one about ten.
const MAX_NEWTON_STEPS: usize = 60;
/// Enough halvings or doublings to cross the range of the dual's curvature.
const MAX_TRIALS: usize = 60;
/// A line search ends when the slope has fallen to this share.
const FLAT: f64 = 0.3;
/// A ball is only an approximation, so its bulge `½κ‖d‖²` need be met only to this share.
const BULGE_ACCURACY: f64 = 1e-3;
/// The rounding error of a short sum, relative to its terms.
pub(crate) const NOISE: f64 = 8.0 * f64::EPSILON;

/// The dual problem's workspace. Each solve starts from the multipliers of the last.
#[derive(Clone, Debug)]
pub(crate) struct Dual {
    pub point: Point,
    trial: Point,
    newton: Newton,
    /// `Σ Δλᵢ aᵢ` for the Newton direction `Δλ`.
    drift: Vec<f64>,
    tolerances: Vec<f64>,
}

impl Dual {
    pub fn new(count: usize, size: usize) -> Self {
        let point = Point {
            multipliers: vec![0.0; count],
            shift: 0.0,
            linear: vec![0.0; size],
            step: vec![0.0; size],
            excesses: vec![0.0; count],
            value: 0.0,
        };
        Self {
            trial: point.clone(),
            point,
            newton: Newton::new(count, size),
            drift: vec![0.0; size],
            tolerances: vec![0.0; count],
        }
    }

    /// Solves the subproblem for the gradient `g`, where steps shorter than `resolution` cannot
    /// be told apart. A solve that falls short still leaves valid multipliers and their step.
    pub fn solve(
        &mut self,
        balls: &Balls,
        gradient: &[f64],
        response: &mut impl Response,
        resolution: f64,
    ) -> Result<(), Error> {
        self.point.linear.copy_from_slice(gradient);
        balls.add_normals(&mut self.point.linear, &self.point.multipliers);
        self.point.respond(balls, response)?;
        for _ in 0..MAX_NEWTON_STEPS {
            if self.is_solved(balls, resolution) {
                break;
            }
            self.newton.solve(balls, &self.point, &self.tolerances, response)?;
            if !self.search(balls, response)? {
                break;
            }
        }
        Ok(())
    }

    fn is_solved(&mut self, balls: &Balls, resolution: f64) -> bool {
        let length = norm(&self.point.step);
        for (i, tolerance) in self.tolerances.iter_mut().enumerate() {
            *tolerance = norm(balls.normal(i)) * (NOISE * length + resolution)
                + NOISE * balls.slacks[i]
                + BULGE_ACCURACY * 0.5 * balls.curvatures[i] * length * length;
        }
        let Point { multipliers, excesses, .. } = &self.point;
        multipliers.iter().zip(excesses).zip(&self.tolerances).all(
            |((&multiplier, &excess), &tolerance)| {
                excess <= tolerance && (multiplier == 0.0 || excess >= -tolerance)
            },
        )
    }

    /// Moves along the Newton direction to where the dual is nearly flat; false if it cannot rise.
    fn search(&mut self, balls: &Balls, response: &mut impl Response) -> Result<bool, Error> {
        let initial = dot(&self.point.excesses, &self.newton.direction);
        if initial.is_nan() || initial <= 0.0 {
            return Ok(false);
        }
        self.drift.fill(0.0);
        balls.add_normals(&mut self.drift, &self.newton.direction);
        let falling = self.point.multipliers.iter().zip(&self.newton.direction);
        let longest = falling
            .filter(|(_, change)| **change < 0.0)
            .fold(f64::INFINITY, |longest, (multiplier, change)| longest.min(-multiplier / change))
            .max(1.0);
        let (mut low, mut high, mut length) = (0.0, f64::INFINITY, 1.0);
        for trial in 0..MAX_TRIALS {
            let slope = self.try_length(length, balls, response)?;
            let floor = self.point.value - NOISE * self.point.value.abs();
            let has_risen = slope >= 0.0 || (slope >= -FLAT * initial && self.trial.value >= floor);
            if has_risen && (slope <= FLAT * initial || length >= longest) {
                std::mem::swap(&mut self.point, &mut self.trial);
                return Ok(true);
            }
            *(if has_risen { &mut low } else { &mut high }) = length;
            length = if high.is_infinite() {
                longest.min(4.0 * length)
            } else if low == 0.0 {
                // Where `χ` blocks the step the dual is flat, and Newton overshoots by far.
                high * (initial / (initial - slope)).min(0.9 / (trial + 1) as f64).max(0.1)
            } else {
                0.5 * (low + high)
            };
        }
        self.try_length(low, balls, response)?;
        std::mem::swap(&mut self.point, &mut self.trial);
        Ok(low > 0.0)
    }

    /// Fills in the trial point at `length` along the direction, and returns the slope there.
    fn try_length(
        &mut self,
        length: f64,
        balls: &Balls,
        response: &mut impl Response,
    ) -> Result<f64, Error> {
        let Self { point, trial, newton, drift, .. } = self;
        for (i, multiplier) in trial.multipliers.iter_mut().enumerate() {
            *multiplier = (point.multipliers[i] + length * newton.direction[i]).max(0.0);
        }
        trial.linear.copy_from_slice(&point.linear);
        add_scaled(&mut trial.linear, length, drift);
        trial.respond(balls, response)?;
        Ok(dot(&trial.excesses, &newton.direction))
    }
}
