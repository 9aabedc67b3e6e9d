//! Schreier-Sims cuts (Liberti and Ostrowski 2014, Salvagnin 2018).
//!
//! Some minimiser has a leader that is the least of its orbit. Among the symmetries that keep the
//! leader where it is, the same holds for a second leader, and so on. An integer leads as the
//! greatest instead, since where one of several must be chosen, that settles the choice.

use quadric_method::Work;
use quadric_method::size::functions;
use quadric_model::{Model, Quadratic};

use super::colours::{Graph, classes};

/// The search for symmetries ends after this much work, about a twentieth of a second.
const MAX_WORK: Work = 50_000_000;
/// Or after so many pairs of one colour have turned out not to be alike.
const MAX_FAILURES: usize = 8;

/// Affine functions that some minimiser makes all at least zero, and the work of finding them.
pub(crate) fn orderings(model: &Model, is_integer: &[bool]) -> (Vec<Quadratic>, Work) {
    let mut is_split = is_integer.to_vec();
    for (i, j, _) in functions(model).flat_map(Quadratic::products) {
        (is_split[i], is_split[j]) = (true, true);
    }
    let mut graph = Graph::new(model);
    let (mut colours, mut failures) = (graph.first_colours(is_integer), 0);
    let mut symmetries: Vec<Vec<usize>> = Vec::new();
    // For each variable, the last leader whose orbit it was in. The earlier ones follow from that.
    let mut leaders = vec![None; colours.len()];
    let mut pairs = Vec::new();
    while graph.work < MAX_WORK && failures < MAX_FAILURES {
        let is_useful = |class: &Vec<usize>| {
            class.len() > 1
                && is_split[class[0]]
                && model.bounds()[class[0]].lower < model.bounds()[class[0]].upper
        };
        let rank = |class: &Vec<usize>| {
            (leaders[class[0]].is_some(), class.len(), std::cmp::Reverse(class[0]))
        };
        let Some(class) = classes(&colours).into_values().filter(is_useful).max_by_key(rank) else {
            break;
        };
        let (leader, mut orbit) = (class[0], vec![class[0]]);
        for &other in &class[1..] {
            close(&mut orbit, &symmetries);
            if !orbit.contains(&other) && graph.work < MAX_WORK && failures < MAX_FAILURES {
                // A symmetry that leaves the leader alone serves the later leaders too.
                let found = graph.symmetry(&colours, orbit[orbit.len() - 1], other);
                failures += usize::from(found.is_none());
                symmetries.extend(found);
            }
        }
        close(&mut orbit, &symmetries);
        for &member in &orbit[1..] {
            let earlier =
                leaders[member].replace(leader).filter(|&earlier| Some(earlier) != leaders[leader]);
            pairs.extend(earlier.map(|earlier| (earlier, member)));
        }
        symmetries.retain(|image| image[leader] == leader);
        colours = graph.single_out(&colours, leader);
    }
    pairs.extend(
        leaders.into_iter().enumerate().filter_map(|(member, leader)| Some((leader?, member))),
    );
    let difference = |(leader, member): (usize, usize)| {
        let mut plane = Quadratic::default();
        let sign = if is_integer[leader] { -1.0 } else { 1.0 };
        plane.add_linear(member, sign);
        plane.add_linear(leader, -sign);
        plane
    };
    (pairs.into_iter().map(difference).collect(), graph.work)
}

/// Adds all that the symmetries take the orbit to.
fn close(orbit: &mut Vec<usize>, symmetries: &[Vec<usize>]) {
    let mut next = 0;
    while let Some(&member) = orbit.get(next) {
        for image in symmetries {
            if !orbit.contains(&image[member]) {
                orbit.push(image[member]);
            }
        }
        next += 1;
    }
}
