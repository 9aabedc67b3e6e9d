//! The work on one node: relax, descend, cut, and branch when cutting no longer pays.

use quadric_core::Progress;
use quadric_sdp::{Method, Options, Solution, Status};
use quadric_tree::{Expansion, Visit};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::SearchTree;
use super::branch::Splitter;
use super::coordinate::BoxDescent;
use super::effort::{self, MAX_ROUNDS, Round};
use super::face::Face;
use super::layout::Layout;
use super::node::{Forms, Node};
use super::proof::{Solved, note_branching};
use super::sample::Sampler;
use super::separate::separate;
use super::spread::Spread;
use crate::certificate::Notary;
use crate::halt::Halt;
use crate::points::{Finder, Point};
use crate::presolve::{Enclosed, Simplified};

/// Random starts at the root, whose point every node inherits. Other nodes take one.
const ROOT_SAMPLES: usize = 3;
/// The root descends after every so many rounds.
const DESCENT_PERIOD: usize = 3;
/// Steps of splitting between two searches for cuts.
const STEPS_PER_ROUND: u64 = 25;
/// A branching that closes less than this share of what is left is a stall.
const STALL: f64 = 1e-3;
/// After this many stalls in a row, splitting is given up; after this many, the node.
const ROUGH_STALLS: usize = 6;
const MAX_STALLS: usize = 30;
/// A relaxation is solved to this share of the gap allowed, and no more loosely than this.
const GAP_SHARE: f64 = 0.02;
const MAX_TOLERANCE: f64 = 1e-4;
/// A relaxation that cannot prune need only be known to this share of its shortfall.
const SHORTFALL_SHARE: f64 = 0.05;

pub(crate) struct Brancher<'a> {
    problem: &'a Simplified<'a>,
    enclosed: &'a Enclosed,
    layout: Layout,
    box_descent: Option<BoxDescent<'a>>,
    seed: u64,
    /// Hears of the root's rounds, which can take long.
    observer: &'a (dyn Fn(&Progress) + Sync),
    review: &'a (dyn Fn(&SearchTree) + Sync),
    notary: Notary<'a>,
}

impl<'a> Brancher<'a> {
    pub fn new(
        problem: &'a Simplified,
        enclosed: &'a Enclosed,
        seed: u64,
        observer: &'a (dyn Fn(&Progress) + Sync),
        review: &'a (dyn Fn(&SearchTree) + Sync),
        notary: Notary<'a>,
    ) -> Self {
        let layout = Layout::new(enclosed);
        let box_descent = BoxDescent::new(enclosed, &layout);
        Self { problem, enclosed, layout, box_descent, seed, observer, review, notary }
    }
}

impl quadric_tree::Brancher for Brancher<'_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: &Node, visit: &Visit) -> Expansion<Node, Point> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(visit.number + 1);
        let finder = Finder::new(self.problem, &self.enclosed.reduced, visit.best);
        let mut work = Work {
            enclosed: self.enclosed,
            layout: &self.layout,
            observer: self.observer,
            notary: self.notary,
            visit,
            forms: node.forms(self.enclosed),
            node: node.clone(),
            sampler: Sampler { finder, box_descent: self.box_descent.as_ref(), rng },
            bound: visit.bound,
        };
        // After a breakdown the node stays a leaf, whose bound so far keeps the gap open.
        let children = work.run().unwrap_or_default();
        if children.is_empty() {
            work.node.grounds.write(self.notary);
        }
        let expansion = Expansion::new(work.bound).with_children(children);
        match work.sampler.finder.best {
            Some(point) => expansion.with_point(point.value, point),
            None => expansion,
        }
    }

    fn size(&self, node: &Node) -> usize {
        node.size()
    }

    fn review(&self, tree: &SearchTree) {
        (self.review)(tree);
    }
}

struct Work<'a> {
    enclosed: &'a Enclosed,
    layout: &'a Layout,
    observer: &'a (dyn Fn(&Progress) + Sync),
    notary: Notary<'a>,
    visit: &'a Visit<'a>,
    node: Node,
    forms: Forms,
    sampler: Sampler<'a>,
    bound: f64,
}

