//! The range of a sum, and the room that it leaves to each of its parts.

use quadric_model::Interval;

use crate::interval::{ROUNDING, Span, between};
use quadric_presolve::propagate::forgivable;

/// A conflict among bounds that are all but zero is left to the relaxation.
const MIN_CONFLICT: f64 = 1e-13;

/// The least values of the parts. The largest in size is kept apart, so that a part with huge or
/// infinite bounds can be taken out again with no cancellation.
#[derive(Clone, Copy, Default)]
struct Floor {
    rest: f64,
    rest_size: f64,
    largest: f64,
    place: usize,
}

impl Floor {
    fn add(&mut self, place: usize, mut least: f64) {
        if least.abs() > self.largest.abs() || place == 0 {
            (least, self.largest, self.place) = (self.largest, least, place);
        }
        self.rest += least;
        self.rest_size += least.abs();
    }

    fn exceeds(self, limit: f64, rounding: f64) -> bool {
        let size = self.rest_size + self.largest.abs();
        self.rest + self.largest - limit > forgivable(size) + rounding * size + MIN_CONFLICT
    }

    /// The most that a part can be, if the sum is at most `limit`.
    fn room(self, place: usize, least: f64, limit: f64, rounding: f64) -> f64 {
        let (others, size) = match place == self.place {
            true => (self.rest, self.rest_size),
            false => (self.rest + self.largest - least, self.rest_size + self.largest.abs()),
        };
        let room = limit - others + rounding * (size + limit.abs());
        // A conflict too small to count leaves each part at its least.
        if room.is_nan() { f64::INFINITY } else { room.max(least) }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    below: Floor,
    /// Of the negated parts.
    above: Floor,
    parts: usize,
    /// The width of the widest part.
    widest: f64,
}

impl Activity {
    pub fn of(parts: impl Iterator<Item = Interval>) -> Self {
        parts.fold(Self::default(), |mut sum, part| {
            sum.below.add(sum.parts, part.lower);
            sum.above.add(sum.parts, -part.upper);
            Self { parts: sum.parts + 1, widest: sum.widest.max(part.width()), ..sum }
        })
    }

    pub fn misses(&self, range: Interval) -> bool {
        self.below.exceeds(range.upper, self.rounding())
            || self.above.exceeds(-range.lower, self.rounding())
    }

    fn rounding(&self) -> f64 {
        ROUNDING + self.parts as f64 * f64::EPSILON
    }

    /// Whether every part has room for all its values.
    pub fn is_slack(&self, range: Interval) -> bool {
        let is_slack = |floor: Floor, limit: f64| {
            limit == f64::INFINITY
                || floor.rest_size == f64::INFINITY
                || (floor.largest.is_finite() && limit - floor.rest - floor.largest >= self.widest)
        };
        is_slack(self.below, range.upper) && is_slack(self.above, -range.lower)
    }

    /// The values that a `part` can take if the sum lies in `range`.
    pub fn room(&self, place: usize, part: Interval, range: Interval) -> Interval {
        let rounding = self.rounding();
        between(
            -self.above.room(place, -part.upper, -range.lower, rounding),
            self.below.room(place, part.lower, range.upper, rounding),
        )
    }
}
