//! A convex quadratic form as a weighted sum of squares, from `LDL'`.
//!
//! The factorisation is not trusted. What it leaves over is worked out in twice the working
//! precision and bounded by Gershgorin's theorem, so an exact factor has no deficit.

use clarabel::qdldl::QDLDLFactorisation;
use quadric_core::CompensatedSum;

use super::curvature::{Deficits, Symmetric};
use super::exact::power_of_two;
use super::form::Form;
use super::matrix::{by_columns, factor};
use super::shape::{Product, Ranges};
use super::singular::{Column, Factor, factor_finely};

/// Stands in for a pivot that vanishes, and so takes its column out of the factor.
const DROPPED: f64 = 1e100;
/// A whole row of errors may add up to this many times the rounding of the diagonal.
const ROW_ERRORS: f64 = 8.0;

/// `weight · form²`. The weight is near 1, and no later square has the variable of the first term.
pub(super) struct Square {
    pub weight: f64,
    pub form: Form,
}

impl Square {
    pub fn new(weight: f64, mut form: Form) -> Self {
        let scale = power_of_two(weight.sqrt());
        form.scale(scale);
        Self { weight: weight / (scale * scale), form }
    }
}

/// `None` unless the form is convex to within rounding.
pub(super) fn squares(products: &[Product], ranges: &Ranges) -> Option<(Vec<Square>, Deficits)> {
    if products.iter().all(|&(i, j, a)| i == j && a > 0.0) {
        let square = |&(i, _, a): &Product| Square::new(a, Form::new(vec![(i, 1.0)], 0.0));
        return Some((products.iter().map(square).collect(), Deficits::new()));
    }
    let matrix = Symmetric::new(products)?;
    // A definite form can spare its rounding. A singular one is best factored as it is.
    let Factor { columns, shortfalls } = attempt(&matrix, -matrix.rounding())
        .or_else(|| {
            let plain = attempt(&matrix, 0.0);
            let is_exact = |factor: &Factor| factor.shortfalls.iter().all(|&short| short <= 0.0);
            if plain.as_ref().is_some_and(is_exact) {
                plain
            } else {
                factor_finely(&matrix).or(plain)
            }
        })
        .or_else(|| attempt(&matrix, matrix.rounding()))?;
    let square = |Column { pivot, entries, errors }| {
        let unscaled = |(k, entry): (usize, f64)| (matrix.variables[k], entry * matrix.scales[k]);
        let margin =
            errors.into_iter().map(unscaled).map(|(i, error)| error * ranges.reach(i)).sum();
        let form = Form::new(entries.into_iter().map(unscaled).collect(), 0.0);
        Square::new(pivot, Form { margin, ..form })
    };
    Some((columns.into_iter().map(square).collect(), matrix.unscaled(shortfalls)))
}

fn attempt(matrix: &Symmetric, shift: f64) -> Option<Factor> {
    let shifted = |&(i, j, entry): &Product| (i, j, if i == j { entry + shift } else { entry });
    let upper: Vec<Product> = matrix.entries.iter().map(shifted).collect();
    let least = if shift == 0.0 { matrix.rounding() } else { f64::MIN_POSITIVE };
    let ldl = factor(&upper, vec![1; matrix.size()], least, DROPPED)?;
    if shift != 0.0 && ldl.regularize_count() > 0 {
        return None;
    }
    let columns = columns(&ldl);
    let shortfalls = shortfalls(matrix, &columns);
    let allowed = shift.max(0.0) * ROW_ERRORS + matrix.rounding();
    shortfalls
        .iter()
        .all(|&shortfall| shortfall <= allowed)
        .then_some(Factor { columns, shortfalls })
}

fn columns(ldl: &QDLDLFactorisation) -> Vec<Column> {
    let column = |turn: usize| {
        let below = ldl.L.colptr[turn]..ldl.L.colptr[turn + 1];
        let below = below.map(|at| (ldl.perm[ldl.L.rowval[at]], ldl.L.nzval[at]));
        let terms = [(ldl.perm[turn], 1.0)].into_iter().chain(below);
        let entries = terms.filter(|term| term.1 != 0.0).collect();
        Column { pivot: ldl.D[turn], entries, errors: Vec::new() }
    };
    (0..ldl.D.len()).filter(|&turn| ldl.D[turn] != DROPPED).map(column).collect()
}

/// How far each diagonal entry of `matrix − LDL'` is from dominating its row.
fn shortfalls(matrix: &Symmetric, columns: &[Column]) -> Vec<f64> {
    let size = matrix.size();
    let upper = by_columns(size, size, &matrix.entries);
    let mut holders = vec![Vec::new(); size];
    for column in columns {
        column.entries.iter().for_each(|&(j, entry)| holders[j].push((entry, column)));
    }
    let (mut shortfalls, mut touched) = (vec![0.0; size], Vec::new());
    let mut errors: Vec<Option<CompensatedSum>> = vec![None; size];
    for (j, holders) in holders.iter().enumerate() {
        for at in upper.colptr[j]..upper.colptr[j + 1] {
            errors[upper.rowval[at]] = Some(CompensatedSum::new(upper.nzval[at]));
            touched.push(upper.rowval[at]);
        }
        for &(entry, Column { pivot, entries, .. }) in holders {
            let multiple = CompensatedSum::default().plus_product(-pivot, entry);
            for &(i, other) in entries.iter().filter(|term| term.0 <= j) {
                let error = errors[i].unwrap_or_else(|| {
                    touched.push(i);
                    CompensatedSum::default()
                });
                errors[i] = Some(error.plus_scaled(other, multiple));
            }
        }
        for i in touched.drain(..) {
            let error = errors[i].take().map_or(0.0, CompensatedSum::rounded);
            if i == j {
                shortfalls[j] -= error;
            } else {
                shortfalls[i] += error.abs();
                shortfalls[j] += error.abs();
            }
        }
    }
    shortfalls
}
