//! The search, as the tree sees it. One visit dives through a few nodes, each from its parent's basis.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use quadric_method::{Abandoned, Cause, Halt, Point, Work};
use quadric_tree::{Expansion, Visit};
use rand::RngExt;

use crate::extras::{ROUNDING_RATIO, gain, point_share};
use crate::learning::{Extra, Learning, Lesson, Notes};
use crate::neighbourhood;
use crate::node::{Node, Parent, SearchTree};
use crate::solve::{Fate, NodeSolver};
use crate::worker::{Common, Tools, Worker};

/// The nodes of a dive. A longer one saves little more, and learns of other dives' points later.
pub(crate) const DIVE_NODES: u64 = 32;
/// A dive also ends after this much work, so that turns and the time between saves stay short.
const DIVE_WORK: Work = 20_000_000;
/// It leaves a node open whose bound has closed this share of the shortfall that the dive began with.
const DIVE_SHARE: f64 = 0.5;

/// The search of a neighbourhood may take the work of so many nodes.
const NEIGHBOURHOOD_NODES: Work = 200;
/// Once so many nodes have been given up, there is no proof to be had.
const MAX_ABANDONED: u32 = 100;

/// What outlives a turn.
pub(crate) struct Shared<'a> {
    learning: Arc<Learning>,
    /// For each visit under way: what was known when it was issued, and later what it has learnt.
    visits: HashMap<u64, (Arc<Learning>, Vec<Lesson>)>,
    idle_tools: Vec<Tools<'a>>,
}

impl Shared<'_> {
    pub fn new(learning: Learning) -> Mutex<Self> {
        Mutex::new(Self {
            learning: Arc::new(learning),
            visits: HashMap::new(),
            idle_tools: Vec::new(),
        })
    }

    /// Between turns, takes a point from elsewhere.
    pub fn offer(&mut self, point: &Point) {
        Arc::make_mut(&mut self.learning).take(Lesson::Point(Arc::new(point.clone())));
    }
}

pub(crate) struct Diver<'a, 'b> {
    pub common: &'a Common<'b>,
    pub shared: &'a Mutex<Shared<'b>>,
    pub root: &'a Arc<Parent>,
    pub abandoned: &'a Abandoned,
    pub is_thorough: bool,
    pub review: &'a (dyn Fn(&SearchTree) + Sync),
}

impl<'b> Diver<'_, 'b> {
    fn shared(&self) -> MutexGuard<'_, Shared<'b>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the nodes that are left open, the bound on the rest, and the count of nodes solved.
    fn dive(
        &self,
        worker: &mut Worker,
        notes: &mut Notes,
        start: &Node,
        visit: &Visit,
    ) -> (Vec<(f64, Node)>, f64, u64) {
        // The first dives are short, so that the next have pseudocosts to go by.
        let allowed = visit.nodes.min(1 + visit.number / 2);
        let (mut stack, mut open) = (vec![(visit.bound, start.clone())], Vec::new());
        let (mut closed, mut nodes, mut is_at_parent) = (f64::INFINITY, 0, false);
        while let Some((bound, node)) = stack.pop() {
            let is_lagging = worker.best_value.is_finite()
                && bound - visit.bound > DIVE_SHARE * worker.shortfall(visit.bound);
            let is_spent =
                nodes >= allowed || worker.work() >= DIVE_WORK || worker.budget.check().is_err();
            let is_warm = std::mem::take(&mut is_at_parent);
            if worker.prunes(bound) {
                closed = closed.min(bound);
            } else if is_spent || is_lagging {
                open.push((bound, node));
            } else {
                nodes += 1;
                let solver =
                    NodeSolver { worker, notes, node: &node, is_thorough: self.is_thorough, bound };
                match solver.solve(is_warm) {
                    (bound, Ok(Fate::Pruned)) => closed = closed.min(bound),
                    (_, Ok(Fate::Split(children))) => {
                        stack.extend(children);
                        is_at_parent = true;
                    }
                    (bound, Err(Halt::Stopped(_))) => open.push((bound, node)),
                    (bound, fate) => {
                        closed = closed.min(bound);
                        notes.add(Lesson::Abandoned(bound));
                        self.abandoned.add(
                            bound,
                            if let Ok(Fate::Abandoned(cause)) = fate {
                                cause
                            } else {
                                Cause::Breakdown
                            },
                        );
                    }
                }
            }
        }
        (open, worker.raised(closed).min(worker.domain.dropped), nodes)
    }

    /// Now and then, searches around the point of the node that was solved last.
    fn search_around(&self, worker: &mut Worker, notes: &mut Notes, nodes: u64) {
        let share = ROUNDING_RATIO * point_share(worker, notes, Extra::Neighbourhood);
        let work = NEIGHBOURHOOD_NODES * notes.learning.plain_work();
        if worker.rng.random::<f64>()
            < nodes as f64 * notes.learning.chance_of_long(Extra::Neighbourhood, share, work)
        {
            let before = worker.work();
            let yielded = gain(worker, |worker| {
                neighbourhood::search(worker, &notes.learning, self.root, work)
            });
            let (work, yielded) = (worker.work() - before, yielded.unwrap_or(0.0));
            notes.add(Lesson::Spent { extra: Extra::Neighbourhood, work, yielded });
        }
    }
}

impl quadric_tree::Brancher for Diver<'_, '_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: &Node, visit: &Visit) -> Expansion<Node, Point> {
        let known = self.shared().visits.get(&visit.number).map(|visit| visit.0.clone());
        let Some(known) =
            known.filter(|known| !known.is_boundless && known.abandoned < MAX_ABANDONED)
        else {
            return Expansion::new(visit.bound);
        };
        let mut notes = Notes { learning: Learning::clone(&known), lessons: Vec::new() };
        let idle = self.shared().idle_tools.pop();
        let mut tools = idle.unwrap_or_else(|| Tools::new(self.common.block.model()));
        let mut worker = Worker::new(
            self.common,
            &mut tools,
            (visit.gap, visit.budget),
            visit.best,
            visit.number,
        );
        worker.known = known.best.clone();
        let (open, closed, nodes) = self.dive(&mut worker, &mut notes, node, visit);
        if self.common.formulation.has_integers() {
            self.search_around(&mut worker, &mut notes, nodes);
        }
        let expansion = Expansion::new(visit.bound)
            .with_parts(open, closed)
            .with_nodes(nodes)
            .with_work(worker.work());
        let best = worker.best;
        notes.lessons.extend(best.clone().map(|point| Lesson::Point(Arc::new(point))));

        let mut shared = self.shared();
        shared.idle_tools.push(tools);
        shared.visits.insert(visit.number, (known, notes.lessons));
        match best {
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

    fn issued(&self, number: u64) {
        let shared = &mut *self.shared();
        shared.visits.insert(number, (shared.learning.clone(), Vec::new()));
    }

    fn merged(&self, number: u64) {
        let shared = &mut *self.shared();
        let lessons = shared.visits.remove(&number).map(|visit| visit.1).unwrap_or_default();
        let learning = Arc::make_mut(&mut shared.learning);
        lessons.into_iter().for_each(|lesson| learning.take(lesson));
    }
}
