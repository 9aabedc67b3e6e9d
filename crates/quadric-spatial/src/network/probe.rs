//! Bound tightening by optimisation: how far a quantity can go in the relaxation, among the points
//! below the cutoff (Gopinath et al. 2020).
//!
//! An angle or a share is a quotient of two affine functions. One step of the method of Dinkelbach
//! (1967), from the relaxation's own point, gives nearly all of its bound.

use std::sync::atomic::{AtomicUsize, Ordering};

use quadric_core::Budget;
use quadric_model::Interval;
use quadric_sdp::cliques::{Goal, Solver};

use super::geometry::{Geometry, Side};
use super::lifting::rounded;
use crate::interval::Span;

/// An end is found to this share of the width, or to this share of its distance from the point.
const ACCURACY: f64 = 1e-3;
const RELATIVE_ACCURACY: f64 = 0.1;
/// A probe ends once it is sure to gain less than this share of the width.
const LEAST_GAIN: f64 = 0.02;

pub(super) struct Prober<'a> {
    pub geometry: &'a dyn Geometry,
    pub region: &'a [Interval],
    /// The quantities at a point of the relaxation.
    pub values: &'a [f64],
    pub sizes: &'a [f64],
    pub budget: &'a Budget,
}

/// The wall at `at` is at least `least`.
#[derive(Clone, Copy)]
pub(super) struct Finding {
    pub side: Side,
    pub at: f64,
    pub least: f64,
    pub iterations: u64,
}

impl Prober<'_> {
    /// The findings in the order of the sides, whatever the threads.
    pub fn probe_all(&self, solver: &mut Solver, sides: &[Side], threads: usize) -> Vec<Finding> {
        let next = AtomicUsize::new(0);
        let work = |solver: &mut Solver| -> Vec<(usize, Finding)> {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let numbers = numbers.take_while(|&k| k < sides.len() && self.budget.check().is_ok());
            numbers.map(|k| (k, self.probe(solver, sides[k]))).collect()
        };
        let mut findings = std::thread::scope(|scope| {
            let spawn = |_| {
                let mut copy = solver.clone();
                std::thread::Builder::new().spawn_scoped(scope, move || work(&mut copy)).ok()
            };
            let helpers: Vec<_> = (1..threads.min(sides.len())).filter_map(spawn).collect();
            let mut findings = work(solver);
            findings.extend(helpers.into_iter().filter_map(|helper| helper.join().ok()).flatten());
            findings
        });
        findings.sort_unstable_by_key(|finding| finding.0);
        findings.into_iter().map(|finding| finding.1).collect()
    }

    fn probe(&self, solver: &mut Solver, side: Side) -> Finding {
        let (limits, before) = (self.region[side.quantity], solver.iterations);
        let at = self.geometry.probe_at(side, self.values[side.quantity], limits);
        let wall = rounded(self.geometry.wall(side, at), self.sizes);
        let absolute = ACCURACY * limits.width();
        let floor = LEAST_GAIN * limits.width() - (limits.end(side.is_upper) - at).abs();
        let goal = Goal { absolute, relative: RELATIVE_ACCURACY, cutoff: f64::INFINITY, floor };
        let least = solver.probe(&wall, limits.width(), goal, self.budget);
        Finding { side, at, least, iterations: solver.iterations - before }
    }
}
