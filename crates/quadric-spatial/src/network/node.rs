//! A region, and what decides whether it is probed again or split.
//!
//! A probe narrows the one region where a split makes two, and each narrowing sharpens the next.
//! So probes go on for as long as they close a steady share of the gap.

use quadric_method::Point;
use quadric_model::Interval;
use quadric_tree::Tree;

use super::geometry::Side;
use crate::interval::{Span, between};

/// The probes of a round share one centre and one bound, which cost as much as four of them.
const ROUND: usize = 32;
/// The mean gain of a new search, and that below which a region is split.
const FIRST_MEAN_GAIN: f64 = 0.3;
const LEAST_MEAN_GAIN: f64 = 0.01;
/// A split adds this to the mean gain, so that each part has a round.
const SPLIT_GAIN: f64 = 0.01;
/// The weight of a round in the mean gain is the share of the sides that it probes, within these.
const ROUND_WEIGHT: Interval = between(0.15, 0.7);
/// A second probe at once would gain this share of what the first did.
const REPEATED: f64 = 0.2;
/// A side regains promise by this share of the gap that is closed, and a little at each visit.
const RECOVERY: f64 = 0.3;
const LEAST_RECOVERY: f64 = 0.005;
/// A split leaves each part at least this share of the interval.
const LEAST_PART: f64 = 0.25;

pub(super) type NetworkTree = Tree<Node, Point>;

#[derive(Clone)]
pub(super) struct Node {
    pub region: Vec<Interval>,
    /// For each side, the share of its interval that a probe is expected to remove.
    promise: Vec<f32>,
    /// A running mean of the share of the gap that a round of probes closes.
    mean_gain: f64,
    /// Whether its last step was such a round.
    is_probed: bool,
}

impl Node {
    pub fn new(region: Vec<Interval>) -> Self {
        Self {
            promise: vec![1.0; 2 * region.len()],
            region,
            mean_gain: FIRST_MEAN_GAIN,
            is_probed: false,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.region[..]) + size_of_val(&self.promise[..])
    }

    /// Takes the share of the gap that the last step closed.
    pub fn note_gain(&mut self, gain: f64) {
        if std::mem::take(&mut self.is_probed) {
            let weight = ROUND_WEIGHT.nearest(ROUND as f64 / self.promise.len() as f64);
            self.mean_gain += weight * (gain - self.mean_gain);
        }
        let recovery = (RECOVERY * gain + LEAST_RECOVERY) as f32;
        self.promise.iter_mut().for_each(|promise| *promise = (*promise + recovery).min(1.0));
    }

    /// Takes what a probe has left of an interval.
    pub fn take_probe(&mut self, side: Side, limits: Interval) {
        let gain = (1.0 - limits.width() / self.region[side.quantity].width()).max(0.0);
        self.promise[side.index()] = (REPEATED * gain) as f32;
        (self.region[side.quantity], self.is_probed) = (limits, true);
    }

    /// Those that promise most; none if it is time to split.
    pub fn sides_to_probe(&self, values: &[f64], blame: &[f64]) -> Vec<Side> {
        let worth = |side: Side| {
            // An end cannot move past the relaxation's point.
            let limits = self.region[side.quantity];
            let room = (limits.end(side.is_upper) - values[side.quantity]).abs() / limits.width();
            // The blame moves on to the neighbours once a side is tight, so the root spreads it.
            (blame[side.quantity].sqrt() * room.min(self.promise[side.index()].into()), side)
        };
        let sides = (0..self.region.len()).flat_map(Side::both).map(worth);
        let mut sides: Vec<_> =
            sides.filter(|side| side.0 > 0.0 && self.mean_gain >= LEAST_MEAN_GAIN).collect();
        sides.sort_by(|a, b| b.0.total_cmp(&a.0));
        sides.into_iter().take(ROUND).map(|side| side.1).collect()
    }

    /// Splits the quantity that is most to blame, near its value.
    pub fn split(&self, values: &[f64], blame: &[f64]) -> Vec<Self> {
        let worse = |a: usize, b: usize| if blame[b] > blame[a] { b } else { a };
        let quantity = (0..blame.len()).fold(0, worse);
        let Interval { lower, upper } = self.region[quantity];
        let margin = LEAST_PART * (upper - lower);
        let at = between(lower + margin, upper - margin).nearest(values[quantity]);
        let part = |limits: Interval| {
            let mut part = Self { mean_gain: self.mean_gain + SPLIT_GAIN, ..self.clone() };
            part.region[quantity] = limits;
            part
        };
        vec![part(between(lower, at)), part(between(at, upper))]
    }
}
