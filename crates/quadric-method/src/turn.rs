use quadric_core::{Budget, Gap, Progress};
use quadric_presolve::Point;

use crate::frontier::Frontier;

/// A count of operations, each of about a nanosecond. Unlike time, it depends neither on the
/// threads nor on the load.
pub type Work = u64;

/// What a search is to reach, and with what.
#[derive(Clone, Copy)]
pub struct Turn<'a> {
    pub gap: Gap,
    pub threads: usize,
    pub work: Work,
    /// Its steps are the nodes that are left, and its memory is for the open nodes.
    pub budget: &'a Budget,
    /// Hears of the search's own progress.
    pub report: &'a (dyn Fn(&Progress) + Sync),
    /// Is offered the search's state between nodes, and seldom asks for it.
    pub save: &'a (dyn Fn(&dyn Fn() -> Snapshot) + Sync),
}

impl<'a> Turn<'a> {
    /// To the end, on one thread, with nobody listening.
    pub fn new(gap: Gap, budget: &'a Budget) -> Self {
        Self { gap, threads: 1, work: Work::MAX, budget, report: &|_| {}, save: &|_| {} }
    }
}

/// A search in the middle of a turn.
pub struct Snapshot {
    pub best: Option<Point>,
    pub bound: f64,
    pub open: Option<Frontier>,
}
