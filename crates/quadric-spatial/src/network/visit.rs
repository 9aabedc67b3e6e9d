//! One visit to a region: bound it, look for a point, and then tighten it or split it.

use quadric_local::interior::Interior;
use quadric_method::{Abandoned, Block, Cause, Point, Work};
use quadric_sdp::cliques::{Analysis, Goal, Program, Solver};
use quadric_tree::{Brancher, Expansion, Visit};

use super::geometry::{Geometry, Side};
use super::node::{NetworkTree, Node};
use super::points::{NEAR_BARRIER, SURE_BARRIER, descend};
use super::probe::{Finding, Prober};
use super::relaxation::Relaxation;
use crate::interval::Span;

/// The bound is found to this share of the gap that is asked for, or of the one that is left.
const ACCURACY: f64 = 0.02;
const OPEN_ACCURACY: f64 = 0.003;
/// The relative accuracy of a bound that has no point to be measured by.
const BLIND_ACCURACY: f64 = 1e-6;
/// The visits between two searches for a point, once doubling has spaced them that far.
const POINT_PERIOD: u64 = 32;

/// What all visits share.
pub(super) struct Visitor<'a> {
    pub block: Block<'a>,
    pub geometry: &'a dyn Geometry,
    pub relaxation: &'a Relaxation,
    pub analysis: &'a Analysis,
    pub local: Option<&'a Interior<'a>>,
    pub abandoned: &'a Abandoned,
    /// Those that the probes of one visit may use.
    pub threads: usize,
    pub review: &'a (dyn Fn(&NetworkTree) + Sync),
}

/// A visit under way.
struct Stay<'a> {
    common: &'a Visitor<'a>,
    visit: &'a Visit<'a>,
    node: Node,
    bound: f64,
    /// No point that the visit has cut off is lower.
    dropped: f64,
    point: Option<Point>,
    work: Work,
}

impl Brancher for Visitor<'_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: &Node, visit: &Visit) -> Expansion<Node, Point> {
        let (node, bound, dropped) = (node.clone(), visit.bound, f64::INFINITY);
        let mut stay = Stay { common: self, visit, node, bound, dropped, point: None, work: 0 };
        let parts = stay.parts();
        let Stay { bound, dropped, point, work, .. } = stay;
        let closed = if parts.is_empty() { bound.min(dropped) } else { dropped };
        let parts = parts.into_iter().map(|part| (bound, part));
        let expansion =
            Expansion::new(bound.min(dropped)).with_parts(parts, closed).with_work(work);
        point
            .into_iter()
            .fold(expansion, |expansion, point| expansion.with_point(point.value, point))
    }

    fn size(&self, node: &Node) -> usize {
        node.bytes()
    }

    fn review(&self, tree: &NetworkTree) {
        (self.review)(tree);
    }
}

