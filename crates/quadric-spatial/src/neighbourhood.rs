//! A short search with most integers fixed: where the relaxation agrees with the best point (Danna,
//! Rothberg and Le Pape 2005), where it is whole (Berthold 2014), or on a random part of the best point.

use std::ops::Range;
use std::sync::Arc;

use quadric_method::{Halt, Work};
use rand::RngExt;

use crate::branch::Part;
use crate::interval::{Span, WHOLE_TOLERANCE, between};
use crate::learning::{Learning, Notes};
use crate::node::{Node, Parent};
use crate::solve::{Fate, NodeSolver};
use crate::worker::Worker;

/// The search ends after so many nodes, whatever work is left.
const MAX_NODES: usize = 500;

/// A search that fixes at random fixes a share in this range.
const KEPT: Range<f64> = 0.5..0.95;

/// It starts from the relaxation of the `root`.
pub(crate) fn search(
    worker: &mut Worker,
    learning: &Learning,
    root: &Arc<Parent>,
    work: Work,
) -> Result<(), Halt> {
    let start = Node::within(root, fixings(worker));
    let limit = worker.work() + work;
    let notes = &mut Notes { learning: learning.clone(), lessons: Vec::new() };
    notes.learning.is_hurried = true;
    worker.aside(|worker| {
        let (mut stack, mut is_warm) = (vec![(root.bound, start)], false);
        for _ in 0..MAX_NODES {
            let Some((bound, node)) = stack.pop().filter(|_| worker.work() < limit) else { break };
            let is_at_parent = std::mem::take(&mut is_warm);
            if !worker.prunes(bound) {
                let solver = NodeSolver { worker, notes, node: &node, is_thorough: false, bound };
                if let Fate::Split(children) = solver.solve(is_at_parent).1? {
                    stack.extend(children);
                    is_warm = true;
                }
            }
        }
        Ok(())
    })
}

fn fixings(worker: &mut Worker) -> Vec<Part> {
    let (common, best) = (worker.common, worker.incumbent().map(<[f64]>::to_vec));
    let (x, integers) = (&worker.tools.relaxation.x, common.formulation.integers.iter().copied());
    // The root's bounds may have left the best point behind, since they are for better ones.
    let fixed = |column: usize, value: f64| (column, common.bounds[column].nearest(value).into());
    let Some(best) = best else {
        let rounded =
            |j: usize| between((x[j] + WHOLE_TOLERANCE).floor(), (x[j] - WHOLE_TOLERANCE).ceil());
        let kept = worker.rng.random_range(KEPT);
        return integers
            .filter(|_| worker.rng.random_bool(kept))
            .map(|j| (j, rounded(j)))
            .collect();
    };
    let (is_guided, kept) = (worker.rng.random_bool(0.5), worker.rng.random_range(KEPT));
    let mut is_fixed = |j: usize| match is_guided {
        true => (x[j] - best[j]).abs() < WHOLE_TOLERANCE,
        // What is zero stays free, so that something can take the place of what is let go.
        false => best[j] != 0.0 && worker.rng.random_bool(kept),
    };
    integers.filter(|&j| is_fixed(j)).map(|j| fixed(j, best[j])).collect()
}
