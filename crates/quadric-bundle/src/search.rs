//! The step from the current point towards a trial point.
//!
//! It finds a point that is lower, or a plane that corrects the model at the trial point. For a
//! convex function one call gives one or the other: Step 5 of Algorithm 3.1. Other functions need
//! the two-point line search that Kiwiel uses in Example 8.7.

use crate::Status;
use crate::calls::{Calls, Sample};
use crate::plane::Plane;

/// The share of the predicted change that makes a step serious: Kiwiel's m.
const DESCENT: f64 = 0.1;
/// A new plane must lift the model at the trial point to this share of the predicted change.
const CORRECTION: f64 = 0.5;
/// A serious step shorter than this must also bring such a plane: Kiwiel's t̄.
const LONG_STEP: f64 = 0.01;
/// Interpolation keeps this share of the bracket away from its ends: Kiwiel's ξ.
const SAFEGUARD: f64 = 0.1;
/// A trial about halves the bracket or better, so by then it is near 10⁻¹² of the step.
const MOST_TRIALS: usize = 40;

pub struct Search {
    /// The far end of the line.
    pub target: Vec<f64>,
    /// The next current point.
    pub lower: Sample,
    /// Where the next plane touches.
    pub probe: Sample,
    plane: Plane,
    /// Kiwiel's γ, unless the function is taken to be convex.
    pub locality: Option<f64>,
}

impl Search {
    pub fn new(first: &Sample, locality: Option<f64>) -> Self {
        let (lower, probe, plane) = (first.clone(), first.clone(), Plane::tangent(first));
        Self { target: first.x.clone(), lower, probe, plane, locality }
    }

    /// Sets `lower` and `probe`. `predicted` is the model's change at the target, and negative.
    pub fn run(&mut self, calls: &mut Calls, from: &Sample, predicted: f64) -> Result<(), Status> {
        self.lower.copy_from(from);
        let (mut near, mut far, mut length) = (0.0, 1.0, 1.0);
        for _ in 0..MOST_TRIALS {
            for ((probe, from), target) in self.probe.x.iter_mut().zip(&from.x).zip(&self.target) {
                *probe = target + (1.0 - length) * (from - target);
            }
            calls.evaluate(&mut self.probe)?;
            let change = self.probe.value - from.value;
            let descends = change <= DESCENT * length * predicted;
            if descends {
                self.lower.copy_from(&self.probe);
                near = length;
            } else {
                far = length;
            }
            if near >= LONG_STEP || self.corrects(from, predicted) {
                return Ok(());
            }
            // The least point of the parabola with the predicted slope, or else the middle.
            let vertex = 0.5 * length * length * predicted / (length * predicted - change);
            let margin = SAFEGUARD * (far - near);
            let guess = if descends { 0.5 * (near + far) } else { vertex };
            length = guess.max(near + margin).min(far - margin);
        }
        Err(Status::Stalled)
    }

    /// Whether the plane at the probe rules out the change predicted along the line, even when it
    /// is lowered for the distance from which it comes.
    fn corrects(&mut self, from: &Sample, predicted: f64) -> bool {
        let Some(locality) = self.locality else { return true };
        self.plane.touch(&self.probe, &self.lower);
        let (rise, _) = self.plane.rise(&from.x, &self.target);
        let square: f64 =
            self.probe.x.iter().zip(&self.lower.x).map(|(a, b)| (a - b).powi(2)).sum();
        rise - self.plane.shortfall().max(locality * square) >= CORRECTION * predicted
    }
}
