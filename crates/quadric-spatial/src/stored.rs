//! Open nodes as regions in the block's variables, and back.
//!
//! A limit on a form is stored as a plane. So is each row that breaks symmetry, in every region:
//! a later run must not choose other such rows, since the parts that are closed rest on these.

use std::collections::HashMap;
use std::sync::Arc;

use quadric_method::{Frontier, OpenRegion};
use quadric_model::{Constraint, Quadratic};

use crate::branch::Part;
use crate::interval::{Span, between};
use crate::node::{Node, Parent, SearchTree};
use crate::worker::Common;

pub(crate) fn store(common: &Common, orderings: &[Quadratic], tree: &SearchTree) -> Frontier {
    let (formulation, mut planes, mut numbers) =
        (&common.formulation, orderings.to_vec(), HashMap::new());
    let mut region = |(bound, node): (f64, &Node)| {
        let mut region =
            OpenRegion { planes: (0..orderings.len()).collect(), ..OpenRegion::whole(bound) };
        for (column, limits) in node.limits() {
            let Some(form) = column.checked_sub(formulation.variables) else {
                region.bounds.push((column, limits));
                continue;
            };
            for (sign, end) in [(1.0, limits.lower), (-1.0, limits.upper)]
                .into_iter()
                .filter(|side| side.1.is_finite())
            {
                region.planes.push(
                    *numbers.entry((form, sign > 0.0, end.to_bits())).or_insert_with(|| {
                        let mut plane = Quadratic::default();
                        plane.add_constant(-sign * end);
                        formulation.forms[form]
                            .iter()
                            .for_each(|&(i, a)| plane.add_linear(i, sign * a));
                        planes.push(plane);
                        planes.len() - 1
                    }),
                );
            }
        }
        region
    };
    let regions = tree.open().map(&mut region).collect();
    Frontier { planes, ..Frontier::new(tree.closed_bound(), regions) }
}

/// The planes through the origin that every region has.
pub(crate) fn orderings(open: &Frontier) -> Vec<Quadratic> {
    let mut counts = vec![0; open.planes.len()];
    for region in &open.regions {
        let mut numbers = region.planes.clone();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().for_each(|number| counts[number] += 1);
    }
    let common = open
        .planes
        .iter()
        .zip(counts)
        .filter(|(plane, count)| *count == open.regions.len() && plane.constant() == 0.0);
    common.map(|pair| pair.0.clone()).collect()
}

pub(crate) fn restore(common: &Common, root: &Arc<Parent>, open: &Frontier) -> SearchTree {
    let (formulation, model) = (&common.formulation, common.block.model());
    let key = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
        terms.map(|(i, a)| (i, a.to_bits())).collect::<Vec<_>>()
    };
    let forms = formulation.forms.iter().map(|form| key(&mut form.iter().copied()));
    let columns: HashMap<_, usize> = forms.zip(formulation.variables..).collect();
    let as_part = |plane: &Quadratic| {
        [1.0, -1.0].into_iter().find_map(|sign| {
            let column = *columns.get(&key(&mut plane.linear().map(|(i, a)| (i, sign * a))))?;
            let limits = between(-plane.constant(), f64::INFINITY);
            Some((column, if sign > 0.0 { limits } else { limits.negated() }))
        })
    };
    let planes: Vec<Option<Part>> = open.planes.iter().map(as_part).collect();
    let mut tree = SearchTree::default();
    tree.add_closed(open.closed_bound);
    for region in &open.regions {
        let held = region.held.iter().filter_map(|&bound| match bound {
            Constraint::Lower(i) => Some((i, model.bounds()[i].lower.into())),
            Constraint::Upper(i) => Some((i, model.bounds()[i].upper.into())),
            _ => None,
        });
        let parts = region.planes.iter().filter_map(|&number| planes[number]);
        tree.add_open(
            region.bound,
            Node::within(root, parts.chain(held).chain(region.bounds.iter().copied()).collect()),
        );
    }
    tree
}
