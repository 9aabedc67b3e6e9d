//! What the method expects of a block, from its structure alone.

use std::collections::HashSet;

use quadric_method::{Prospect, Role, Work};
use quadric_model::{Model, Quadratic};

/// A formulation, three linear programs on it and the local method, for each term and variable.
const BYTES_PER_ENTRY: usize = 1500;
const WORK_PER_ENTRY: Work = 3000;
/// A function with more products than this for each of their variables is dense. Envelopes of single
/// products then lose much that a semidefinite relaxation keeps.
const DENSE: f64 = 1.4;
const SPARSE_ODDS: f64 = 8.0;
const DENSE_ODDS: f64 = 1.0 / 40.0;

pub(crate) fn prospect(model: &Model) -> Prospect {
    let functions = || model.rows().iter().map(|row| row.function()).chain([model.objective()]);
    let terms = functions().map(|function| function.linear().len() + function.products().len());
    let entries = model.bounds().len() + model.rows().len() + terms.sum::<usize>();
    let is_dense = functions().any(is_dense);
    Prospect {
        role: Role::Tree { odds: if is_dense { DENSE_ODDS } else { SPARSE_ODDS } },
        root_work: WORK_PER_ENTRY * entries as Work,
        kept_bytes: BYTES_PER_ENTRY * entries,
        working_bytes: 0,
        is_certified: false,
    }
}

fn is_dense(function: &Quadratic) -> bool {
    let mixed = || function.products().filter(|(i, j, _)| i != j);
    let factors: HashSet<usize> = mixed().flat_map(|(i, j, _)| [i, j]).collect();
    mixed().count() as f64 > DENSE * factors.len() as f64
}
