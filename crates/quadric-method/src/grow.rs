//! One turn of a tree search.

use quadric_core::halt::Halt;
use quadric_core::{Progress, Stop};
use quadric_presolve::Point;
use quadric_tree::{Brancher, Options, Tree, search};

use crate::knowledge::Knowledge;
use crate::turn::Turn;

/// Searches `tree` for a turn, in dives of up to `dive` nodes, and trades points with `known`.
/// The bound is left in the tree. True if the search is over.
pub fn grow<B: Brancher<Point = Point>>(
    brancher: &B,
    tree: &mut Tree<B::Node, Point>,
    dive: u64,
    turn: &Turn,
    known: &mut Knowledge,
) -> Result<bool, Halt> {
    known.best().inspect(|&point| tree.offer(point.value, point.clone()));
    let observer = |progress: &Progress| (turn.report)(progress);
    let options = Options::default()
        .with_gap(turn.gap)
        .with_threads(turn.threads)
        .with_dive(dive)
        .with_work(tree.work().saturating_add(turn.work))
        .with_observer(&observer);
    let steps = turn.budget.remaining(0).steps().unwrap_or(u64::MAX).saturating_add(tree.nodes());
    let stop = search(brancher, tree, &options, &turn.budget.with_steps(steps));
    known.offer(tree.best().map(|(_, point)| point.clone()));
    match stop {
        None => Ok(true),
        Some(Stop::StepLimit) if tree.nodes() < steps => Ok(false),
        Some(stop) => Err(stop.into()),
    }
}
