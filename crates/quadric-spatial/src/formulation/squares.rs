//! A semidefinite quadratic as a weighted sum of squares of linear forms, by sparse LDLᵀ.

use std::collections::{BTreeMap, BTreeSet};

use super::function::Products;

/// An entry this small beside the diagonal that it began with is what rounding left of a zero.
pub(super) const NOISE: f64 = 64.0 * f64::EPSILON;
/// A denser factor would make a poor linear program, and take long to find.
const MAX_UPDATES: usize = 400_000;

pub(super) struct Squares {
    /// Each weight, which is positive, and its form.
    pub terms: Vec<(f64, Vec<(usize, f64)>)>,
    /// Whether no operation was rounded.
    pub is_exact: bool,
}

/// Of `sign` times the products. `None` unless that is positive semidefinite, to within rounding.
pub(super) fn decompose(products: &Products, sign: f64) -> Option<Squares> {
    let mut matrix: BTreeMap<usize, BTreeMap<usize, f64>> = BTreeMap::new();
    for (&(i, j), &coefficient) in products {
        let diagonal = |k: usize| products.get(&(k, k)).map_or(0.0, |square| sign * square);
        if diagonal(i) <= 0.0 || diagonal(j) <= 0.0 {
            return None;
        }
        let entry = sign * coefficient * if i == j { 1.0 } else { 0.5 };
        matrix.entry(i).or_default().insert(j, entry);
        matrix.entry(j).or_default().insert(i, entry);
    }
    let size = |i: usize| products[&(i, i)].abs().sqrt();
    let mut by_degree: BTreeSet<_> = matrix.iter().map(|(&i, row)| (row.len(), i)).collect();
    let (mut squares, mut updates) = (Squares { terms: Vec::new(), is_exact: true }, 0);
    while let Some((_, pivot)) = by_degree.pop_first() {
        let mut row = matrix.remove(&pivot)?;
        let weight = row.remove(&pivot)?;
        let is_noise = |(&i, entry): (&usize, &f64)| entry.abs() <= NOISE * size(i) * size(pivot);
        let is_null = is_noise((&pivot, &weight));
        updates += row.len() * row.len();
        if updates > MAX_UPDATES || if is_null { !row.iter().all(is_noise) } else { weight < 0.0 } {
            return None;
        }
        for (&i, &entry) in &row {
            let other = matrix.get_mut(&i)?;
            by_degree.remove(&(other.len(), i));
            other.remove(&pivot);
            if !is_null {
                squares.is_exact &= eliminate(other, &row, entry, weight);
            }
            by_degree.insert((other.len(), i));
        }
        if is_null {
            squares.is_exact &= weight == 0.0 && row.values().all(|&entry| entry == 0.0);
        } else {
            let others = row.iter().filter(|entry| *entry.1 != 0.0).map(|(&i, a)| (i, a / weight));
            squares.terms.push((weight, [(pivot, 1.0)].into_iter().chain(others).collect()));
        }
    }
    Some(squares)
}

/// Takes `entry / weight` times `row` from `other`; true if that was exact.
fn eliminate(
    other: &mut BTreeMap<usize, f64>,
    row: &BTreeMap<usize, f64>,
    entry: f64,
    weight: f64,
) -> bool {
    let multiple = entry / weight;
    let mut is_exact = multiple.mul_add(weight, -entry) == 0.0;
    for (&j, &source) in row {
        let (target, change) = (other.entry(j).or_default(), multiple * source);
        let result = *target - change;
        is_exact &= multiple.mul_add(source, -change) == 0.0
            && *target - result == change
            && result + change == *target;
        *target = result;
    }
    is_exact
}
