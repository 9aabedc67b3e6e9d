//! Finds the cuts that a relaxation's solution `Y` violates most.

use std::collections::HashSet;

use ndarray::{Array2, ArrayRef2};
use quadric_linop::vector::{dot, norm};

use super::node::{Cut, Forms, Sides, slabs};
use crate::dense::product;
use crate::halt::Halt;
use crate::presolve::Enclosed;

/// More cuts in a round save rounds, but the cost of a round grows with the cube of their number.
const CUTS_PER_VARIABLE: usize = 2;
/// A form may take part in this many times its even share of a round's cuts.
const MAX_CROWDING: usize = 4;
/// Puts a triangle's violation on the scale of a product's.
const TRIANGLE_WEIGHT: f64 = 0.3;
/// A smaller violation, for forms of norm 1, is the solver's own inaccuracy.
const MIN_VIOLATION: f64 = 1e-9;
/// Across a narrower slab, rounding would be magnified too much for triangle cuts to be safe.
pub(super) const MIN_WIDTH: f64 = 1e-3;

/// Cuts that are not among `present`, the most violated first.
pub(super) fn separate(
    enclosed: &Enclosed,
    forms: &Forms,
    moments: &ArrayRef2<f64>,
    present: &[Cut],
) -> Result<Vec<Cut>, Halt> {
    let wanted = CUTS_PER_VARIABLE * moments.nrows() + 10;
    let images = product(&forms.0, moments)?;
    let lengths: Vec<f64> = (0..forms.count()).map(|number| norm(forms.get(number))).collect();
    let mut found = products(forms, &images, &lengths)?;
    found.extend(tangents(enclosed, &images, &lengths)?);
    found.extend(triangles(enclosed, forms, moments)?);
    found.sort_by(|a, b| b.0.total_cmp(&a.0));

    // Cuts on the same few forms mend the same fault, so no form may take too large a share.
    let share = (MAX_CROWDING * wanted / forms.count()).max(2);
    let mut uses = vec![0; forms.count()];
    let mut seen: HashSet<Vec<usize>> = present.iter().filter_map(key).collect();
    let chosen = found.into_iter().map(|(_, cut)| cut).filter(|cut| {
        let numbers = members(cut);
        let fresh = numbers.iter().all(|&number| uses[number] < share)
            && key(cut).is_none_or(|key| seen.insert(key));
        numbers.iter().for_each(|&number| uses[number] += usize::from(fresh && number > 0));
        fresh
    });
    Ok(chosen.take(wanted).collect())
}

fn members(cut: &Cut) -> Vec<usize> {
    match cut {
        Cut::Product(numbers) => numbers.to_vec(),
        Cut::Tangent { form, .. } => vec![*form],
        Cut::Triangle(slabs) => slabs.iter().map(|sides| sides[0]).collect(),
    }
}

/// What identifies a cut from a finite family.
fn key(cut: &Cut) -> Option<Vec<usize>> {
    (!matches!(cut, Cut::Tangent { .. })).then(|| members(cut))
}

fn products(forms: &Forms, images: &Array2<f64>, lengths: &[f64]) -> Result<Vec<(f64, Cut)>, Halt> {
    let values = product(images, &forms.0.t())?;
    let pairs = (0..forms.count()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let scored =
        pairs.map(|[a, b]| (-values[[b, a]] / (lengths[a] * lengths[b]), Cut::Product([a, b])));
    Ok(scored.filter(|(violation, _)| *violation > MIN_VIOLATION).collect())
}

/// For a form `f`, the point `Yf / (Yf)₀` is a mean of feasible points, so every convex row must
/// hold there.
fn tangents(
    enclosed: &Enclosed,
    images: &Array2<f64>,
    lengths: &[f64],
) -> Result<Vec<(f64, Cut)>, Halt> {
    let radius = enclosed.trace_bound.sqrt();
    let mut means = images.clone();
    for mut mean in means.rows_mut() {
        // A form with no weight left has its mean at infinity, and any far point will do.
        let weight = mean[0].max(1e-2 * mean.dot(&mean).sqrt() / radius).max(f64::MIN_POSITIVE);
        mean /= weight;
        mean[0] = 1.0;
    }
    let (images, means) = (Forms(images.clone()), Forms(means));
    let mut found = Vec::new();
    for row in &enclosed.reduced.convex {
        let mapped = Forms(product(&means.0, &row.matrix)?);
        for (form, length) in lengths.iter().enumerate().skip(1) {
            let Some(plane) = row.tangent(means.get(form), mapped.get(form), radius) else {
                continue;
            };
            let violation = -dot(&plane, images.get(form)) / (length * norm(&plane));
            if violation > MIN_VIOLATION {
                found.push((violation, Cut::Tangent { form, plane }));
            }
        }
    }
    Ok(found)
}

fn triangles(
    enclosed: &Enclosed,
    forms: &Forms,
    moments: &ArrayRef2<f64>,
) -> Result<Vec<(f64, Cut)>, Halt> {
    let slabs: Vec<Sides> =
        slabs(enclosed, true).into_iter().filter(|&sides| forms.width(sides) > MIN_WIDTH).collect();
    let across: Vec<Vec<f64>> = slabs.iter().map(|&sides| forms.across(sides)).collect();
    let across = Array2::from_shape_fn((slabs.len(), moments.nrows()), |(slab, i)| across[slab][i]);
    let values = product(&product(&across, moments)?, &across.t())?;
    let turned = |slab: usize, sign: f64| {
        if sign > 0.0 { slabs[slab] } else { [slabs[slab][1], slabs[slab][0]] }
    };

    let mut found = Vec::new();
    for (a, b) in (0..slabs.len()).flat_map(|a| (a + 1..slabs.len()).map(move |b| (a, b))) {
        // Only the best third slab for each pair, which keeps the list of size n².
        let mut best = (1e3 * MIN_VIOLATION, None);
        for c in b + 1..slabs.len() {
            let (ab, ac, bc) = (values[[a, b]], values[[a, c]], values[[b, c]]);
            for (p, q) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                let violation = -(1.0 + p * ab + q * ac + p * q * bc);
                if violation > best.0 {
                    best = (violation, Some((p, q, c)));
                }
            }
        }
        if let (violation, Some((p, q, c))) = best {
            found.push((
                TRIANGLE_WEIGHT * violation,
                Cut::Triangle([slabs[a], turned(b, p), turned(c, q)]),
            ));
        }
    }
    Ok(found)
}
