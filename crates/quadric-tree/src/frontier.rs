//! The order of events that makes a search reproducible.
//!
//! Nodes are issued into a window and their results are merged in the order of issue. A node is
//! issued only when the window has room, and the window's width depends on the tree alone. So
//! every choice is the same however many threads work on the window, and whichever finishes first.

use std::collections::VecDeque;
use std::sync::Arc;

use quadric_core::{Budget, Gap, Progress, Stop};

use crate::{Brancher, Expansion, Tree, Visit};

/// The window holds half the waiting nodes, within these limits. A node in the window does not
/// learn of better points, so width costs some pruning; it buys busy threads.
const WINDOW: std::ops::RangeInclusive<usize> = 8..=256;

/// How much a search and each of its visits may do.
#[derive(Clone, Copy)]
pub(crate) struct Quota {
    /// The tree's work at which no more nodes are issued.
    pub work: u64,
    /// The nodes of one dive.
    pub dive: u64,
}

impl Default for Quota {
    fn default() -> Self {
        Self { work: u64::MAX, dive: 1 }
    }
}

/// An issued node.
struct Slot<B: Brancher> {
    nodes_allowed: u64,
    result: Option<Expansion<B::Node, B::Point>>,
}

pub(crate) struct Frontier<'a, B: Brancher> {
    brancher: &'a B,
    tree: &'a mut Tree<B::Node, B::Point>,
    gap: Gap,
    budget: &'a Budget,
    /// Issued nodes that no thread has taken yet.
    unclaimed: VecDeque<(Arc<B::Node>, Visit<'a>)>,
    results: VecDeque<Slot<B>>,
    /// The number of the first of them.
    merged: u64,
    quota: Quota,
    /// The nodes that are solved, and those that issued visits may yet solve.
    committed: u64,
    /// The memory that the open nodes take.
    bytes: usize,
    stop: Option<Stop>,
}

impl<'a, B: Brancher> Frontier<'a, B> {
    pub fn new(
        brancher: &'a B,
        tree: &'a mut Tree<B::Node, B::Point>,
        gap: Gap,
        quota: Quota,
        budget: &'a Budget,
    ) -> Self {
        // A search that panicked may have left nodes issued.
        tree.waiting.extend(tree.issued.drain(..));
        let mut frontier = Self {
            bytes: tree.open().map(|(_, node)| brancher.size(node)).sum(),
            merged: tree.expanded,
            committed: tree.expanded,
            quota,
            brancher,
            tree,
            gap,
            budget,
            unclaimed: VecDeque::new(),
            results: VecDeque::new(),
            stop: None,
        };
        frontier.issue();
        frontier
    }

    /// The next node to expand, if one is ready.
    pub fn claim(&mut self) -> Option<(Arc<B::Node>, Visit<'a>)> {
        self.unclaimed.pop_front()
    }

    pub fn is_done(&self) -> bool {
        self.results.is_empty()
    }

    /// Records the result of node `number`, and merges all results whose turn has come.
    pub fn complete(&mut self, number: u64, expansion: Expansion<B::Node, B::Point>) {
        self.results[(number - self.merged) as usize].result = Some(expansion);
        while let Some(expansion) = self.results.front_mut().and_then(|slot| slot.result.take()) {
            let allowed = self.results.pop_front().map_or(0, |slot| slot.nodes_allowed);
            self.committed = self.committed - allowed + expansion.nodes;
            self.merge(expansion);
            self.issue();
        }
        self.brancher.review(self.tree);
    }

    fn merge(&mut self, expansion: Expansion<B::Node, B::Point>) {
        let Some(parent) = self.tree.issued.pop_front() else { return };
        self.brancher.merged(self.merged);
        self.merged += 1;
        self.tree.expanded += expansion.nodes.saturating_sub(self.budget.check().is_err().into());
        self.tree.work = self.tree.work.saturating_add(expansion.work);
        self.bytes = self.bytes.saturating_sub(self.brancher.size(&parent.node));
        if let Some((value, point)) = expansion.point {
            self.tree.offer(value, point);
        }
        // `max` ignores a NaN, so a failed bound proves nothing.
        let bound = parent.bound.max(expansion.bound);
        match expansion.closed {
            Some(closed) => self.tree.add_closed(bound.max(closed)),
            None if expansion.children.is_empty() => self.tree.add_closed(bound),
            None => {}
        }
        for (own, node) in expansion.children {
            self.bytes = self.bytes.saturating_add(self.brancher.size(&node));
            self.tree.add_open(bound.max(own), node);
        }
    }

    fn issue(&mut self) {
        let best = self.tree.best_value();
        let width = (self.tree.waiting.len() / 2).clamp(*WINDOW.start(), *WINDOW.end());
        while self.results.len() < width
            && self.tree.waiting.peek().is_some_and(|next| !self.gap.is_closed(best, next.bound))
        {
            let number = self.merged + self.results.len() as u64;
            self.stop = self.check_limits().err();
            if self.stop.is_some() {
                return;
            }
            let Some(open) = self.tree.waiting.pop() else { return };
            let left = self.budget.remaining(self.committed).steps().unwrap_or(u64::MAX);
            let (nodes, gap, budget) = (self.quota.dive.min(left), self.gap, self.budget);
            let visit = Visit { number, bound: open.bound, best, gap, nodes, budget };
            self.committed += nodes;
            self.brancher.issued(number);
            self.unclaimed.push_back((open.node.clone(), visit));
            self.tree.issued.push_back(open);
            self.results.push_back(Slot { nodes_allowed: nodes, result: None });
        }
    }

    fn check_limits(&self) -> Result<(), Stop> {
        self.budget.check_steps(self.committed)?;
        self.budget.check_memory(self.bytes)?;
        if self.tree.work < self.quota.work { Ok(()) } else { Err(Stop::StepLimit) }
    }

    pub fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        progress.steps = self.tree.expanded;
        progress.open = (self.tree.waiting.len() + self.results.len()) as u64;
        progress.objective = self.tree.best().map(|(value, _)| *value);
        progress.bound = Some(self.tree.bound()).filter(|bound| bound.is_finite());
        progress.elapsed = self.budget.elapsed();
        progress
    }

    /// The limit that ended the search with the gap still open, if one did.
    pub fn stop(&self) -> Option<Stop> {
        self.stop.filter(|_| !self.gap.is_closed(self.tree.best_value(), self.tree.bound()))
    }
}
