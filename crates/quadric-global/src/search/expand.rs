//! The work on one node: relax, descend, cut, and branch when cutting no longer pays.

use quadric_core::{Observer, Progress};
use quadric_sdp::{Options, Solution, Status};
use quadric_tree::{Expansion, Visit};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::branch::Splitter;
use super::node::{Forms, Node};
use super::separate::separate;
use super::spread::Spread;
use crate::halt::Halt;
use crate::points::{Finder, Point};
use crate::presolve::{Enclosed, Simplified};

/// How much work a node deserves.
struct Patience {
    /// Descents from random points of the spread, beside the one from its mean.
    samples: usize,
    /// Cutting goes on while a round closes this share of what is left to the cutoff.
    worthwhile: f64,
}

/// Every node inherits the root's cuts and points.
const AT_THE_ROOT: Patience = Patience { samples: 3, worthwhile: 0.15 };
const BELOW_THE_ROOT: Patience = Patience { samples: 1, worthwhile: 0.3 };
/// Rounds that keep paying close the gap long before this.
const MAX_ROUNDS: usize = 50;
/// A branching that closes less than this share of what is left is a stall.
const STALL: f64 = 1e-3;
/// A node is given up after this many stalls in a row.
const MAX_STALLS: usize = 24;
/// A relaxation is solved to this share of the gap allowed, and no more loosely than this.
const GAP_SHARE: f64 = 0.02;
const MAX_TOLERANCE: f64 = 1e-4;
/// A relaxation that cannot prune need only be known to this share of its shortfall.
const SHORTFALL_SHARE: f64 = 0.05;

pub(crate) struct Brancher<'a> {
    problem: &'a Simplified<'a>,
    enclosed: &'a Enclosed,
    seed: u64,
    /// Hears of the root's rounds, which can take long.
    observer: &'a dyn Observer,
}

impl<'a> Brancher<'a> {
    pub fn new(
        problem: &'a Simplified,
        enclosed: &'a Enclosed,
        seed: u64,
        observer: &'a dyn Observer,
    ) -> Self {
        Self { problem, enclosed, seed, observer }
    }

    pub fn root(&self) -> Node {
        Node::root(self.enclosed)
    }
}

impl quadric_tree::Brancher for Brancher<'_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: Node, visit: &Visit) -> Expansion<Node, Point> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(visit.number + 1);
        let mut work = Work {
            enclosed: self.enclosed,
            observer: self.observer,
            visit,
            forms: node.forms(self.enclosed),
            node,
            finder: Finder::new(self.problem, &self.enclosed.reduced, visit.best),
            rng,
            bound: visit.bound,
        };
        // After a breakdown the node stays a leaf, whose bound so far keeps the gap open.
        let children = work.run().unwrap_or_default();
        let expansion = Expansion::new(work.bound).with_children(children);
        match work.finder.best {
            Some(point) => expansion.with_point(point.value, point),
            None => expansion,
        }
    }
}

struct Work<'a> {
    enclosed: &'a Enclosed,
    observer: &'a dyn Observer,
    visit: &'a Visit<'a>,
    node: Node,
    forms: Forms,
    finder: Finder<'a>,
    rng: ChaCha8Rng,
    bound: f64,
}

impl Work<'_> {
    /// Raises the bound, and returns the children.
    fn run(&mut self) -> Result<Vec<Node>, Halt> {
        let is_root = self.visit.number == 0;
        let patience = if is_root { AT_THE_ROOT } else { BELOW_THE_ROOT };
        // The parent's solution already shows which products with the new form will be needed.
        self.cut()?;
        let mut previous = f64::NEG_INFINITY;
        for round in 0..=MAX_ROUNDS {
            let solution = self.relax()?;
            if self.is_pruned() {
                break;
            }
            if let Status::Stopped(_) = solution.status {
                return Ok(vec![self.node.clone()]);
            }
            let spread = Spread::about_mean(&solution.moments)?;
            if is_root || round == 0 {
                self.descend(&spread, patience.samples);
            }
            if is_root {
                self.report();
            }
            if self.is_pruned() {
                break;
            }
            self.node.learn(&solution);
            let reached = self.enclosed.reduced.model_bound(solution.bound);
            let pays = reached - previous > patience.worthwhile * self.shortfall(reached);
            if !(pays && round < MAX_ROUNDS && self.cut()?) {
                return self.branch(&solution, &spread);
            }
            previous = reached;
        }
        Ok(Vec::new())
    }

    fn relax(&mut self) -> Result<Solution, Halt> {
        let reduced = &self.enclosed.reduced;
        let relaxation = self.node.relaxation(self.enclosed, &self.forms)?;
        let mut options = Options::default().with_tolerance(MAX_TOLERANCE);
        if self.cutoff().is_finite() {
            let gap = (self.finder.best_value - self.cutoff()) / reduced.unit;
            options = options
                .with_cutoff(reduced.program_bound(self.cutoff()))
                .with_tolerance(MAX_TOLERANCE.min(GAP_SHARE * gap))
                .with_shortfall_share(SHORTFALL_SHARE);
        }
        if let Some((moments, multipliers)) = &self.node.last {
            options = options.with_start(moments, multipliers);
        }
        let solution = quadric_sdp::solve(&relaxation, &options, self.visit.budget)?;
        self.bound = self.bound.max(reduced.model_bound(solution.bound));
        Ok(solution)
    }

    fn descend(&mut self, spread: &Spread, samples: usize) {
        self.finder.descend_nearby(&spread.mean[1..], self.visit.budget);
        for _ in 0..samples {
            if self.is_pruned() {
                return;
            }
            self.finder.descend(&spread.sample(&mut self.rng), self.visit.budget);
        }
    }

    /// Adds cuts that the last solution violates; false if there are none.
    fn cut(&mut self) -> Result<bool, Halt> {
        let Some((moments, _)) = &self.node.last else { return Ok(false) };
        let cuts = separate(self.enclosed, &self.forms, moments, &self.node.cuts)?;
        let found = !cuts.is_empty();
        self.node.add_cuts(cuts);
        Ok(found)
    }

    fn branch(&mut self, solution: &Solution, spread: &Spread) -> Result<Vec<Node>, Halt> {
        let shortfall = self.shortfall(self.bound);
        let rose = self.bound - self.visit.bound > STALL * shortfall;
        self.node.stalls = if rose { 0 } else { self.node.stalls + 1 };
        if self.node.stalls > MAX_STALLS {
            return Ok(Vec::new());
        }
        let Self { enclosed, node, forms, .. } = &*self;
        let shortfall = shortfall / enclosed.reduced.unit;
        Splitter { enclosed, node, forms, solution, spread, shortfall }.split()
    }

    fn cutoff(&self) -> f64 {
        self.visit.gap.cutoff(self.finder.best_value)
    }

    /// How far `bound` is from pruning. Without a point, the objective's own size stands in.
    fn shortfall(&self, bound: f64) -> f64 {
        (self.cutoff() - bound).min(self.enclosed.reduced.unit)
    }

    fn is_pruned(&self) -> bool {
        self.bound >= self.cutoff()
    }

    fn report(&self) {
        let mut progress = Progress::default();
        (progress.objective, progress.bound) = (Some(self.finder.best_value), Some(self.bound));
        progress.open = 1;
        self.observer.observe(&progress);
    }
}
