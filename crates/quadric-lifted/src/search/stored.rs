//! Open nodes as regions in the model's variables, and back. Each way loosens by its rounding.
//!
//! Cuts and warm starts are not kept: a node finds them again in a few rounds.

use std::collections::HashMap;

use quadric_linop::vector::{add_scaled, norm, scale};
use quadric_model::{Constraint, Quadratic};

use super::layout::{Layout, Sides};
use super::node::{Node, SearchTree};
use super::proof::record_open;
use quadric_core::halt::Halt;
use quadric_method::{Frontier, OpenRegion};
use quadric_proof::Recorder;
use quadric_region::enclosure::Enclosed;

/// A plane this nearly parallel to a slab came from splitting that slab.
const PARALLEL: f64 = 1e-10;

/// The certificate is given the steps behind the bounds of the regions.
pub(crate) fn store(
    enclosed: &Enclosed,
    tree: &SearchTree,
    proof: Recorder,
) -> Result<Frontier, Halt> {
    record_open(tree, proof);
    let reader = enclosed.reduced.frame.reader()?;
    let (mut planes, mut open, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
    for (bound, node) in tree.open() {
        let mut region = OpenRegion { name: node.name, ..OpenRegion::whole(bound) };
        for (_, form) in &node.branches {
            let key: Vec<u64> = form.iter().map(|entry| entry.to_bits()).collect();
            region.planes.push(*numbers.entry(key).or_insert(planes.len()));
            if region.planes.last() == Some(&planes.len()) {
                planes.push(reader.plane(form, enclosed.trace_bound.sqrt())?);
            }
        }
        let bounds = variable_bounds(enclosed);
        region.held.extend(bounds.filter(|pair| node.held.contains(&pair.1)).map(|pair| pair.0));
        open.push(region);
    }
    Ok(Frontier {
        planes,
        frame: enclosed.entry.digest,
        ..Frontier::new(tree.closed_bound(), open)
    })
}

pub(crate) fn restore(enclosed: &Enclosed, open: &Frontier) -> Result<SearchTree, Halt> {
    let (layout, mut tree) = (Layout::new(enclosed), SearchTree::default());
    let root = Node::root(&layout, enclosed.entry.root);
    let planes = open.planes.iter().map(|plane| restore_plane(enclosed, &layout, plane));
    let planes = planes.collect::<Result<Vec<_>, _>>()?;
    tree.add_closed(open.closed_bound);
    for region in &open.regions {
        // Leaving out a restriction only makes the region larger.
        let mut node = root.clone();
        if open.frame != 0 {
            node.name = region.name;
        }
        for (side, form) in region.planes.iter().filter_map(|&number| planes[number].clone()) {
            match side {
                Some(number) => node.branches.push((number, form)),
                None => node.add_half_space(enclosed, form),
            }
        }
        for (_, sides) in variable_bounds(enclosed).filter(|pair| region.held.contains(&pair.0)) {
            if layout.is_extreme(sides) && !node.is_held(sides[0]) {
                node.hold(sides);
            }
        }
        tree.add_open(region.bound, node);
    }
    Ok(tree)
}

/// Each bound of a variable that has two, with its sides, its own first.
fn variable_bounds(enclosed: &Enclosed) -> impl Iterator<Item = (Constraint, Sides)> {
    let slabs = enclosed.reduced.slabs.iter();
    slabs.filter_map(|slab| Some((slab.variable?, slab.forms.map(|place| place + 1)))).flat_map(
        |(i, [lower, upper])| {
            [(Constraint::Lower(i), [lower, upper]), (Constraint::Upper(i), [upper, lower])]
        },
    )
}

/// The side of a slab that a plane tightens, if any, and its form.
type Restored = (Option<usize>, Vec<f64>);

/// `None` if the plane is constant in the frame.
fn restore_plane(
    enclosed: &Enclosed,
    layout: &Layout,
    plane: &Quadratic,
) -> Result<Option<Restored>, Halt> {
    let expressed = enclosed.reduced.frame.express(plane, 0.0)?;
    let (mut form, steepness) = (expressed.form.clone(), norm(&expressed.form[1..]));
    if !steepness.is_normal() {
        return Ok(None);
    }
    form[0] += expressed.noise;
    scale(&mut form, steepness.recip());
    for &number in layout.slabs.iter().flatten() {
        let mut side = enclosed.reduced.form(number - 1);
        let mut difference = form[1..].to_vec();
        add_scaled(&mut difference, -1.0, &side[1..]);
        if norm(&difference) <= PARALLEL {
            side[0] = side[0].min(form[0] + norm(&difference) * enclosed.trace_bound.sqrt());
            return Ok(Some((Some(number), side)));
        }
    }
    Ok(Some((None, form)))
}
