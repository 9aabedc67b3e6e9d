//! Whether a block looks convex, what the cone solver would spend on it, and when it should.

use quadric_core::Limits;
use quadric_factor::SparseCholesky;
use quadric_method::size::terms;
use quadric_method::{Prospect, Role, Work};
use quadric_model::{Model, Quadratic};
use sprs::TriMat;

use super::cone::may_be_one_half;
use super::curvature::{Symmetric, dominance};
use super::objective::objective;
use super::shape::{Product, Ranges, Side, sides};
use crate::one_row::sole_row;
use crate::sparse::{BYTES_PER_ENTRY, is_large_and_sparse};

/// What the solver holds for the smallest of models.
const FIXED_BYTES: f64 = 1e4;
/// The factorisations of a typical solve.
const ITERATIONS: f64 = 20.0;
/// The solves and the vector work of an iteration, for each term of the model.
const WORK_PER_TERM: f64 = 100.0;
/// The root of the dense engine is reckoned at up to 15 times the work of a cone solve. With these
/// odds it goes first, and the cone solver takes over if its first descent falls short.
const DENSE_ODDS: f64 = 1.0 / 20.0;
/// Moré's method is direct, and so goes first. With these odds the cone solver is next.
const ONE_ROW_ODDS: f64 = 100.0;
/// With fewer variables, the cone solver is the quicker however dense the model is.
const MIN_DENSE: usize = 8;

/// `None` if the model is plainly not convex, or if its factor would not fit in `memory`. Nothing
/// is factored, so a model that is nearly convex is turned down only by the search.
pub(super) fn prospect(model: &Model, memory: usize) -> Option<Prospect> {
    let (sides, budget) = (sides(model)?, Limits::default().start());
    let (objective, ranges) = (objective(model)?.function, Ranges::new(model, &budget));
    if !sides.iter().all(|side| may_be_one_half(side, &ranges)) {
        return None;
    }
    let is_large = is_large_and_sparse(model);
    let role = if is_large { Role::Direct } else { role(model, &sides) };
    if role == Role::Direct && is_plainly_indefinite(&objective, &sides, model.bounds().len()) {
        return None;
    }
    let (entries, work) =
        if is_large { sparse_factor(model, &objective)? } else { dense_factor(model, &sides) };
    (FIXED_BYTES + entries * BYTES_PER_ENTRY as f64 <= memory as f64).then(|| Prospect {
        role,
        first_work: None,
        root_work: (ITERATIONS * (work + WORK_PER_TERM * terms(model) as f64)) as Work,
        kept_bytes: 0,
        working_bytes: 0,
        is_certified: false,
    })
}

/// It waits where Moré's method, or one dense descent within an enclosure, is likely to be quicker.
fn role(model: &Model, sides: &[Side]) -> Role {
    let size = model.bounds().len();
    let mut functions = sides.iter().map(|side| side.function).chain([model.objective()]);
    let is_dense = functions.any(|function| function.products().len() > size + size * size / 4);
    let is_boxed = model.bounds().iter().all(|bounds| (bounds.upper - bounds.lower).is_finite());
    let is_enclosed =
        (is_boxed || !sides.is_empty()) && sides.iter().all(|side| side.head.is_none());
    if sole_row(model).is_some() {
        Role::Tree { odds: ONE_ROW_ODDS }
    } else if size >= MIN_DENSE && is_dense && is_enclosed {
        Role::Tree { odds: DENSE_ODDS }
    } else {
        Role::Direct
    }
}

fn is_plainly_indefinite(objective: &Quadratic, sides: &[Side], size: usize) -> bool {
    let objective: Vec<Product> = objective.products().collect();
    let doubtful = dominance(&objective, size).is_none().then_some(objective);
    let forms = doubtful.into_iter().chain(sides.iter().map(Side::body));
    let mut coupled = forms.filter(|products| products.iter().any(|(i, j, _)| i != j));
    coupled
        .any(|products| Symmetric::new(&products).is_none_or(|form| form.is_plainly_indefinite()))
}

/// The entries and the work of a factor of the solver's matrix, from an ordering of the model's.
fn sparse_factor(model: &Model, objective: &Quadratic) -> Option<(f64, f64)> {
    let (size, rows) = (model.bounds().len(), model.rows());
    let mut pattern = TriMat::new((size + rows.len(), size + rows.len()));
    for function in rows.iter().map(|row| row.function()).chain([objective]) {
        function.products().for_each(|(i, j, _)| pattern.add_triplet(i, j, 1.0));
    }
    for (k, row) in rows.iter().enumerate() {
        row.function().variables().for_each(|i| pattern.add_triplet(i, size + k, 1.0));
    }
    let factor = SparseCholesky::<f64>::new(pattern.to_csr::<usize>().view()).ok()?;
    Some((factor.predicted_entries() as f64, 0.5 * factor.predicted_work()))
}

/// The same if the rows, and the squares of each, are eliminated into a full matrix.
fn dense_factor(model: &Model, sides: &[Side]) -> (f64, f64) {
    let size = model.bounds().len() as f64;
    let squares = sides.iter().map(|side| (side.function.products().len() as f64).powf(1.5));
    let rows = model.rows().iter().map(|row| (row.function().linear().len() as f64).powi(2));
    let work = size.powi(3) / 6.0 + 0.5 * squares.chain(rows).sum::<f64>();
    (0.5 * size * size + terms(model) as f64, work)
}
