//! Open nodes as regions in the block's variables, and back.
//!
//! A tie to the constant fixes a variable. A tie between two spins is the two planes `±(s − t) ≥ 0`.

use std::collections::{BTreeMap, BTreeSet};

use quadric_method::{Frontier, OpenRegion};
use quadric_model::{Interval, Quadratic};

use crate::face::Tie;
use crate::node::{Node, SearchTree};
use crate::program::Program;
use crate::spin::Spin;

pub(crate) fn store(program: &Program, tree: &SearchTree) -> Frontier {
    let (mut planes, mut numbers) = (Vec::new(), BTreeMap::new());
    let mut region = |(bound, node): (f64, &Node)| {
        let mut region = OpenRegion::whole(bound);
        for &[a, b] in &node.ties {
            let (first, second) = (a.min(b), a.max(b));
            if first.index() == 0 {
                let variable = program.variables[second.index() - 1];
                let Interval { lower, upper } = program.ends[variable];
                let value = if first.is_negated() == second.is_negated() { upper } else { lower };
                region.bounds.push((variable, value.into()));
                continue;
            }
            for sum in [[first, -second], [-first, second]] {
                region.planes.push(*numbers.entry(sum).or_insert_with(|| {
                    planes.push(plane(program, sum));
                    planes.len() - 1
                }));
            }
        }
        region
    };
    let regions = tree.open().map(&mut region).collect();
    Frontier { planes, ..Frontier::new(tree.closed_bound(), regions) }
}

/// The sum of two spins.
fn plane(program: &Program, spins: [Spin; 2]) -> Quadratic {
    let mut plane = Quadratic::default();
    for spin in spins {
        let variable = program.variables[spin.index() - 1];
        let Interval { lower, upper } = program.ends[variable];
        let slope = f64::from(spin.sign()) / (upper - lower);
        plane.add_linear(variable, 2.0 * slope);
        plane.add_constant(-slope * (lower + upper));
    }
    plane
}

pub(crate) fn restore(program: &Program, open: &Frontier) -> SearchTree {
    let spin = |variable: usize, is_negated: bool| {
        program
            .variables
            .binary_search(&variable)
            .ok()
            .map(|place| Spin::new(place + 1, is_negated))
    };
    let as_sum = |stored: &Quadratic| {
        let spins: Option<Vec<Spin>> =
            stored.linear().map(|(i, slope)| spin(i, slope < 0.0)).collect();
        <[Spin; 2]>::try_from(spins?).ok().filter(|&sum| plane(program, sum) == *stored)
    };
    let sums: Vec<Option<[Spin; 2]>> = open.planes.iter().map(as_sum).collect();
    let fixing = |&(variable, limits): &(usize, Interval)| {
        let ends = program.ends[variable];
        let is_negated = limits.upper < ends.upper;
        spin(variable, is_negated).filter(|_| is_negated || limits.lower > ends.lower)
    };
    let mut tree = SearchTree::default();
    tree.add_closed(open.closed_bound);
    for region in &open.regions {
        let own: BTreeSet<[Spin; 2]> =
            region.planes.iter().filter_map(|&number| sums[number]).collect();
        let paired = own.iter().filter(|[a, b]| !a.is_negated() && own.contains(&[-*a, -*b]));
        let fixed = region.bounds.iter().filter_map(fixing).map(|spin| [Spin::ONE, spin]);
        let ties: Vec<Tie> = paired.map(|&[a, b]| [a, -b]).chain(fixed).collect();
        tree.add_open(region.bound, Node { ties, ..Node::default() });
    }
    tree
}
