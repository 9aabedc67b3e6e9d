//! The quantities that are tightened and branched on. A region is an interval for each.

use quadric_core::Budget;
use quadric_model::Interval;
use quadric_sdp::cliques::{Affine, Program};

use crate::interval::{Span, between};

/// An interval is not narrowed below this share of its scale, so that an interior is left.
pub(super) const NARROWEST: f64 = 1e-6;

/// One end of the interval of a quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Side {
    pub quantity: usize,
    pub is_upper: bool,
}

impl Side {
    pub fn both(quantity: usize) -> [Self; 2] {
        [false, true].map(|is_upper| Self { quantity, is_upper })
    }

    pub fn index(self) -> usize {
        2 * self.quantity + usize::from(self.is_upper)
    }

    /// The direction into the interval.
    pub fn inwards(self) -> f64 {
        if self.is_upper { -1.0 } else { 1.0 }
    }

    /// The values on the inner side of `end`.
    pub fn half_line(self, end: f64) -> Interval {
        if self.is_upper { between(f64::NEG_INFINITY, end) } else { between(end, f64::INFINITY) }
    }
}

pub(super) trait Geometry: Sync {
    /// The region that the bounds of the variables give.
    fn whole(&self) -> Vec<Interval>;

    /// Narrows the region by a row `≥ 0`, if that is a wall. `None` if it is not, and otherwise
    /// whether anything is left.
    fn read(&self, row: &Affine, region: &mut [Interval]) -> Option<bool>;

    /// A function that is zero where the quantity is `at`, and rises inwards at a rate of about 1.
    fn wall(&self, side: Side, at: f64) -> Affine;

    /// Whether the walls at the ends of an interval are nowhere negative within it.
    fn is_walled(&self, _quantity: usize, _limits: Interval) -> bool {
        true
    }

    /// Where a probe sets its wall, given the quantity's value in the relaxation.
    fn probe_at(&self, _side: Side, value: f64, _limits: Interval) -> f64 {
        value
    }

    /// What is left of the interval where the wall `at` is at least `least`.
    fn implied(&self, side: Side, at: f64, least: f64, region: &[Interval]) -> Option<Interval>;

    /// Narrows each interval by the others. False if nothing is left.
    fn propagate(&self, region: &mut [Interval], budget: &Budget) -> bool;

    /// Sets the bounds of the matrix, and adds the cuts that hold in the region.
    fn restrict(&self, region: &[Interval], program: &mut Program);

    /// The quantity at a point of the relaxation.
    fn value(&self, quantity: usize, y: &[f64], region: &[Interval]) -> f64;

    /// For each quantity, its share in what keeps the cliques from rank one.
    fn blame(&self, y: &[f64], region: &[Interval]) -> Vec<f64>;

    /// Sets the lifted variables to a point whose matrix is near `y`.
    fn round(&self, y: &[f64], x: &mut [f64]);
}

/// Widened, if need be, to have an interior.
pub(super) fn padded(interval: Interval, scale: f64) -> Interval {
    let pad = (0.5 * (NARROWEST * scale - interval.width())).max(0.0);
    between(interval.lower - pad, interval.upper + pad)
}

/// False if nothing is left.
pub(super) fn narrow(interval: &mut Interval, to: Option<Interval>) -> bool {
    to.and_then(|to| interval.meet(to)).inspect(|&both| *interval = both).is_some()
}

/// Where `a · x + b` can be at least `−error`, for an `a` that is not zero.
pub(super) fn solved(a: f64, b: f64, error: f64) -> Interval {
    between((-b - error).next_down(), f64::INFINITY).scaled(a.recip())
}
