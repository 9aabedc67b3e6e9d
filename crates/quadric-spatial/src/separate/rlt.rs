//! Products of a linear row with a bound (Sherali and Adams 1990).

use super::target::Target;
use crate::interval::Span;
use crate::relax::{Cut, usable_end};

/// These rows are long, so a weak one is not worth its place.
const MIN_VIOLATION: f64 = 1e-6;

/// For each factor, the product with a row that is violated most, on each side.
pub(crate) fn separate(Target { x, domain, .. }: Target, cuts: &mut Vec<Cut>) {
    let mut found = Vec::new();
    for (number, product) in domain.formulation.row_products.iter().enumerate() {
        let (mut activity, mut lifted, mut size) = (0.0, 0.0, 0.0);
        for &(column, term_column, coefficient) in &product.entries {
            activity += coefficient * x[column];
            lifted += coefficient * x[term_column];
            size += (coefficient * x[term_column]).abs();
        }
        for corner in [[false, false], [false, true], [true, false], [true, true]] {
            let level = product.range.end(corner[0]);
            let end = usable_end(domain.bounds()[product.factor], corner[1]);
            let Some(end) = end.filter(|_| level.is_finite()) else { continue };
            let value = lifted - end * activity - level * (x[product.factor] - end);
            let size = size
                + (end * activity).abs()
                + (level * end).abs()
                + (level * x[product.factor]).abs();
            let violation = if corner[0] == corner[1] { -value } else { value } / size;
            if violation > MIN_VIOLATION {
                found.push((
                    (product.factor, corner[1]),
                    violation,
                    Cut::Rlt { product: number, corner },
                ));
            }
        }
    }
    found.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    found.dedup_by_key(|cut| cut.0);
    cuts.extend(found.into_iter().map(|cut| cut.2));
}
