//! Rows that say the same of whole points, and more of the others.

use quadric_core::CompensatedSum;
use quadric_model::Interval;
use quadric_presolve::Lattice;
use quadric_presolve::propagate::forgivable;

use crate::domain::Conflict;
use crate::interval::{Span, WHOLE, up};
use crate::row::Row;

/// A coefficient is made smaller only by more than this share.
const MIN_CHANGE: f64 = 1e-6;

/// An excess below this share of the terms is rounding.
const NOISE: f64 = 1e-12;

/// A whole number is taken to be exact.
fn rounded_up(sum: CompensatedSum) -> f64 {
    let value = sum.rounded();
    if value.fract() == 0.0 { value } else { up(value) }
}

/// Leaves a row that says nothing if the bounds imply it.
pub(super) fn tighten(
    row: &mut Row,
    bounds: &[Interval],
    is_whole: &[bool],
) -> Result<(), Conflict> {
    row.merge();
    round_limits(row, bounds, is_whole)?;
    if row.range.width() == 0.0 {
        return Ok(());
    }
    let [below, above] = [-1.0, 1.0].map(|sign| greatest_excess(row, sign, bounds));
    match (below > 0.0, above > 0.0) {
        (false, false) => row.range = WHOLE,
        (true, false) => shrink_coefficients(row, -1.0, below, bounds, is_whole),
        (false, true) => shrink_coefficients(row, 1.0, above, bounds, is_whole),
        (true, true) => {}
    }
    Ok(())
}

/// A sum of integers takes only the multiples of the common divisor of its coefficients.
pub(super) fn round_limits(
    row: &mut Row,
    bounds: &[Interval],
    is_whole: &[bool],
) -> Result<(), Conflict> {
    let lattice = lattice(&row.entries, 0.0, bounds, is_whole);
    let range = lattice.within(row.range, forgivable(row.range.finite_magnitude()));
    if range.lower > range.upper {
        return Err(Conflict);
    }
    // An equation keeps its own limit, which rounding could only blur.
    if row.range.width() > 0.0 {
        row.range = range;
    }
    Ok(())
}

/// The values of `constant` plus the `entries`.
pub(super) fn lattice(
    entries: &[(usize, f64)],
    constant: f64,
    bounds: &[Interval],
    is_whole: &[bool],
) -> Lattice {
    let is_fixed = |entry: &&(usize, f64)| bounds[entry.0].width() == 0.0;
    let free = entries.iter().filter(|entry| !is_fixed(entry));
    if free.clone().any(|entry| !is_whole[entry.0]) {
        return Lattice::default();
    }
    let fixed = entries.iter().filter(is_fixed);
    let offset = fixed
        .fold(CompensatedSum::new(constant), |sum, &(j, a)| sum.plus_product(a, bounds[j].lower));
    Lattice::of(offset.rounded(), free.map(|entry| entry.1))
}

/// The most by which the row can pass its upper limit, for a `sign` of 1, or its lower one.
fn greatest_excess(row: &Row, sign: f64, bounds: &[Interval]) -> f64 {
    let limit = sign * row.range.end(sign > 0.0);
    let ends =
        row.entries.iter().map(|&(j, weight)| (sign * weight, bounds[j].end(sign * weight > 0.0)));
    if limit == f64::INFINITY {
        return f64::NEG_INFINITY;
    }
    let size: f64 = ends.clone().map(|(weight, end)| (weight * end).abs()).sum();
    match rounded_up(
        ends.fold(CompensatedSum::new(-limit), |sum, (a, end)| sum.plus_product(a, end)),
    ) {
        excess if !excess.is_finite() => f64::INFINITY,
        // Coefficients of that size would turn the rounding of the data into a hard limit.
        excess if excess <= (NOISE * size).min(forgivable(size)) => 0.0,
        excess => excess,
    }
}

/// Once an integer leaves its worst bound, a coefficient the size of the `excess` makes the row hold.
/// A larger one, such as a big-M, only weakens the relaxation.
fn shrink_coefficients(
    row: &mut Row,
    sign: f64,
    excess: f64,
    bounds: &[Interval],
    is_whole: &[bool],
) {
    let (mut limit, mut has_changed) =
        (CompensatedSum::new(sign * row.range.end(sign > 0.0)), false);
    for (column, weight) in row.entries.iter_mut().filter(|entry| is_whole[entry.0]) {
        if weight.abs() > (1.0 + MIN_CHANGE) * excess {
            let (end, new) = (bounds[*column].end(sign * *weight > 0.0), excess.copysign(*weight));
            limit = limit.plus_product(-sign * *weight, end).plus_product(sign * new, end);
            (*weight, has_changed) = (new, true);
        }
    }
    if has_changed {
        let below = Interval { lower: f64::NEG_INFINITY, upper: rounded_up(limit) };
        row.range = if sign > 0.0 { below } else { below.negated() };
    }
}
