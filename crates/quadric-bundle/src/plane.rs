//! A linearisation of the function, with a bound on its own rounding.

use quadric_linop::vector::add_scaled;

use crate::calls::Sample;

/// Planes are lowered by this share of the terms that they are summed from. One from a far point
/// with a huge value could otherwise cut the minimum off by its rounding error alone.
pub const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// A user's function may lose digits of its own, so only this many roundings disprove convexity.
const BEYOND_DOUBT: f64 = 1e6;

/// The affine function `f(x) − error + gradient'(y − x)` of `y`, about a point `x`.
#[derive(Clone)]
pub struct Plane {
    pub gradient: Vec<f64>,
    /// Negative only by rounding, or if the function is not convex.
    error: f64,
    /// A bound on the rounding in `error`.
    noise: f64,
}

impl Plane {
    /// The tangent at `sample`, about that same point.
    pub fn tangent(sample: &Sample) -> Self {
        Self { gradient: sample.gradient.clone(), error: 0.0, noise: 0.0 }
    }

    /// Becomes the tangent at `sample`, about `point`.
    pub fn touch(&mut self, sample: &Sample, point: &Sample) {
        self.gradient.copy_from_slice(&sample.gradient);
        (self.error, self.noise) = (0.0, ROUNDING * sample.value.abs());
        self.follow(sample, point);
    }

    /// Becomes a convex combination of `planes`.
    pub fn combine(&mut self, planes: &[Self], multipliers: &[f64]) {
        self.gradient.fill(0.0);
        (self.error, self.noise) = (0.0, 0.0);
        for (plane, &share) in planes.iter().zip(multipliers).filter(|(_, share)| **share > 0.0) {
            add_scaled(&mut self.gradient, share, &plane.gradient);
            self.error += share * plane.error.abs();
            self.noise += share * plane.noise;
        }
    }

    /// Rewrites the plane about another point.
    pub fn follow(&mut self, from: &Sample, to: &Sample) {
        let (rise, terms) = self.rise(&from.x, &to.x);
        let change = to.value - from.value;
        self.noise += ROUNDING * (terms + change.abs());
        self.error += change - rise;
    }

    /// `gradient'(to − from)`, and the sum of the magnitudes of its terms.
    pub fn rise(&self, from: &[f64], to: &[f64]) -> (f64, f64) {
        let terms = self.gradient.iter().zip(from).zip(to).map(|((g, from), to)| g * (to - from));
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }

    /// How far below `f(x)` the method places the plane. One that is above is mirrored.
    pub fn shortfall(&self) -> f64 {
        self.error.abs() + self.noise
    }

    /// How far the plane is above `f(x)`, beyond any doubt from rounding.
    pub fn excess(&self) -> f64 {
        -self.error - BEYOND_DOUBT * self.noise
    }
}
