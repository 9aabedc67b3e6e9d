//! A semidefinite quadratic as a weighted sum of squares of linear forms, by sparse LDLᵀ.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::function::Products;

/// An entry this small beside the diagonal that it began with is what rounding left of a zero.
pub(super) const NOISE: f64 = 64.0 * f64::EPSILON;
/// A denser factor would make a poor linear program, and take long to find.
const MAX_UPDATES: usize = 400_000;
/// With integers, no other method can make use of the convexity.
const MAX_UPDATES_WITH_INTEGERS: usize = 4_000_000;

pub(super) struct Squares {
    /// Each weight, which is positive, and its form.
    pub terms: Vec<(f64, Vec<(usize, f64)>)>,
    /// Whether no operation was rounded.
    pub is_exact: bool,
}

/// Of `sign` times the products. `None` unless that is positive semidefinite, to within rounding.
pub(super) fn decompose(products: &Products, sign: f64, has_integers: bool) -> Option<Squares> {
    match has_integers {
        true => factor(products, sign, MAX_UPDATES_WITH_INTEGERS, true),
        false => factor(products, sign, MAX_UPDATES, false),
    }
}

/// The pivot has the fewest neighbours. If it `is_stable`, it is among those the one that has lost least
/// of its diagonal, without which rounding soon makes a singular matrix look indefinite.
fn factor(products: &Products, sign: f64, allowed: usize, is_stable: bool) -> Option<Squares> {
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
    let rank = |i: usize, row: &BTreeMap<usize, f64>| {
        let left =
            if is_stable { row.get(&i).map_or(0.0, |entry| entry / size(i).powi(2)) } else { 1.0 };
        // The bits of a positive double are in its order.
        (left <= NOISE, row.len(), Reverse(left.max(NOISE).to_bits()), i)
    };
    let mut by_degree: BTreeSet<_> = matrix.iter().map(|(&i, row)| rank(i, row)).collect();
    let (mut squares, mut updates) = (Squares { terms: Vec::new(), is_exact: true }, 0);
    while let Some((.., pivot)) = by_degree.pop_first() {
        let mut row = matrix.remove(&pivot)?;
        let weight = row.remove(&pivot)?;
        let is_noise = |(&i, entry): (&usize, &f64)| entry.abs() <= NOISE * size(i) * size(pivot);
        let is_null = is_noise((&pivot, &weight));
        updates += row.len() * row.len();
        if updates > allowed || if is_null { !row.iter().all(is_noise) } else { weight < 0.0 } {
            return None;
        }
        for (&i, &entry) in &row {
            let other = matrix.get_mut(&i)?;
            by_degree.remove(&rank(i, other));
            other.remove(&pivot);
            if !is_null {
                squares.is_exact &= eliminate(other, &row, entry, weight);
            }
            by_degree.insert(rank(i, other));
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
