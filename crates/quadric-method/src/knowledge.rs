//! What the methods know of a block together.

use quadric_core::{Gap, Progress};
use quadric_model::Interval;
use quadric_presolve::Point;

/// No method resolves a value more finely than this share of it.
const FINEST_SHARE: f64 = 1e-9;
/// Keeps a tolerance positive where the value and the gap are both zero.
const FINEST_TOLERANCE: f64 = 1e-100;

/// The best point, the best bound, and the tightest bounds on the variables.
#[derive(Clone, Debug)]
pub struct Knowledge {
    best: Option<Point>,
    bound: f64,
    /// The best bound that the certificate has steps for; `None` if there is no certificate.
    recorded: Option<f64>,
    bounds: Vec<Interval>,
}

impl Knowledge {
    pub fn new(bounds: &[Interval], is_recording: bool) -> Self {
        let (bound, bounds) = (f64::NEG_INFINITY, bounds.to_vec());
        Self { best: None, bound, recorded: is_recording.then_some(bound), bounds }
    }

    pub fn best(&self) -> Option<&Point> {
        self.best.as_ref()
    }

    /// Infinity while there is no point.
    pub fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |point| point.value)
    }

    /// Keeps the point if it is the best so far.
    pub fn offer(&mut self, point: Option<Point>) {
        self.best = point.filter(|point| point.value < self.best_value()).or(self.best.take());
    }

    /// Takes the point, better or not, since a ray starts from it.
    pub fn start_ray(&mut self, point: Point) {
        self.best = Some(point);
    }

    /// No point that is better than the best is lower than this.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The bound that the certificate proves, or without one the bound.
    pub fn recorded_bound(&self) -> f64 {
        self.recorded.unwrap_or(self.bound)
    }

    /// Takes a bound whose steps are in the certificate, if there is one. A NaN proves nothing.
    pub fn raise(&mut self, bound: f64) {
        self.raise_unrecorded(bound);
        self.recorded = self.recorded.map(|recorded| recorded.max(bound));
    }

    /// Takes a bound that the certificate has no steps for.
    pub fn raise_unrecorded(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    /// If any point is better than the best, then a minimiser lies within these. The certificate
    /// has no steps for them.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Takes limits that hold what [`bounds`](Self::bounds) must, given those.
    pub fn narrow(&mut self, bounds: &[Interval]) {
        for (known, new) in self.bounds.iter_mut().zip(bounds) {
            let (lower, upper) = (known.lower.max(new.lower), known.upper.min(new.upper));
            if lower <= upper {
                *known = Interval { lower, upper };
            }
        }
    }

    /// The best value and the recorded bound, for a report from before any tree.
    pub fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        (progress.objective, progress.bound) =
            (Some(self.best_value()), Some(self.recorded_bound()));
        progress
    }

    /// Whether the gap is closed, in the certificate too.
    pub fn is_proved(&self, gap: Gap) -> bool {
        gap.is_closed(self.best_value(), self.recorded_bound())
    }

    /// Whether the gap is closed, whatever the certificate says.
    pub fn is_settled(&self, gap: Gap) -> bool {
        gap.is_closed(self.best_value(), self.bound)
    }

    /// How far below the best value `gap` lets the bound be, as far as that can be resolved.
    pub fn tolerance(&self, gap: Gap) -> f64 {
        let value = self.best.as_ref().map_or(0.0, |point| point.value);
        (value - gap.cutoff(value)).max(FINEST_SHARE * value.abs()).max(FINEST_TOLERANCE)
    }
}
