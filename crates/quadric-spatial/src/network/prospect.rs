//! What the method expects of a block, from a few passes over its terms.

use quadric_method::{Prospect, Role, Work, size};
use quadric_model::Model;

use super::phasors::phasors;
use super::survey::{functions, lifted_variables, products};

/// The program, its analysis and the local method, for each term and variable. Large cliques take
/// more, which the search checks once it knows them.
const BYTES_PER_ENTRY: usize = 2000;
/// The first visit, likewise. Real cliques are larger, and have far more cuts.
const COMPLEX_WORK: Work = 12_000;
const REAL_WORK: Work = 150_000;
/// Linear relaxations do not close the gap of a Hermitian network, and this one seldom leaves 1%.
const COMPLEX_ODDS: f64 = 4000.0;
/// Elsewhere it is seldom the quickest, but it bounds models that are too large for the dense method.
const REAL_ODDS: f64 = 0.05;
/// The dense method is the better one for fewer real variables than this.
const MIN_REAL_VARIABLES: usize = 16;
/// A graph with more edges than this for each vertex has no small cliques.
const MAX_EDGES_PER_VERTEX: usize = 4;

pub(super) fn prospect(model: &Model) -> Option<Prospect> {
    let is_lifted = lifted_variables(model);
    let mut has_square = vec![false; is_lifted.len()];
    let terms = || functions(model).flat_map(|(function, _)| products(function, model.bounds()));
    terms().filter(|&(i, j, _)| i == j).for_each(|(i, ..)| has_square[i] = is_lifted[i]);
    let [lifted, squared] =
        [&is_lifted, &has_square].map(|flags| flags.iter().filter(|&&flag| flag).count());
    // Without squares in the rows, semidefiniteness adds little to the envelopes of the products.
    if 2 * squared <= lifted {
        return None;
    }
    let mut edges: Vec<_> = terms().filter(|(i, j, _)| i != j).map(|(i, j, _)| (i, j)).collect();
    edges.sort_unstable();
    edges.dedup();
    let is_sparse =
        |parts: usize| !edges.is_empty() && edges.len() <= parts * MAX_EDGES_PER_VERTEX * lifted;
    let (odds, work) = if is_sparse(2) && phasors(model, &is_lifted).is_some() {
        (COMPLEX_ODDS, COMPLEX_WORK)
    } else if is_sparse(1) && lifted >= MIN_REAL_VARIABLES {
        (REAL_ODDS, REAL_WORK)
    } else {
        return None;
    };
    let entries = is_lifted.len() + size::terms(model);
    Some(Prospect {
        first_work: None,
        role: Role::Tree { odds },
        root_work: work * entries as Work,
        kept_bytes: BYTES_PER_ENTRY * entries,
        working_bytes: 0,
        is_certified: false,
    })
}
