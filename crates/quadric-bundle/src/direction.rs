//! The least point of the model within a radius (6.7), found through the weight of a quadratic
//! term (6.2) and the rule (6.8) for that weight.

use quadric_convex::simplex::SimplexQp;
use quadric_linop::vector::{dot, norm};

use crate::bundle::Bundle;
use crate::solution::stalled;
use crate::view::View;
use crate::{Status, Weight};

/// The weight after a restart, or its ratio to the last: Kiwiel's η_u.
const RESTART: f64 = 1e-5;
/// At this share of the gap, a weight does no more than break ties between least points.
pub const LEAST_WEIGHT: f64 = 1e-10;
/// The least factor by which the weight rises: Kiwiel's χ.
const GROWTH: f64 = 2.0;
/// A step may be this many radii long (6.9).
const SLACK: f64 = 1.2;

pub struct Direction {
    /// In whitened coordinates.
    pub step: Vec<f64>,
    /// The model's value after the step, less the current value: Kiwiel's v.
    pub predicted: f64,
    /// The value of the dual program (2.10), which a null step lowers.
    pub dual: f64,
    program: SimplexQp,
    costs: Vec<f64>,
    weight: f64,
    rule: Weight,
}

impl Direction {
    pub fn new(size: usize, rule: Weight) -> Self {
        let (step, program) = (vec![0.0; size], SimplexQp::new(size));
        Self { step, predicted: 0.0, dual: 0.0, program, costs: Vec::new(), weight: RESTART, rule }
    }

    /// Sets the weight for a view of one plane.
    pub fn start(&mut self, view: &View, radius: f64) {
        self.weight = match self.rule {
            Weight::Fixed => RESTART,
            Weight::Relative => view.width(0) / radius,
        };
    }

    /// Lowers the weight, since the ellipsoid or the point has moved.
    pub fn relax(&mut self, view: &View) {
        self.weight = match self.rule {
            Weight::Fixed => RESTART,
            Weight::Relative => (RESTART * self.weight).max(LEAST_WEIGHT * view.gap()),
        };
    }

    /// Raises the weight if the step is too long for `radius`, and returns whether it was.
    pub fn tighten(&mut self, radius: f64) -> bool {
        let length = norm(&self.step);
        let is_long = length > (SLACK * radius).min(1.0);
        if is_long {
            self.weight *= GROWTH.max(SLACK * length / radius);
        }
        is_long
    }

    /// Finds the step from the centre of the ellipsoid, and the aggregate that goes with it.
    pub fn find(&mut self, bundle: &mut Bundle, view: &View) -> Result<(), Status> {
        self.costs.clear();
        self.costs.extend(view.heights[..bundle.planes.len()].iter().map(|height| -height));
        self.solve(bundle, view)
    }

    /// The same from the current point.
    pub fn find_nearby(&mut self, bundle: &mut Bundle, view: &View) -> Result<(), Status> {
        self.costs.clear();
        self.costs.extend(bundle.planes.iter().map(|plane| plane.shortfall()));
        self.solve(bundle, view)
    }

    /// Any multipliers give a valid aggregate, so a program that stalls can spoil no bound.
    fn solve(&mut self, bundle: &mut Bundle, view: &View) -> Result<(), Status> {
        let slopes = &view.slopes[..self.costs.len() * self.step.len()];
        let solved = self.program.solve(slopes, &self.costs, self.weight, &mut bundle.multipliers);
        self.step.copy_from_slice(solved.map_err(stalled)?.step);
        bundle.aggregate.combine(&bundle.planes, &bundle.multipliers);
        let curvature = self.weight * dot(&self.step, &self.step);
        self.dual = 0.5 * curvature + dot(&bundle.multipliers, &self.costs);
        self.predicted = -0.5 * curvature - self.dual;
        Ok(())
    }
}
