//! What the method expects of a block, from its structure alone.

use std::collections::HashSet;

use quadric_method::size::{functions, terms};
use quadric_method::{Prospect, Role, Work};
use quadric_model::{Model, Quadratic};

/// A formulation, three linear programs on it and the local method, for each term and variable.
const BYTES_PER_ENTRY: usize = 1500;
const WORK_PER_ENTRY: Work = 3000;
/// A function with more products than this for each of their variables is dense. Envelopes of single
/// products then lose much that a semidefinite relaxation keeps.
const DENSE: f64 = 1.4;
const DENSE_ODDS: f64 = 1.0 / 40.0;
/// The pivots of a dense relaxation, and their cost, both grow with the products of all its dense
/// functions. A low guess is dear, since a linear program is not paused.
const WORK_PER_DENSE_PAIR: Work = 100;
const MAX_DENSE_PIVOTS: Work = 10_000;
/// Against the lifted method, on a sparse block with quadratic rows and on one without.
const SPARSE_ODDS: f64 = 10.0;
const LINEAR_ROWS_ODDS: f64 = 3.0;
/// With binary variables, odd cycles serve on graphs as dense as a cubic lattice, and a little more.
/// The rival is then the binary method.
const BINARY_DENSE: f64 = 3.5;
const BINARY_ODDS: f64 = 15.0;

/// If the block `is_binary`, every variable has two values.
pub(crate) fn prospect(model: &Model, is_binary: bool) -> Prospect {
    let entries = model.bounds().len() + model.rows().len() + terms(model);
    let dense = functions(model)
        .filter(|function| is_dense(function, if is_binary { BINARY_DENSE } else { DENSE }))
        .map(|function| function.products().len());
    let dense = dense.sum::<usize>() as Work;
    let odds = match model.rows().iter().all(|row| row.function().is_affine()) {
        _ if dense > 0 => DENSE_ODDS,
        _ if is_binary => BINARY_ODDS,
        true => LINEAR_ROWS_ODDS,
        false => SPARSE_ODDS,
    };
    Prospect {
        role: Role::Tree { odds },
        first_work: None,
        root_work: WORK_PER_ENTRY * entries as Work
            + WORK_PER_DENSE_PAIR * dense * dense.min(MAX_DENSE_PIVOTS),
        kept_bytes: BYTES_PER_ENTRY * entries,
        working_bytes: 0,
        is_certified: false,
    }
}

fn is_dense(function: &Quadratic, limit: f64) -> bool {
    let mixed = || function.products().filter(|(i, j, _)| i != j);
    let factors: HashSet<usize> = mixed().flat_map(|(i, j, _)| [i, j]).collect();
    mixed().count() as f64 > limit * factors.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_dense_row_adds_to_the_pivots_and_to_their_cost() {
        let root_work = |rows: usize| {
            let mut model = Model::builder();
            let x = model.variables("x", 30, ..);
            let mut form = Quadratic::default();
            (0..x.len()).for_each(|i| (0..=i).for_each(|j| form.add_product(j, i, 1.0)));
            (0..rows).for_each(|_| _ = model.row("", form.clone(), ..=1.0));
            prospect(&model.build().unwrap(), false).root_work
        };
        assert!(root_work(10) > 50 * root_work(1));
    }
}
