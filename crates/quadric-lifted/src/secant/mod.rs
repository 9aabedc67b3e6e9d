//! Branch and bound with linear relaxations, for a concave sum of squares on a polytope (Falk and
//! Soland 1969). A node costs a small part of a semidefinite one, so a short search is tried first.

mod polytope;
mod relaxation;

use quadric_core::{Budget, Gap};
use quadric_model::Model;

use crate::points::Finder;
use quadric_core::halt::Halt;
use quadric_proof::{Branching, Factor, Lagrangian, Name, NodeBound, Recorder};
use quadric_region::enclosure::Enclosed;
use relaxation::{Limits, Secants};

/// For each variable, and in all: about the time of one semidefinite root.
const NODES_PER_VARIABLE: usize = 400;
const MAX_NODES: usize = 30_000;
/// A slab that has been split so often is as narrow as rounding.
const MAX_DEPTH: usize = 1000;
/// A slab is split at the point, which the children's secants then meet, but not this near an end.
const MIN_SHARE: f64 = 0.1;
/// Aiming this share of the gap past the cutoff leaves room for the rounding.
const MARGIN: f64 = 0.01;

struct Node {
    limits: Limits,
    depth: usize,
    name: Name,
}

/// A bound that closes the gap to the finder's best value, if the model is of this kind and the
/// search ends in time.
pub(crate) fn search(
    model: &Model,
    enclosed: &Enclosed,
    finder: &mut Finder,
    gap: Gap,
    budget: &Budget,
    proof: Recorder,
) -> Result<Option<f64>, Halt> {
    let secants = finder.best_value.is_finite().then(|| Secants::new(model, enclosed));
    let Some((mut secants, limits)) = secants.flatten() else { return Ok(None) };
    let reduced = &enclosed.reduced;
    let (mut open, mut least) =
        (vec![Node { limits, depth: 0, name: enclosed.entry.root }], f64::INFINITY);
    for _ in 0..MAX_NODES.min(NODES_PER_VARIABLE * reduced.frame.dimension()) {
        budget.check()?;
        let Some(node) = open.pop() else { return Ok(Some(least)) };
        let aim = (1.0 - MARGIN) * gap.cutoff(finder.best_value) + MARGIN * finder.best_value;
        let (dual, is_feasible) =
            secants.relax(&node.limits, reduced.program_bound(aim), budget)?;
        if is_feasible {
            finder.offer(&secants.polytope.z, secants.value());
        }
        let bound = reduced.model_bound(dual.level + dual.curvature * enclosed.trace_bound);
        if gap.is_closed(finder.best_value, bound) {
            least = least.min(bound);
            proof.bound(|| {
                let (level, curvature) = (reduced.unit * dual.level, reduced.unit * dual.curvature);
                let multiples = secants.multiples(&node.limits, reduced.unit);
                let lagrangian = Lagrangian { level, curvature, multiples };
                NodeBound { node: node.name, value: bound, lagrangian }
            });
            continue;
        }
        let axis = secants.worst_axis(&node.limits).filter(|_| node.depth < MAX_DEPTH);
        let Some(axis) = axis else { break };
        open.extend(split(node, axis, &secants, proof));
    }
    Ok(None)
}

/// The smaller child has the closer secant, and comes last so that it is searched first.
fn split(node: Node, axis: usize, secants: &Secants, proof: Recorder) -> [Node; 2] {
    let [low, high] = node.limits.ends[axis];
    let share =
        ((secants.polytope.values[axis] - low) / (high - low)).clamp(MIN_SHARE, 1.0 - MIN_SHARE);
    let cut = low + share * (high - low);
    if proof.is_recording() {
        let form = [&[-cut], secants.polytope.axis(axis)].concat();
        proof.branching(node.name, || Branching::Split(&form));
    }
    let child = |mut limits: Limits, side: usize| {
        (limits.ends[axis][side], limits.forms[axis][side]) =
            (cut, Some(Factor::Branch(node.depth)));
        Node { limits, depth: node.depth + 1, name: node.name.child(side) }
    };
    let (above, below) = (child(node.limits.clone(), 0), child(node.limits, 1));
    if share < 0.5 { [above, below] } else { [below, above] }
}
