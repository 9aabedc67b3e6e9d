//! What the certificate is told of a node: its branching, and the multipliers behind its bound.

use quadric_core::halt::Halt;
use quadric_proof::{Branching, Factor, Lagrangian, Multiples, NodeBound, Recorder};
use quadric_region::enclosure::matrix::size;
use quadric_region::enclosure::{Enclosed, Reduced};
use quadric_sdp::{Relaxation, Solution};

use super::face::Face;
use super::forms::Forms;
use super::node::{Cut, Node, SearchTree};

/// Makes the certificate prove the bound of `node`.
pub(super) fn record_bound(node: &Node, proof: Recorder) {
    node.dual.as_deref().inspect(|&dual| proof.bound(|| dual));
}

/// Makes the certificate prove the bound of every open node.
pub(crate) fn record_open(tree: &SearchTree, proof: Recorder) {
    if proof.is_recording() {
        tree.open().for_each(|(_, node)| record_bound(node, proof));
    }
}

/// Names the children of `parent`, and records how it was branched.
pub(super) fn record_branching(
    enclosed: &Enclosed,
    parent: &Node,
    children: &mut [Node],
    proof: Recorder,
) {
    (0..).zip(&mut *children).for_each(|(side, child)| child.name = parent.name.child(side));
    let Some(first) = children.first() else { return };
    let branching = match (first.held.get(parent.held.len()), first.branches.last()) {
        (Some(sides), _) => {
            let slab = enclosed.reduced.slabs.iter().find(|slab| 1 + slab.forms[0] == sides[0]);
            slab.and_then(|slab| slab.variable).map(Branching::Hold)
        }
        (None, Some((_, form))) if children.len() == 1 => Some(Branching::Mirror(form)),
        (None, last) => last.map(|(_, form)| Branching::Split(form)),
    };
    branching.into_iter().for_each(|branching| proof.branching(parent.name, || branching));
}

/// A node's relaxation, just solved.
pub(super) struct Solved<'a> {
    pub node: &'a Node,
    pub forms: &'a Forms,
    pub face: &'a Face<'a>,
    pub relaxation: &'a Relaxation<'a>,
    pub solution: &'a Solution,
}

impl Solved<'_> {
    /// The step that proves its bound.
    pub fn node_bound(&self, reduced: &Reduced) -> Result<NodeBound, Halt> {
        let Self { node, face, solution, .. } = self;
        let is_empty = solution.bound == f64::INFINITY;
        let (factor, level, curvature) = if is_empty {
            // The bound passes twice what the objective can be, so it stays positive without that.
            let dual = self.relaxation.dual(&solution.multipliers)?;
            (1.0, dual.value, dual.curvature.min(0.0) - size(face.program.objective()))
        } else {
            let cuts = node.cuts.iter().zip(&solution.multipliers.cuts);
            let triangles = cuts.filter(|(cut, _)| matches!(cut, Cut::Triangle(_)));
            let level =
                solution.multipliers.level - 0.5 * triangles.map(|pair| pair.1).sum::<f64>();
            (reduced.unit, level, (solution.bound - level) / face.trace_bound)
        };
        let (level, curvature) = (factor * level, factor * curvature);
        let lagrangian = Lagrangian { level, curvature, multiples: self.multiples(factor) };
        Ok(NodeBound { node: node.name, value: reduced.model_bound(solution.bound), lagrangian })
    }

    /// The weights are those of [`Node::relaxation`].
    fn multiples(&self, factor: f64) -> Multiples {
        let mut named: Vec<Factor> = (0..self.forms.count()).map(Factor::Stated).collect();
        for (depth, (number, _)) in self.node.branches.iter().enumerate() {
            named[*number] = Factor::Branch(depth);
        }
        let (mut multiples, lengths) = (Multiples::default(), self.forms.lengths());
        multiples.add_rows(factor, &self.solution.multipliers.rows, self.face.program.equalities());
        for (cut, multiplier) in self.node.cuts.iter().zip(&self.solution.multipliers.cuts) {
            let multiplier = factor * multiplier * cut.weight(&lengths);
            match cut {
                &Cut::Product([a, b]) => multiples.add_product(multiplier, named[a], named[b]),
                Cut::Tangent { form, plane } => {
                    multiples.add_product(
                        multiplier * plane.scale,
                        named[*form],
                        Factor::Tangent(plane.quadric, &plane.contact),
                    );
                }
                Cut::Triangle(slabs) => {
                    multiples
                        .add_triangle(multiplier, slabs.map(|sides| sides.map(|side| named[side])));
                }
            }
        }
        multiples
    }
}
