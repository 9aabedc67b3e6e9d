//! What a search knows: the nodes still open, the bound of those closed, and the best point.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

pub(crate) struct Open<Node> {
    pub bound: f64,
    serial: u64,
    /// Shared with the thread that expands it, so that the tree is whole at every moment.
    pub node: Arc<Node>,
}

impl<Node> Ord for Open<Node> {
    /// The lowest bound is greatest; among equals the newest, which dives towards a point.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.serial.cmp(&other.serial))
    }
}

impl<Node> PartialOrd for Open<Node> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Node> PartialEq for Open<Node> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<Node> Eq for Open<Node> {}

/// The state of a search. It can be searched in instalments, and taken apart and rebuilt.
pub struct Tree<Node, Point> {
    pub(crate) waiting: BinaryHeap<Open<Node>>,
    /// The nodes being expanded, in the order of issue.
    pub(crate) issued: VecDeque<Open<Node>>,
    pub(crate) expanded: u64,
    pub(crate) work: u64,
    created: u64,
    closed_bound: f64,
    best: Option<(f64, Point)>,
}

impl<Node, Point> Default for Tree<Node, Point> {
    /// A tree that covers nothing yet.
    fn default() -> Self {
        Self {
            waiting: BinaryHeap::new(),
            issued: VecDeque::new(),
            expanded: 0,
            work: 0,
            created: 0,
            closed_bound: f64::INFINITY,
            best: None,
        }
    }
}

impl<Node, Point> Tree<Node, Point> {
    /// The start of a search about which nothing is known.
    pub fn new(root: Node) -> Self {
        let mut tree = Self::default();
        tree.add_open(f64::NEG_INFINITY, root);
        tree
    }

    /// Adds a node on which the objective is at least `bound`. A NaN proves nothing.
    pub fn add_open(&mut self, bound: f64, node: Node) {
        let bound = bound.max(f64::NEG_INFINITY);
        self.waiting.push(Open { bound, serial: self.created, node: Arc::new(node) });
        self.created += 1;
    }

    /// Adds a part that is not to be searched, on which the objective is at least `bound`.
    pub fn add_closed(&mut self, bound: f64) {
        self.closed_bound = self.closed_bound.min(bound.max(f64::NEG_INFINITY));
    }

    /// Keeps a feasible point if its value is the best so far.
    pub fn offer(&mut self, value: f64, point: Point) {
        if value < self.best_value() {
            self.best = Some((value, point));
        }
    }

    /// The open nodes with their bounds, in no particular order.
    pub fn open(&self) -> impl Iterator<Item = (f64, &Node)> {
        self.issued.iter().chain(&self.waiting).map(|open| (open.bound, &*open.node))
    }

    /// The least bound of the parts that are closed; infinity if there are none.
    pub fn closed_bound(&self) -> f64 {
        self.closed_bound
    }

    /// No point is lower. Infinity proves that there is no point at all.
    pub fn bound(&self) -> f64 {
        let open = self.issued.iter().chain(self.waiting.peek()).map(|open| open.bound);
        open.fold(self.closed_bound.min(self.best_value()), f64::min)
    }

    /// The best value found, and its point.
    pub fn best(&self) -> Option<&(f64, Point)> {
        self.best.as_ref()
    }

    /// Nodes expanded, but for those that the clock or a cancellation cut short.
    pub fn nodes(&self) -> u64 {
        self.expanded
    }

    /// The work that the expansions have reported.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub(crate) fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(value, _)| *value)
    }
}
