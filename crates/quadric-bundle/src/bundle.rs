//! The stored planes, and the choice of which to keep: selection (section 6) or aggregation (7).

use quadric_ellipsoid::Ellipsoid;

use crate::Status;
use crate::calls::Sample;
use crate::plane::Plane;
use crate::view::View;

pub struct Bundle {
    /// All are written about the current point.
    pub planes: Vec<Plane>,
    /// Those of the last direction, which start the next.
    pub multipliers: Vec<f64>,
    /// The combination of the planes by those multipliers.
    pub aggregate: Plane,
    /// Where the planes touch, as witnesses to convexity.
    sites: Vec<Sample>,
    scratch: Plane,
    capacity: usize,
    /// Whether the first plane is the aggregate of the last iteration.
    aggregates: bool,
}

impl Bundle {
    pub fn new(first: &Sample, memory: usize) -> Self {
        // A direction may need n + 1 planes, and the new one needs a place too.
        let aggregates = memory < first.x.len() + 2;
        let (tangent, extra) = (Plane::tangent(first), usize::from(aggregates));
        Self {
            planes: vec![tangent.clone(); 1 + extra],
            multipliers: vec![0.0; 1 + extra],
            aggregate: tangent.clone(),
            sites: vec![first.clone(); 1 + extra],
            scratch: tangent,
            capacity: memory + extra,
            aggregates,
        }
    }

    /// Shows the planes in `view`, and then their aggregate.
    pub fn draw(&self, view: &mut View, x: &[f64], region: &Ellipsoid) -> Result<(), Status> {
        view.truncate(0);
        let mut planes = self.planes.iter().chain([&self.aggregate]);
        planes.try_for_each(|plane| view.push(plane, x, region))
    }

    /// Rewrites every plane about a new current point.
    pub fn follow(&mut self, from: &Sample, to: &Sample) {
        self.aggregate.follow(from, to);
        self.planes.iter_mut().for_each(|plane| plane.follow(from, to));
    }

    /// The most by which a tangent is above the function, between `sample` and the points known.
    pub fn concavity(&mut self, sample: &Sample, current: &Sample) -> f64 {
        let sites = self.sites.iter().chain([current]);
        sites.flat_map(|site| [(site, sample), (sample, site)]).fold(0.0, |most, (touch, point)| {
            self.scratch.touch(touch, point);
            self.scratch.excess().max(most)
        })
    }

    /// Adds the tangent at `sample`, in the place of the weakest plane if there is no room.
    pub fn add(&mut self, sample: &Sample, current: &Sample, view: &View) {
        if self.aggregates {
            self.planes[0].combine(std::slice::from_ref(&self.aggregate), &[1.0]);
        }
        let place = if self.planes.len() < self.capacity {
            self.planes.push(Plane::tangent(sample));
            self.sites.push(sample.clone());
            self.multipliers.push(0.0);
            self.planes.len() - 1
        } else {
            self.weakest(view)
        };
        self.planes[place].touch(sample, current);
        self.sites[place].copy_from(sample);
        self.multipliers[place] = 0.0;
    }

    /// A plane with no multiplier if there is one; of those, the lowest or the shallowest.
    fn weakest(&self, view: &View) -> usize {
        let is_used = |plane: usize| self.multipliers[plane] > 0.0;
        let merit = |plane| if self.aggregates { view.depth(plane) } else { view.heights[plane] };
        (usize::from(self.aggregates)..self.planes.len())
            .min_by(|&a, &b| is_used(a).cmp(&is_used(b)).then(merit(a).total_cmp(&merit(b))))
            .unwrap_or(0)
    }
}
