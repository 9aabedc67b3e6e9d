//! The work on one node: propagate, relax, look for points, tighten, and split.

use std::sync::Arc;

use quadric_method::{Cause, Halt};
use quadric_model::Constraint;

use crate::branch::{self, Choice};
use crate::deduction::Reason;
use crate::extras::{Extras, GOOD_YIELD, MAX_EAGERNESS};
use crate::interval::Span;
use crate::learning::{Extra, Lesson, Notes};
use crate::node::{Node, Parent};
use crate::obbt::{shrinkage, tighten_by_optimisation, tighten_by_reduced_costs};
use crate::relax::{Solved, Verdict};
use crate::rounds::{self, Effort};
use crate::worker::Worker;

/// More rounds of cuts at a node close no more gap.
const EFFORT: Effort = Effort {
    rounds: 4,
    least_gain: 0.05,
    idle_rounds: 1,
    is_thorough: false,
    stops_early: true,
    settles_convex: true,
};
/// The share for bound tightening by optimisation, and the factors that it tries.
const OPTIMISATION_SHARE: f64 = 0.04;
const MAX_OPTIMISED: usize = 20;
/// A cut is dropped once it has been slack for so many nodes.
const MAX_AGE: u8 = 3;
/// A node is given up after so many splits in a row that no violated term called for.
const MAX_BLIND_SPLITS: u32 = 24;
/// Each factor can be halved only about 30 times, and few are split at all.
const MAX_DEPTH: u32 = 5000;

/// What became of a node.
pub(crate) enum Fate {
    Pruned,
    /// Its children, each after its bound. The one to go on with is last.
    Split([(f64, Node); 2]),
    Abandoned(Cause),
}

pub(crate) struct NodeSolver<'a, 'b, 'c> {
    pub worker: &'c mut Worker<'a, 'b>,
    pub notes: &'c mut Notes,
    pub node: &'c Node,
    /// Whether cycles and minors paid at the root.
    pub is_thorough: bool,
    pub bound: f64,
}

