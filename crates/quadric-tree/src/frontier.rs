//! The state of a search, and the order of events that makes it reproducible.
//!
//! Nodes are issued into a window and their results are merged in the order of issue. A node is
//! issued only when the window has room, and the window's width depends on the tree alone. So
//! every choice is the same however many threads work on the window, and whichever finishes first.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use quadric_core::{Budget, Gap, Progress, Stop};

use crate::{Expansion, Outcome, Visit};

/// The window holds half the waiting nodes, within these limits. A node in the window does not
/// learn of better points, so width costs some pruning; it buys busy threads.
const WINDOW: std::ops::RangeInclusive<usize> = 8..=256;

struct Waiting<Node> {
    bound: f64,
    serial: u64,
    node: Node,
}

impl<Node> Ord for Waiting<Node> {
    /// The lowest bound is greatest; among equals the newest, which dives towards a point.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.serial.cmp(&other.serial))
    }
}

impl<Node> PartialOrd for Waiting<Node> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Node> PartialEq for Waiting<Node> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<Node> Eq for Waiting<Node> {}

struct Slot<Node, Point> {
    bound: f64,
    result: Option<Expansion<Node, Point>>,
}

pub(crate) struct Frontier<'a, Node, Point> {
    gap: Gap,
    budget: &'a Budget,
    waiting: BinaryHeap<Waiting<Node>>,
    created: u64,
    /// Issued nodes that no thread has taken yet.
    unclaimed: VecDeque<(Node, Visit<'a>)>,
    window: VecDeque<Slot<Node, Point>>,
    merged: u64,
    /// Of those merged, the nodes that the clock or a cancellation did not cut short.
    expanded: u64,
    /// The least bound of the leaves.
    leaf_bound: f64,
    best: Option<(f64, Point)>,
    stop: Option<Stop>,
}

impl<'a, Node, Point> Frontier<'a, Node, Point> {
    pub fn new(start: Expansion<Node, Point>, gap: Gap, budget: &'a Budget) -> Self {
        let mut frontier = Self {
            gap,
            budget,
            waiting: BinaryHeap::new(),
            created: 0,
            unclaimed: VecDeque::new(),
            window: VecDeque::new(),
            merged: 0,
            expanded: 0,
            leaf_bound: f64::INFINITY,
            best: None,
            stop: None,
        };
        frontier.merge(f64::NEG_INFINITY, start);
        frontier.issue();
        frontier
    }

    /// The next node to expand, if one is ready.
    pub fn claim(&mut self) -> Option<(Node, Visit<'a>)> {
        self.unclaimed.pop_front()
    }

    pub fn is_done(&self) -> bool {
        self.window.is_empty()
    }

    /// Records the result of node `number`, and merges all results whose turn has come.
    pub fn complete(&mut self, number: u64, expansion: Expansion<Node, Point>) {
        self.window[(number - self.merged) as usize].result = Some(expansion);
        while let Some(Slot { bound, result }) = self.window.front_mut() {
            let (bound, Some(expansion)) = (*bound, result.take()) else { break };
            self.window.pop_front();
            self.merged += 1;
            self.expanded += u64::from(self.budget.check().is_ok());
            self.merge(bound, expansion);
            self.issue();
        }
    }

    fn merge(&mut self, inherited: f64, expansion: Expansion<Node, Point>) {
        if let Some(point) = expansion.point.filter(|(value, _)| *value < self.best_value()) {
            self.best = Some(point);
        }
        // `max` ignores a NaN, so a failed bound proves nothing.
        let bound = inherited.max(expansion.bound);
        if expansion.children.is_empty() {
            self.leaf_bound = self.leaf_bound.min(bound);
        }
        for node in expansion.children {
            self.waiting.push(Waiting { bound, serial: self.created, node });
            self.created += 1;
        }
    }

    fn issue(&mut self) {
        let best = self.best_value();
        let width = (self.waiting.len() / 2).clamp(*WINDOW.start(), *WINDOW.end());
        while self.window.len() < width
            && self.waiting.peek().is_some_and(|next| !self.gap.is_closed(best, next.bound))
        {
            let number = self.merged + self.window.len() as u64;
            self.stop = self.budget.check_steps(number).err();
            if self.stop.is_some() {
                return;
            }
            let Some(Waiting { bound, node, .. }) = self.waiting.pop() else { return };
            let visit = Visit { number, bound, best, gap: self.gap, budget: self.budget };
            self.unclaimed.push_back((node, visit));
            self.window.push_back(Slot { bound, result: None });
        }
    }

    fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(value, _)| *value)
    }

    fn bound(&self) -> f64 {
        let open = self.waiting.peek().map(|next| next.bound);
        let issued = self.window.iter().map(|slot| slot.bound);
        issued.chain(open).fold(self.leaf_bound.min(self.best_value()), f64::min)
    }

    pub fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        progress.steps = self.expanded;
        progress.open = (self.waiting.len() + self.window.len()) as u64;
        progress.objective = self.best.as_ref().map(|(value, _)| *value);
        progress.bound = Some(self.bound()).filter(|bound| bound.is_finite());
        progress.elapsed = self.budget.elapsed();
        progress
    }

    pub fn into_outcome(self) -> Outcome<Point> {
        let bound = self.bound();
        let stop = self.stop.filter(|_| !self.gap.is_closed(self.best_value(), bound));
        Outcome { best: self.best, bound, nodes: self.expanded, stop }
    }
}