impl Stay<'_> {
    /// What is left open of the region.
    fn parts(&mut self) -> Vec<Node> {
        let Visitor { geometry, relaxation, .. } = *self.common;
        if !geometry.propagate(&mut self.node.region, self.visit.budget) {
            return self.close();
        }
        let mut program = relaxation.program.clone();
        geometry.restrict(&self.node.region, &mut program);
        let Some(y) = self.relax(&program) else { return self.abandon(Cause::Breakdown) };
        if self.wants_point() {
            self.seek_point(&y);
        }
        if self.bound >= self.cutoff() {
            return Vec::new();
        }
        if self.visit.budget.check().is_err() {
            return vec![self.node.clone()];
        }
        let gain = (self.bound - self.visit.bound) / (self.cutoff() - self.visit.bound);
        self.node.note_gain(gain.max(0.0));
        let blame = geometry.blame(&y, &self.node.region);
        if self.bound == f64::NEG_INFINITY || !blame.iter().any(|&blame| blame > 0.0) {
            return self.abandon(Cause::Stall);
        }
        let values: Vec<f64> =
            (0..blame.len()).map(|k| geometry.value(k, &y, &self.node.region)).collect();
        match &self.node.sides_to_probe(&values, &blame)[..] {
            [] => self.node.split(&values, &blame),
            sides => self.tighten(program, sides, &values),
        }
    }

    fn best(&self) -> f64 {
        self.point.as_ref().map_or(self.visit.best, |point| point.value)
    }

    fn cutoff(&self) -> f64 {
        self.visit.gap.cutoff(self.best())
    }

    /// No point is left, but for those that were dropped.
    fn close(&mut self) -> Vec<Node> {
        self.bound = f64::INFINITY;
        Vec::new()
    }

    fn abandon(&self, cause: Cause) -> Vec<Node> {
        self.common.abandoned.add(self.bound, cause);
        Vec::new()
    }

    /// Raises the bound, and returns the relaxation's point.
    fn relax(&mut self, program: &Program) -> Option<Vec<f64>> {
        let Visitor { relaxation, analysis, .. } = *self.common;
        let mut solver = Solver::new(program, analysis)?;
        let (best, cutoff) = (self.best(), self.cutoff());
        let goal = if best.is_finite() {
            let open = Some(cutoff - self.bound).filter(|open| open.is_finite()).unwrap_or(0.0);
            let absolute = (ACCURACY * (best - cutoff)).max(OPEN_ACCURACY * open);
            Goal { absolute, relative: 0.0, cutoff, floor: f64::NEG_INFINITY }
        } else {
            Goal::within(BLIND_ACCURACY.min(ACCURACY * self.visit.gap.relative()))
        };
        self.bound =
            self.bound.max(solver.minimise(&relaxation.objective, goal, self.visit.budget));
        self.work += solver.iterations * analysis.work(program);
        Some(solver.point().to_vec())
    }

    /// A descent costs about as much as a bound, and the first finds the optimum of most networks.
    fn wants_point(&self) -> bool {
        let number = self.visit.number + 1;
        let is_due = number.is_power_of_two() || number.is_multiple_of(POINT_PERIOD);
        self.bound < self.cutoff() && (is_due || self.best().is_infinite())
    }

    fn seek_point(&mut self, y: &[f64]) {
        let Visitor { block, geometry, relaxation, local: Some(local), .. } = *self.common else {
            return;
        };
        let mut x: Vec<f64> =
            block.model().bounds().iter().map(|bounds| bounds.nearest(0.0)).collect();
        relaxation.variables.iter().for_each(|(i, function)| x[*i] = function.value(y));
        geometry.round(y, &mut x);
        let barriers = if self.best().is_finite() {
            &[NEAR_BARRIER][..]
        } else {
            &[SURE_BARRIER, NEAR_BARRIER]
        };
        for &barrier in barriers {
            let (point, work) = descend(block, local, &x, barrier, self.visit.budget);
            self.work += work;
            self.point = point.filter(|point| point.value < self.visit.best);
            if self.point.is_some() {
                break;
            }
        }
    }

    /// One round of probes, among the points below the cutoff.
    fn tighten(&mut self, mut program: Program, sides: &[Side], values: &[f64]) -> Vec<Node> {
        let Visitor { geometry, relaxation, analysis, threads, .. } = *self.common;
        self.dropped = self.cutoff();
        let level = &mut program.bounds[relaxation.level];
        level.upper = level.upper.min(self.dropped);
        let Some(mut solver) = Solver::new(&program, analysis) else {
            return self.abandon(Cause::Breakdown);
        };
        let (budget, work) = (self.visit.budget, analysis.work(&program));
        let has_points = solver.find_centre(budget);
        self.work += solver.iterations * work;
        if !has_points {
            return self.close();
        }
        let prober = Prober {
            geometry,
            region: &self.node.region,
            values,
            sizes: &relaxation.sizes,
            budget,
        };
        let findings = prober.probe_all(&mut solver, sides, threads);
        self.work += findings.iter().map(|finding| finding.iterations * work).sum::<Work>();
        for Finding { side, at, least, .. } in findings {
            match geometry.implied(side, at, least, &self.node.region) {
                Some(limits) if least < f64::INFINITY => self.node.take_probe(side, limits),
                _ => return self.close(),
            }
        }
        vec![self.node.clone()]
    }
}
