//! Finds the cuts that a relaxation's solution `Y` violates most.

use std::collections::HashSet;

use ndarray::{Array2, ArrayRef2};
use quadric_linop::vector::{dot, norm};

use super::forms::Forms;
use super::layout::{Layout, Sides};
use super::node::{Cut, Iterate, Node};

use quadric_core::halt::Halt;
use quadric_region::enclosure::Enclosed;
use quadric_region::enclosure::matrix::product;

/// Each tangent plane is a new dense form, and a few at a time do as well as many.
const VARIABLES_PER_PLANE: usize = 4;
const MIN_PLANES: usize = 10;
/// A mean is taken no further out than the radius over this.
const MIN_WEIGHT: f64 = 1e-2;
/// A form may take part in this many times its even share of a round's cuts.
const MAX_CROWDING: usize = 4;
/// Puts a triangle's violation on the scale of a product's.
const TRIANGLE_WEIGHT: f64 = 0.3;
/// A smaller violation, for forms of norm 1, is the solver's own inaccuracy.
const MIN_VIOLATION: f64 = 1e-9;
/// A triangle magnifies that by one over the width of its slabs.
const MIN_TRIANGLE_VIOLATION: f64 = 1e3 * MIN_VIOLATION;
/// Across a narrower slab, rounding would be magnified too much for triangle cuts to be safe.
pub(super) const MIN_WIDTH: f64 = 1e-3;

/// Up to `wanted` cuts that the node lacks, the most violated first.
pub(super) fn separate(
    enclosed: &Enclosed,
    layout: &Layout,
    node: &Node,
    forms: &Forms,
    wanted: usize,
) -> Result<Vec<Cut>, Halt> {
    let Some(Iterate { moments, .. }) = &node.last else { return Ok(Vec::new()) };
    let images = product(&forms.matrix()?, moments)?;
    let mut lengths = forms.lengths();
    // An infinite length leaves no violation, and so no cut.
    node.held.iter().flatten().for_each(|&number| lengths[number] = f64::INFINITY);
    let is_wide = |sides: &Sides| forms.width(*sides) > MIN_WIDTH && !node.is_held(sides[0]);
    let slabs: Vec<Sides> = layout.variables.iter().copied().filter(is_wide).collect();
    let mut found = products(forms, &images, &lengths)?;
    let mut planes = tangents(enclosed, &images, &lengths)?;
    planes.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.extend(planes.into_iter().take(MIN_PLANES + moments.nrows() / VARIABLES_PER_PLANE));
    found.extend(triangles(&slabs, forms, moments)?);
    found.sort_by(|a, b| b.0.total_cmp(&a.0));

    // Cuts on the same few forms mend the same fault, so no form may take too large a share.
    let share = (MAX_CROWDING * wanted / forms.count()).max(2);
    let mut uses = vec![0; forms.count()];
    let present: HashSet<[usize; 3]> = node.cuts.iter().map(members).collect();
    let chosen = found.into_iter().map(|(_, cut)| cut).filter(|cut| {
        let numbers = members(cut);
        let fresh = numbers.iter().all(|&number| uses[number] < share)
            && (matches!(cut, Cut::Tangent { .. }) || !present.contains(&numbers));
        numbers.iter().for_each(|&number| uses[number] += usize::from(fresh && number > 0));
        fresh
    });
    Ok(chosen.take(wanted).collect())
}

/// The forms in a cut, padded with the constant. They identify a product or a triangle.
fn members(cut: &Cut) -> [usize; 3] {
    match *cut {
        Cut::Product([a, b]) => [a, b, 0],
        Cut::Tangent { form, .. } => [form, 0, 0],
        Cut::Triangle(slabs) => slabs.map(|sides| sides[0]),
    }
}

fn products(forms: &Forms, images: &Array2<f64>, lengths: &[f64]) -> Result<Vec<(f64, Cut)>, Halt> {
    let values = product(images, &forms.matrix()?.t())?;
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
        let weight =
            mean[0].max(MIN_WEIGHT * mean.dot(&mean).sqrt() / radius).max(f64::MIN_POSITIVE);
        mean /= weight;
        mean[0] = 1.0;
    }
    let (images, means) = (Forms::new(images.clone()), Forms::new(means));
    let mut found = Vec::new();
    for row in &enclosed.reduced.convex {
        let mapped = Forms::new(product(&means.matrix()?, &row.matrix)?);
        for (form, length) in lengths.iter().enumerate().skip(1) {
            let Some(plane) = row.tangent(means.get(form), mapped.get(form), radius) else {
                continue;
            };
            let violation = -dot(&plane.form, images.get(form)) / (length * norm(&plane.form));
            if violation > MIN_VIOLATION {
                found.push((violation, Cut::Tangent { form, plane: plane.into() }));
            }
        }
    }
    Ok(found)
}

fn triangles(
    slabs: &[Sides],
    forms: &Forms,
    moments: &ArrayRef2<f64>,
) -> Result<Vec<(f64, Cut)>, Halt> {
    let across: Vec<Vec<f64>> = slabs.iter().map(|&sides| forms.across(sides)).collect();
    let across = Array2::from_shape_fn((slabs.len(), moments.nrows()), |(slab, i)| across[slab][i]);
    let values = product(&product(&across, moments)?, &across.t())?;
    let turned = |slab: usize, sign: f64| {
        if sign > 0.0 { slabs[slab] } else { [slabs[slab][1], slabs[slab][0]] }
    };

    let mut found = Vec::new();
    let values = Forms::new(values);
    let mut worst = vec![0.0; slabs.len()];
    for (a, b) in (0..slabs.len()).flat_map(|a| (a + 1..slabs.len()).map(move |b| (a, b))) {
        // Of the four ways to turn three slabs, the lowest `ab + bc + ca` is this.
        let (of_a, of_b, ab) = (values.get(a), values.get(b), values.get(a)[b]);
        for ((worst, ac), bc) in worst[b + 1..].iter_mut().zip(&of_a[b + 1..]).zip(&of_b[b + 1..]) {
            let (same, opposite) = ((ac + bc).abs() - ab, (ac - bc).abs() + ab);
            *worst = if same > opposite { same } else { opposite };
        }
        // Only the best third slab for each pair, which keeps the list of size n².
        let mut best = (1.0 + MIN_TRIANGLE_VIOLATION, 0);
        for (c, &worst) in worst.iter().enumerate().skip(b + 1) {
            if worst > best.0 {
                best = (worst, c);
            }
        }
        if let (worst, c @ 1..) = best {
            let p = if (of_a[c] + of_b[c]).abs() - ab == worst { 1.0 } else { -1.0 };
            let q = -(of_a[c] + p * of_b[c]);
            let cut = Cut::Triangle([slabs[a], turned(b, p), turned(c, q)]);
            found.push((TRIANGLE_WEIGHT * (worst - 1.0), cut));
        }
    }
    Ok(found)
}
