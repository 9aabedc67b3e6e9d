//! Shrinking the ellipsoid with planes already known: Step 3, or Step 3′ of section 5.

use quadric_convex::simplex::SimplexQp;
use quadric_ellipsoid::Ellipsoid;
use quadric_linop::vector::divide;

use crate::bundle::Bundle;
use crate::calls::Sample;
use crate::direction::LEAST_WEIGHT;
use crate::plane::Plane;
use crate::solution::stalled;
use crate::view::View;
use crate::{Cuts, Status};

/// Cuts for each variable before the view is drawn afresh and the limits are checked.
const CUTS_PER_ROUND: usize = 100;

pub struct Cutter {
    pub count: u64,
    rule: Cuts,
    // For the deepest combination.
    program: SimplexQp,
    slopes: Vec<f64>,
    costs: Vec<f64>,
    multipliers: Vec<f64>,
    deepest: Plane,
}

impl Cutter {
    pub fn new(first: &Sample, rule: Cuts) -> Self {
        let (program, deepest) = (SimplexQp::new(first.x.len()), Plane::tangent(first));
        let (slopes, costs, multipliers) = Default::default();
        Self { count: 0, rule, program, slopes, costs, multipliers, deepest }
    }

    /// Cuts with the deepest plane for as long as that pays. Returns whether it cut at all.
    pub fn shrink(
        &mut self,
        region: &mut Ellipsoid,
        view: &mut View,
        (bundle, x): (&Bundle, &[f64]),
        tolerance: f64,
    ) -> Result<bool, Status> {
        let (size, before) = (region.dimension(), self.count);
        if self.rule == Cuts::Deepest && self.combine_deepest(bundle, view)? {
            view.push(&self.deepest, x, region)?;
        }
        // Cuts shrink nothing at a depth of −1/n, and Kiwiel stops half way there.
        let (first, shallowest) = match self.rule {
            Cuts::Aggregate => (bundle.planes.len(), 0.0),
            Cuts::Ordinary | Cuts::Deepest => (0, -0.5 / size as f64),
        };
        for _ in 0..CUTS_PER_ROUND * size {
            let depths = (first..view.heights.len()).map(|plane| (plane, view.depth(plane)));
            let deepest = depths.max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((plane, _)) = deepest.filter(|(_, depth)| *depth >= shallowest) else { break };
            if self.count > before && view.fall(plane) <= tolerance {
                break;
            }
            view.cut(plane, region)?;
            self.count += 1;
        }
        Ok(self.count > before)
    }

    /// Finds the deepest combination of planes (5.3), if any plane cuts off the centre.
    ///
    /// With a level plane added, the model is an exact penalty for the half-spaces. So at a small
    /// weight the step is the projection onto them, and the other multipliers give its normal.
    fn combine_deepest(&mut self, bundle: &Bundle, view: &View) -> Result<bool, Status> {
        let (count, size) = (bundle.planes.len(), self.deepest.gradient.len());
        if view.heights.iter().all(|&height| height <= 0.0) {
            return Ok(false);
        }
        self.slopes.clear();
        self.slopes.extend(&view.slopes[..count * size]);
        self.slopes.resize((count + 1) * size, 0.0);
        self.costs.clear();
        self.costs.extend(view.heights[..count].iter().map(|height| -height).chain([0.0]));
        self.multipliers.resize(count + 1, 0.0);
        self.multipliers[count] = 1.0;
        let weight = LEAST_WEIGHT * view.gap();
        let solved = self.program.solve(&self.slopes, &self.costs, weight, &mut self.multipliers);
        solved.map_err(stalled)?;

        let total: f64 = self.multipliers[..count].iter().sum();
        if total > 0.0 {
            divide(&mut self.multipliers[..count], total);
            self.deepest.combine(&bundle.planes, &self.multipliers);
        }
        Ok(total > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deepest_combination_touches_the_nearest_corner() {
        // The half-spaces x ≤ −0.3, y ≤ −0.4 and x + y ≤ 0 meet 0.5 from the centre.
        let sample = |x: [f64; 2], gradient: [f64; 2]| Sample {
            x: x.to_vec(),
            value: 0.0,
            gradient: gradient.to_vec(),
        };
        let current = sample([-0.3, -0.4], [2.0, 0.0]);
        let (mut bundle, mut view) = (Bundle::new(&current, 9), View::new(2));
        bundle.add(&sample([0.0, -0.4], [0.0, 7.0]), &current, &view);
        bundle.add(&sample([0.0, 0.0], [1.0, 1.0]), &current, &view);
        let disc = Ellipsoid::ball(&[0.0; 2], 1.0).unwrap();
        bundle.draw(&mut view, &current.x, &disc).unwrap();

        let mut cutter = Cutter::new(&current, Cuts::Deepest);
        assert_eq!(cutter.combine_deepest(&bundle, &view), Ok(true));
        view.push(&cutter.deepest, &current.x, &disc).unwrap();
        assert!((view.depth(4) - 0.5).abs() < 1e-12);
    }
}