impl NodeSolver<'_, '_, '_> {
    /// The node's bound, and its fate. If the worker `is_warm`, it has just solved the node's parent.
    pub fn solve(mut self, is_warm: bool) -> (f64, Result<Fate, Halt>) {
        let (before, Worker { common, domain, tools, .. }) =
            (self.worker.work(), &mut *self.worker);
        if !is_warm {
            // First of all, so that nothing of another visit is left for the steps that follow this one.
            tools.relaxation.copy(&common.bare);
            if domain.load(&common.bounds, &self.node.parent.bounds).is_err() {
                return (f64::INFINITY, Ok(Fate::Pruned));
            }
            if tools.relaxation.load(&self.node.parent.basis, domain).is_err() {
                return (self.bound, Err(Halt::Breakdown));
            }
        }
        let fate = self.run(is_warm);
        self.notes.add(Lesson::Node(self.worker.work() - before));
        (self.bound, fate)
    }

    fn run(&mut self, is_warm: bool) -> Result<Fate, Halt> {
        let solved = self.enter(is_warm)?;
        self.credit_gain();
        let Some(solved) = solved else { return Ok(Fate::Pruned) };
        Extras { worker: self.worker, notes: self.notes }.look_for_points(solved, self.bound)?;
        if self.is_pruned() {
            return Ok(Fate::Pruned);
        }
        if self.worker.only_rounding_keeps(self.bound) {
            return Ok(Fate::Abandoned(Cause::Unrepresentable));
        }
        let before = self.worker.tools.relaxation.work;
        let Some(solved) = self.tighten(solved)? else { return Ok(Fate::Pruned) };
        // Tightening may have led to a point that no split would cut off, and that nothing has tried.
        if self.worker.tools.relaxation.work > before && !branch::is_splittable(self.worker) {
            Extras { worker: self.worker, notes: self.notes }
                .look_for_points(solved, self.bound)?;
            if self.is_pruned() {
                return Ok(Fate::Pruned);
            }
        }
        self.worker.budget.check()?;
        self.split(solved)
    }

    fn is_pruned(&self) -> bool {
        self.worker.prunes(self.bound)
    }

    /// Narrows the bounds to the node's, and relaxes. `None` if that prunes it.
    fn enter(&mut self, is_warm: bool) -> Result<Option<Solved>, Halt> {
        let domain = &mut self.worker.domain;
        let mut parts = self.node.parts.iter();
        if parts
            .try_for_each(|&(column, limits)| domain.tighten(column, limits, Reason::Branching))
            .is_err()
        {
            return Ok(self.empty());
        }
        self.relax(is_warm)
    }

    fn empty(&mut self) -> Option<Solved> {
        self.bound = f64::INFINITY;
        None
    }

    fn relax(&mut self, is_warm: bool) -> Result<Option<Solved>, Halt> {
        if self.worker.propagate().is_err() {
            return Ok(self.empty());
        }
        if is_warm {
            // The last point shows which planes the new bounds call for.
            let foreseen = rounds::separate(self.worker, None, false);
            rounds::add(self.worker, foreseen);
        }
        let effort = Effort { is_thorough: self.is_thorough, ..EFFORT };
        let solved = rounds::relax(self.worker, effort)?;
        self.bound = self.bound.max(solved.bound);
        Ok((!self.is_pruned()).then_some(solved))
    }

    fn credit_gain(&mut self) {
        let before = self.node.parent.bound;
        if let Some((subject, side, unit)) = self.node.credit.filter(|_| before.is_finite()) {
            let gain = (self.bound - before).clamp(0.0, self.worker.shortfall(before));
            self.notes.add(Lesson::Gain { subject, side, rate: gain / unit });
        }
    }

    /// By reduced costs, and now and then by optimisation. `None` if that prunes the node.
    fn tighten(&mut self, solved: Solved) -> Result<Option<Solved>, Halt> {
        if solved.verdict != Verdict::Optimal {
            return Ok(Some(solved));
        }
        let mut is_open =
            tighten_by_reduced_costs(self.worker).and_then(|()| self.worker.propagate()).is_ok();
        let mark = self.worker.domain.mark();
        if is_open && branch::fractional(self.worker).next().is_none() {
            let eagerness =
                (self.notes.learning.yielded(Extra::Optimisation) / GOOD_YIELD).min(MAX_EAGERNESS);
            let mut extras = Extras { worker: self.worker, notes: self.notes };
            extras.now_and_then(Extra::Optimisation, eagerness * OPTIMISATION_SHARE, |worker| {
                let shrinkage = optimise_candidates(worker)?;
                is_open = shrinkage.is_some();
                Ok(shrinkage.unwrap_or(1.0))
            })?;
        }
        match is_open {
            false => Ok(self.empty()),
            true if self.worker.domain.mark() > mark || self.has_lost_point() => self.relax(true),
            true => Ok(Some(solved)),
        }
    }

    /// Whether the bounds of an integer have moved past the point, so that it could not be split there.
    fn has_lost_point(&self) -> bool {
        let (x, bounds) = (&self.worker.tools.relaxation.x, self.worker.domain.bounds());
        self.worker.common.formulation.integers.iter().any(|&j| bounds[j].nearest(x[j]) != x[j])
    }

    fn split(&mut self, solved: Solved) -> Result<Fate, Halt> {
        let is_unbounded = self.bound == f64::NEG_INFINITY;
        // A node with no bound may yet be empty, which only its violated terms can show.
        let open_side = (is_unbounded && self.node.depth.is_multiple_of(2))
            .then(|| branch::unbounded_factor(self.worker));
        let mut choice = open_side.flatten().map(|column| Choice::untried(self.worker, column));
        if choice.is_none() && solved.verdict != Verdict::NoPoint {
            choice = self.choose()?;
        }
        let blind_splits = if choice.is_some() { 0 } else { self.node.blind_splits + 1 };
        let blind = || match solved.verdict {
            Verdict::Unbounded => branch::unbounded_factor(self.worker),
            _ => branch::widest_factor(self.worker),
        };
        let choice = choice.or_else(|| Some(Choice::untried(self.worker, blind()?)));
        let is_far = is_unbounded && self.is_beyond_reach();
        Ok(match choice {
            _ if self.node.depth >= MAX_DEPTH => Fate::Abandoned(Cause::Stall),
            Some(choice) if blind_splits <= MAX_BLIND_SPLITS && !is_far => {
                Fate::Split(self.children(choice, blind_splits))
            }
            _ if is_unbounded && !self.missing_bounds().is_empty() => {
                Fate::Abandoned(Cause::MissingBounds(self.missing_bounds()))
            }
            _ if solved.verdict == Verdict::NoPoint => Fate::Abandoned(Cause::Breakdown),
            _ => Fate::Abandoned(Cause::Rounding),
        })
    }

    /// Integers come first, since each split of one is progress that ends.
    fn choose(&mut self) -> Result<Option<Choice>, Halt> {
        let choice = branch::choose_integer(self.worker, self.notes, self.bound, self.node.depth)?;
        if choice.is_some() {
            return Ok(choice);
        }
        let is_suspect =
            self.worker.common.formulation.has_integers() && !branch::has_candidates(self.worker);
        if let Some(column) = is_suspect.then(|| branch::suspect_integer(self.worker)).flatten() {
            return Ok(Some(Choice::untried(self.worker, column)));
        }
        let candidates = branch::candidates(self.worker);
        branch::choose_factor(self.worker, self.notes, &candidates, self.bound)
    }

    /// Whether the search has followed a factor so far out that no relaxation can be resolved there.
    fn is_beyond_reach(&self) -> bool {
        let factors = &self.worker.domain.bounds()[..self.worker.common.formulation.factors()];
        self.node.parts.iter().any(|&(column, _)| branch::is_far(factors[column]))
    }

    /// The sides of the block's variables that are infinite at the root.
    fn missing_bounds(&self) -> Vec<Constraint> {
        let common = self.worker.common;
        let sides = common.bounds[..common.formulation.variables].iter().enumerate().flat_map(
            |(i, bounds)| {
                [(bounds.lower, Constraint::Lower(i)), (bounds.upper, Constraint::Upper(i))]
            },
        );
        sides.filter(|side| side.0.is_infinite()).map(|side| side.1).collect()
    }

    fn children(&mut self, choice: Choice, blind_splits: u32) -> [(f64, Node); 2] {
        self.worker.tools.relaxation.age(MAX_AGE, &self.worker.common.formulation);
        let (worker, node) = (&*self.worker, self.node);
        let bounds = worker.domain.bounds().iter().copied().enumerate();
        let mut split: Vec<usize> =
            node.parent.split.iter().copied().chain(node.parts.iter().map(|part| part.0)).collect();
        split.sort_unstable();
        split.dedup();
        let parent = Arc::new(Parent {
            bounds: bounds
                .filter(|&(column, bounds)| bounds != worker.common.bounds[column])
                .collect(),
            split,
            basis: worker.tools.relaxation.save(),
            bound: self.bound,
        });
        let mut children = [0, 1].map(|side| {
            let is_untried = choice.bounds[side] == f64::NEG_INFINITY && choice.units[side] > 0.0;
            let credit = is_untried.then_some((choice.subject, side, choice.units[side]));
            let parts = vec![choice.parts[side]];
            let child =
                Node { parent: parent.clone(), parts, credit, depth: node.depth + 1, blind_splits };
            (self.bound.max(choice.bounds[side]), child)
        });
        // The child with the lower bound is the likelier to hold a good point, and so is the nearer.
        let distance = |side: usize| {
            let ((column, limits), x) = (choice.parts[side], &worker.tools.relaxation.x);
            (limits.nearest(x[column]) - x[column]).abs()
        };
        if (children[0].0, distance(0)) < (children[1].0, distance(1)) {
            children.reverse();
        }
        children
    }
}

/// The mean share that optimisation takes off the widths of the worst factors; `None` for an empty node.
fn optimise_candidates(worker: &mut Worker) -> Result<Option<f64>, Halt> {
    let mut candidates = branch::candidates(worker);
    candidates.sort_by(|a, b| b.violation.total_cmp(&a.violation));
    let columns: Vec<usize> =
        candidates.iter().take(MAX_OPTIMISED).map(|worst| worst.column).collect();
    let before = worker.domain.bounds().to_vec();
    let is_open = tighten_by_optimisation(worker, &columns, u64::MAX, None)?;
    Ok(is_open.then(|| shrinkage(&before, worker.domain.bounds(), &columns)))
}
