//! Open nodes as regions in the block's variables, and back.
//!
//! Each end of an interval is stored as its wall, which is a quadratic if the lifting is complex.

use std::collections::HashMap;

use quadric_method::{Frontier, OpenRegion};
use quadric_model::{Interval, Model, Quadratic};
use quadric_sdp::cliques::Affine;

use super::geometry::{Geometry, Side};
use super::lifting::Lifting;
use super::node::{NetworkTree, Node};
use super::relaxation::Relaxation;
use crate::interval::{Span, between};

/// An end is moved out by this much, and this share of its size, to cover the rounding of its wall.
const MARGIN: f64 = 1e-12;

pub(super) struct Store<'a> {
    pub model: &'a Model,
    pub lifting: &'a Lifting,
    pub geometry: &'a dyn Geometry,
    pub relaxation: &'a Relaxation,
}

impl Store<'_> {
    pub fn store(&self, tree: &NetworkTree) -> Frontier {
        let (meanings, mut planes, mut numbers) =
            (self.lifting.meanings(), Vec::new(), HashMap::new());
        let mut number = |(side, end): (Side, f64)| {
            *numbers.entry((side.index(), end.to_bits())).or_insert_with(|| {
                planes.push(in_variables(&self.geometry.wall(side, end), &meanings));
                planes.len() - 1
            })
        };
        let region = |(bound, node): (f64, &Node)| {
            let planes = self.ends(&node.region).map(&mut number).collect();
            OpenRegion { planes, ..OpenRegion::whole(bound) }
        };
        let regions = tree.open().map(region).collect();
        Frontier { planes, ..Frontier::new(tree.closed_bound(), regions) }
    }

    /// Those of the intervals that are narrower than the root's, and that have walls.
    fn ends(&self, region: &[Interval]) -> impl Iterator<Item = (Side, f64)> {
        let narrowed = (0..region.len()).filter(|&k| region[k] != self.relaxation.root[k]);
        let widened = narrowed.map(|k| {
            let margin = MARGIN * (1.0 + region[k].magnitude());
            (k, between(region[k].lower - margin, region[k].upper + margin))
        });
        let walled = widened.filter(|&(k, limits)| self.geometry.is_walled(k, limits));
        walled.flat_map(|(k, limits)| Side::both(k).map(|side| (side, limits.end(side.is_upper))))
    }

    /// A plane that is no wall is left out.
    pub fn restore(&self, open: &Frontier) -> NetworkTree {
        let (sizes, meanings) = (&self.relaxation.sizes, self.lifting.meanings());
        let lift = |plane: &Quadratic| {
            let wall = self.lifting.lift(plane, self.model.bounds(), sizes)?;
            // The lifting reads only half of the products, and takes the others on trust.
            (terms(&in_variables(&wall, &meanings)) == terms(plane)).then_some(wall)
        };
        let walls: Vec<_> = open.planes.iter().map(lift).collect();
        let mut tree = NetworkTree::default();
        tree.add_closed(open.closed_bound);
        for stored in &open.regions {
            let mut region = self.relaxation.root.clone();
            let mut walls = stored.planes.iter().filter_map(|&k| walls.get(k)?.as_ref());
            if walls.all(|wall| self.geometry.read(wall, &mut region) != Some(false)) {
                tree.add_open(stored.bound, Node::new(region));
            }
        }
        tree
    }
}

fn in_variables(wall: &Affine, meanings: &[Quadratic]) -> Quadratic {
    let terms = wall.terms.iter().map(|&(column, a)| a * meanings[column].clone());
    terms.sum::<Quadratic>() + wall.constant
}

/// The terms that are not zero, in order.
fn terms(function: &Quadratic) -> Vec<(usize, usize, f64)> {
    let linear = function.linear().map(|(i, a)| (i, usize::MAX, a));
    let mut terms: Vec<_> =
        linear.chain(function.products()).filter(|term| term.2 != 0.0).collect();
    terms.sort_by_key(|term| (term.0, term.1));
    terms
}
