//! What the certificate is told of a node: its branching, and the multipliers behind its bound.

use std::sync::{Arc, Mutex, PoisonError};

use quadric_sdp::{Relaxation, Solution};

use super::SearchTree;
use super::face::Face;
use super::node::{Cut, Forms, Node};
use crate::certificate::{Factor, Multiples, Notary, Step};
use crate::dense::size;
use crate::halt::Halt;
use crate::presolve::Enclosed;

/// The step behind a node's bound. Its descendants share it, and it is written only if one of them
/// ends with no better.
#[derive(Clone, Debug, Default)]
pub(super) struct Grounds(Option<Arc<Mutex<Step>>>);

impl Grounds {
    pub fn new(step: Step) -> Self {
        Self(Some(Arc::new(Mutex::new(step))))
    }

    pub fn write(&self, notary: Notary) {
        // The lock is kept until the step is in the log, which a checkpoint may be about to copy.
        let step = self.0.as_ref().map(|step| step.lock().unwrap_or_else(PoisonError::into_inner));
        step.into_iter().for_each(|mut step| _ = notary.append(&std::mem::take(&mut *step)));
    }
}

/// Makes the certificate prove the bound of every open node.
pub(crate) fn write_open(tree: &SearchTree, notary: Notary) {
    if notary.is_present() {
        tree.open().for_each(|(_, node)| node.grounds.write(notary));
    }
}

/// Notes how `parent` was branched, and names the children.
pub(super) fn note_branching(
    enclosed: &Enclosed,
    parent: &Node,
    children: &mut [Node],
    notary: Notary,
) {
    let Some(first) = children.first() else { return };
    let name = match (first.held.get(parent.held.len()), first.branches.last()) {
        (Some(sides), _) => {
            let slab = enclosed.reduced.slabs.iter().find(|slab| 1 + slab.forms[0] == sides[0]);
            let variable = slab.and_then(|slab| slab.variable).unwrap_or_default();
            notary.note(b'H', |step| step.whole(parent.name).index(variable))
        }
        (None, Some((_, form))) => {
            let letter = if children.len() == 1 { b'Y' } else { b'S' };
            notary.note(letter, |step| step.whole(parent.name).vector(form))
        }
        (None, None) => return,
    };
    children.iter_mut().zip(name..).for_each(|(child, name)| child.name = name);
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
    /// `unit` takes the program's objective to the model's.
    pub fn grounds(&self, unit: f64) -> Result<Grounds, Halt> {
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
            (unit, level, (solution.bound - level) / face.trace_bound)
        };
        let mut step = Step::new(b'P');
        step.whole(node.name).flag(is_empty).lagrangian(
            factor * level,
            factor * curvature,
            &self.multiples(factor),
        );
        Ok(Grounds::new(step))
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
