//! The choice among cuts: the deepest first, and none that is nearly parallel to one that is chosen.

use super::target::Target;
use crate::deduction::CutKind;
use crate::interval::Span;
use crate::row::Row;

/// A cut must lie this far from the point, with each column in its unit.
const MIN_DEPTH: f64 = 1e-4;
/// The cosine of the angle between two cuts that are both chosen is at most this.
const MAX_COSINE: f64 = 0.9;
/// A coefficient below this share of the largest would trouble the simplex method.
const MIN_SHARE: f64 = 1e-6;

/// A long cut slows every later solve, so its depth counts for less by this power of its length.
const LENGTH_POWER: f64 = 0.25;

fn length(row: &Row, target: Target) -> f64 {
    row.entries
        .iter()
        .map(|&(column, weight)| (weight * target.scales.unit(column)).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The distance by which a row with a lower limit cuts off the point, if that is enough to count.
pub(crate) fn depth(row: &Row, target: Target) -> Option<f64> {
    let violation = row.range.lower - row.activity(target.x);
    (violation > 0.0).then(|| violation / length(row, target)).filter(|&depth| depth > MIN_DEPTH)
}

/// With the fixed columns and the tiny coefficients moved to the limit. `None` if one has no bound.
fn cleaned(mut row: Row, target: Target) -> Option<Row> {
    row.merge();
    let bounds = target.domain.bounds();
    let size = |&(column, weight): &(usize, f64)| {
        weight.abs() * target.scales.unit(column).min(bounds[column].width())
    };
    let least = MIN_SHARE * row.entries.iter().map(size).fold(0.0, f64::max);
    for &(column, weight) in row.entries.iter().filter(|entry| size(entry) <= least) {
        row.range.lower -= bounds[column].scaled(weight).upper;
    }
    row.entries.retain(|entry| size(entry) > least);
    row.range.lower.is_finite().then_some(row)
}

/// Up to `count` of the `candidates`.
pub(crate) fn select(
    candidates: Vec<(CutKind, Row)>,
    count: usize,
    target: Target,
) -> Vec<(CutKind, Row)> {
    let rate = |(kind, row): (CutKind, Row)| {
        let row = cleaned(row, target)?;

        Some((depth(&row, target)? / (row.entries.len() as f64).powf(LENGTH_POWER), kind, row))
    };
    let mut rated: Vec<_> = candidates.into_iter().filter_map(rate).collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));

    // For each column, the chosen cuts that have it, with their entries once they are of unit length.
    let mut columns: Vec<Vec<(usize, f64)>> = vec![Vec::new(); target.x.len()];
    let (mut chosen, mut cosines) = (Vec::new(), Vec::new());
    for (_, kind, row) in rated {
        let length = length(&row, target);
        let normal = row
            .entries
            .iter()
            .map(|&(column, weight)| (column, weight * target.scales.unit(column) / length));
        cosines.clear();
        cosines.resize(chosen.len(), 0.0);
        for (column, entry) in normal.clone() {
            columns[column].iter().for_each(|&(cut, other)| cosines[cut] += entry * other);
        }
        if cosines.iter().all(|&cosine| cosine <= MAX_COSINE) {
            normal.for_each(|(column, entry)| columns[column].push((chosen.len(), entry)));
            chosen.push((kind, row));
        }
        if chosen.len() >= count {
            break;
        }
    }
    chosen
}