impl Work<'_> {
    /// Raises the bound, and returns the children.
    fn run(&mut self) -> Result<Vec<Node>, Halt> {
        let is_root = self.node.is_root();
        let face = self.node.face(self.enclosed, &self.forms)?;
        // The parent's solution already shows which products with the new form will be needed.
        self.cut(&face)?;
        let mut before = None;
        for round in 0..=MAX_ROUNDS {
            let method = effort::method(self.layout, &self.node);
            let solution = self.relax(&face, method)?;
            if self.is_pruned() {
                break;
            }
            self.node.learn(&solution);
            if let Status::Stopped(_) = solution.status {
                return Ok(vec![self.node.clone()]);
            }
            // Splitting's first moments are too rough to start from.
            let descends = match is_root {
                true => round == 1 || round % DESCENT_PERIOD == 0 || self.layout.is_box,
                false => round == 0 && method == Method::Interior,
            };
            if descends && self.descend(&solution, if is_root { ROOT_SAMPLES } else { 1 })? {
                break;
            }
            if is_root {
                self.report();
            }

            let (reduced, aim) = (&self.enclosed.reduced, self.aim());
            let (bound, estimate) =
                (reduced.model_bound(solution.bound), reduced.model_value(solution.estimate));
            let now = Round { method, bound, estimate };
            let has_failed = solution.status == Status::Stalled || round + 1 == MAX_ROUNDS;
            if method == Method::Splitting && has_failed {
                self.node.require_precision();
                continue;
            }
            let pays = before.replace(now).is_none_or(|before| now.paid(before, aim, is_root));
            let goes_on = pays || now.is_unsettled(aim, self.bound);
            if goes_on && round < MAX_ROUNDS && (self.cut(&face)? || method == Method::Splitting) {
                continue;
            }
            let is_due = !descends && (is_root || method == Method::Splitting);
            if !(is_due && self.descend(&solution, 1)?) {
                return self.branch(&solution);
            }
            break;
        }
        Ok(Vec::new())
    }

    fn relax(&mut self, face: &Face, method: Method) -> Result<Solution, Halt> {
        let reduced = &self.enclosed.reduced;
        let relaxation = self.node.relaxation(face, &self.forms)?;
        let mut options = Options::default().with_method(method).with_tolerance(MAX_TOLERANCE);
        if method == Method::Splitting {
            options = options.with_iterations(STEPS_PER_ROUND);
        }
        if self.cutoff().is_finite() {
            let gap = (self.sampler.finder.best_value - self.cutoff()) / reduced.unit;
            options = options
                .with_cutoff(reduced.program_bound(self.cutoff()))
                .with_tolerance(MAX_TOLERANCE.min(GAP_SHARE * gap))
                .with_shortfall_share(SHORTFALL_SHARE);
        }
        let start = self.node.last.as_ref().map(|last| (face.restrict(&last.moments), last));
        if let Some((moments, last)) = &start {
            options = options.with_start(moments, &last.multipliers).with_pace(last.pace);
        }
        let mut solution = quadric_sdp::solve(&relaxation, &options, self.visit.budget)?;
        if self.notary.is_present() && reduced.model_bound(solution.bound) > self.bound {
            let solved = Solved {
                node: &self.node,
                forms: &self.forms,
                face,
                relaxation: &relaxation,
                solution: &solution,
            };
            self.node.grounds = solved.grounds(reduced.unit)?;
        }
        solution.moments = face.extend(&solution.moments);
        self.bound = self.bound.max(reduced.model_bound(solution.bound));
        Ok(solution)
    }

    /// Looks for a better point; true if one prunes the node.
    fn descend(&mut self, solution: &Solution, samples: usize) -> Result<bool, Halt> {
        let (spread, bound) = (Spread::about_mean(&solution.moments)?, self.bound);
        let prunes = |value: f64| self.visit.gap.is_closed(value, bound);
        self.sampler.descend(&spread, samples, prunes, self.visit.budget);
        Ok(self.is_pruned())
    }

    /// Adds cuts that the last solution violates; false if there are none.
    fn cut(&mut self, face: &Face) -> Result<bool, Halt> {
        let method = effort::method(self.layout, &self.node);
        let wanted = effort::cuts_wanted(method, face.program.order());
        let cuts = separate(self.enclosed, self.layout, &self.node, &self.forms, wanted)?;
        let found = !cuts.is_empty();
        self.node.add_cuts(cuts);
        Ok(found)
    }

    fn branch(&mut self, solution: &Solution) -> Result<Vec<Node>, Halt> {
        let shortfall = (self.aim() - self.bound).min(self.enclosed.reduced.unit);
        let rose = self.bound - self.visit.bound > STALL * shortfall;
        self.node.stalls = if rose { 0 } else { self.node.stalls + 1 };
        match self.node.stalls {
            ROUGH_STALLS => self.node.require_precision(),
            MAX_STALLS.. => return Ok(Vec::new()),
            _ => {}
        }
        let Self { enclosed, layout, node, forms, .. } = &*self;
        let (spread, shortfall) =
            (&Spread::about_mean(&solution.moments)?, shortfall / enclosed.reduced.unit);
        // The checker takes only exact symmetry, and only by a plane.
        let is_checkable = enclosed.entry.is_even && !layout.is_box;
        let is_mirrored = enclosed.reduced.is_even && (is_checkable || !self.notary.is_present());
        let mut children =
            Splitter { enclosed, layout, node, forms, solution, spread, shortfall, is_mirrored }
                .split()?;
        note_branching(enclosed, node, &mut children, self.notary);
        Ok(children)
    }

    fn cutoff(&self) -> f64 {
        self.visit.gap.cutoff(self.sampler.finder.best_value)
    }

    /// The bound to strive for. Without a point, a rise by the objective's own size stands in.
    fn aim(&self) -> f64 {
        Some(self.cutoff())
            .filter(|cutoff| cutoff.is_finite())
            .unwrap_or(self.bound + self.enclosed.reduced.unit)
    }

    fn is_pruned(&self) -> bool {
        self.bound >= self.cutoff()
    }

    fn report(&self) {
        let mut progress = Progress::default();
        progress.objective = Some(self.sampler.finder.best_value);
        progress.bound = Some(self.bound);
        progress.open = 1;
        (self.observer)(&progress);
    }
}
