//! Threads that work on one [`Frontier`].

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use quadric_core::{Budget, Gap, Observer, Stop};

use crate::frontier::{Frontier, Quota};
use crate::{Brancher, Tree};

/// The window never holds more nodes than this, so more threads would idle.
const MAX_THREADS: usize = 256;
/// Keeps the count of nodes far from overflow.
const MAX_DIVE: u64 = 1 << 32;

/// The settings of a [`search`]. The default is the default gap on one thread.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    gap: Gap,
    threads: usize,
    quota: Quota,
    observer: Option<&'a dyn Observer>,
}

impl<'a> Options<'a> {
    /// Sets how close the bound must come to the best value.
    #[must_use]
    pub fn with_gap(self, gap: Gap) -> Self {
        Self { gap, ..self }
    }

    /// Sets the number of threads, the caller's among them.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Hands out no more nodes once [`Tree::work`] reaches `work`. That counts as a step limit.
    #[must_use]
    pub fn with_work(self, work: u64) -> Self {
        Self { quota: Quota { work, ..self.quota }, ..self }
    }

    /// Lets one expansion dive through so many nodes. The default is 1.
    #[must_use]
    pub fn with_dive(self, nodes: u64) -> Self {
        Self { quota: Quota { dive: nodes.clamp(1, MAX_DIVE), ..self.quota }, ..self }
    }

    /// Reports progress after every node.
    #[must_use]
    pub fn with_observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer: Some(observer), ..self }
    }
}

/// Expands the node of lowest bound until the gap closes, no node is left, or the budget ends.
///
/// Returns the limit that ended the search with the gap still open, if one did. A step is a node,
/// and those of earlier searches of this tree count.
pub fn search<B: Brancher>(
    brancher: &B,
    tree: &mut Tree<B::Node, B::Point>,
    options: &Options,
    budget: &Budget,
) -> Option<Stop> {
    let frontier = Frontier::new(brancher, tree, options.gap, options.quota, budget);
    let state = State { frontier, abandoned: false };
    let crew = Crew {
        brancher,
        observer: options.observer,
        state: Mutex::new(state),
        changed: Condvar::new(),
    };
    // Many searches end at the root, and need no threads.
    crew.step();
    if !crew.lock().frontier.is_done() {
        thread::scope(|scope| {
            for _ in 1..options.threads.min(MAX_THREADS) {
                // If the system refuses a thread, the others do its share.
                drop(thread::Builder::new().spawn_scoped(scope, || crew.work()));
            }
            crew.work();
        });
    }
    crew.state.into_inner().unwrap_or_else(PoisonError::into_inner).frontier.stop()
}

struct State<'a, B: Brancher> {
    frontier: Frontier<'a, B>,
    /// A thread panicked in the caller's code, so its node will never be completed.
    abandoned: bool,
}

struct Crew<'a, B: Brancher> {
    brancher: &'a B,
    observer: Option<&'a dyn Observer>,
    state: Mutex<State<'a, B>>,
    changed: Condvar,
}

impl<'a, B: Brancher> Crew<'a, B> {
    fn lock(&self) -> MutexGuard<'_, State<'a, B>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| while self.step() {})) {
            self.lock().abandoned = true;
            self.changed.notify_all();
            resume_unwind(panic);
        }
    }

    /// Waits for a node and expands it; false when the search is over.
    fn step(&self) -> bool {
        let mut state = self.lock();
        let (node, visit) = loop {
            if state.abandoned || state.frontier.is_done() {
                return false;
            }
            match state.frontier.claim() {
                Some(claimed) => break claimed,
                None => state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            }
        };
        drop(state);
        let expansion = self.brancher.expand(&node, &visit);
        let mut state = self.lock();
        state.frontier.complete(visit.number, expansion);
        if let Some(observer) = self.observer {
            observer.observe(&state.frontier.progress());
        }
        self.changed.notify_all();
        true
    }
}
