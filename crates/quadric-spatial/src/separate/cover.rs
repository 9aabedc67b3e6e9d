//! Lifted cover inequalities (Balas 1975): of items that overfill a knapsack, one must stay out.

use super::target::Target;
use crate::deduction::CutKind;
use crate::formulation::Literal;
use crate::interval::{Span, WHOLE_TOLERANCE, is_fraction};
use crate::row::Row;

/// A cover overfills by more than this share of the row's numbers, which rounding cannot explain.
const MIN_EXCESS: f64 = 1e-8;

pub(crate) fn separate(target: Target, cuts: &mut Vec<(CutKind, Row)>) {
    let is_fractional = |&(column, _): &(usize, f64)| {
        target.domain.formulation.is_binary(column) && is_fraction(target.x[column])
    };
    for row in &target.domain.formulation.rows {
        let is_uneven = row.entries.windows(2).any(|pair| pair[0].1.abs() != pair[1].1.abs());
        if is_uneven && row.entries.len() > 2 && row.entries.iter().any(is_fractional) {
            let covers = [-1.0, 1.0].into_iter().filter_map(|sign| lifted_cover(row, sign, target));
            cuts.extend(covers.map(|row| (CutKind::Cover, row)));
        }
    }
}

/// The items and the capacity of one side, with every other column at its kindest bound.
fn knapsack(
    row: &Row,
    sign: f64,
    Target { domain, .. }: Target,
) -> Option<(Vec<(Literal, f64)>, f64)> {
    let mut capacity = sign * row.range.end(sign > 0.0);
    let (mut items, mut size) = (Vec::new(), capacity.abs());
    for &(column, weight) in &row.entries {
        let (bounds, weight) = (domain.bounds()[column], sign * weight);
        let least = weight * bounds.end(weight < 0.0);
        (capacity, size) = (capacity - least, size + least.abs());
        if domain.formulation.is_binary(column) && bounds.width() > 0.0 {
            items.push((Literal { column, value: weight > 0.0 }, weight.abs()));
        }
    }
    size.is_finite().then_some((items, capacity + MIN_EXCESS * size))
}

fn lifted_cover(row: &Row, sign: f64, target: Target) -> Option<Row> {
    let (mut items, capacity) = knapsack(row, sign, target)?;
    let cost = |&(literal, weight): &(Literal, f64)| {
        (1.0 + WHOLE_TOLERANCE - literal.at(target.x)) / weight
    };
    items.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let mut load = 0.0;
    let mut count = 1 + items.iter().position(|item| {
        load += item.1;
        load > capacity
    })?;
    // An item that the cover can spare is put out, the least true first.
    items[..count].sort_by(|a, b| b.0.at(target.x).total_cmp(&a.0.at(target.x)));
    for place in (0..count).rev() {
        if load - items[place].1 > capacity {
            (load, count) = (load - items[place].1, count - 1);
            items.swap(place, count);
        }
    }
    let (cover, others) = items.split_at_mut(count);
    cover.sort_by(|a, b| b.1.total_cmp(&a.1));
    let heaviest = cover.iter().scan(0.0, |sum, item| {
        *sum += item.1;
        Some(*sum)
    });
    let heaviest: Vec<f64> = heaviest.collect();

    let mut cut = Row::at_least(Vec::new(), 1.0 - count as f64);
    cover.iter().for_each(|item| item.0.add_to(&mut cut, -1.0));
    for &(literal, weight) in &*others {
        // It counts for as many of the heaviest members as it outweighs.
        literal.add_to(&mut cut, -(heaviest.partition_point(|&sum| sum <= weight) as f64));
    }
    (cut.activity(target.x) < cut.range.lower).then_some(cut)
}
