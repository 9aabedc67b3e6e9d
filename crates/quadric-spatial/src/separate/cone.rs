//! Tangent planes of second-order cones.
//!
//! For a unit vector `u` and any `λ > 0`, `u'members ≤ √(first · second) ≤ (λ first + second / λ) / 2`.

use super::target::{MIN_VIOLATION, Target};
use crate::deduction::CutKind;
use crate::formulation::{Affine, Cone};
use crate::interval::ROUNDING;
use crate::relax::Cut;
use crate::row::Row;

/// `λ` stays within this factor of 1, in the units of the heads, so that the row can be resolved.
const MAX_TILT: f64 = 1e4;

/// A cone is tight at a point that is within this share of its boundary.
const TIGHT: f64 = 1e-4;

pub(crate) fn separate(target: Target, cuts: &mut Vec<Cut>) {
    add_tangents(target, MIN_VIOLATION, cuts);
}

/// The planes of the cones that are tight at a feasible point.
pub(crate) fn touch(target: Target, cuts: &mut Vec<Cut>) {
    add_tangents(target, -TIGHT, cuts);
}

fn add_tangents(target: Target, least: f64, cuts: &mut Vec<Cut>) {
    let planes =
        target.domain.formulation.cones.iter().filter_map(|cone| tangent(cone, target, least));
    cuts.extend(planes.map(|row| Cut::plane(CutKind::Cone, row)));
}

/// `None` unless the cone is violated by the `least` share.
fn tangent(cone: &Cone, Target { x, domain, scales }: Target, least: f64) -> Option<Row> {
    let heads = cone.heads(domain.bounds())?;
    let squares = cone.members.iter().map(|member| member.at(x).powi(2));
    let length = (cone.constant.powi(2) + squares.sum::<f64>()).sqrt();
    let [first, second] = heads.map(|head| head.at(x).max(0.0));
    if !length.is_normal() || (first * second).sqrt() + cone.error >= (1.0 - least) * length {
        return None;
    }
    // The plane touches where both heads, raised together, meet the cone.
    let balance = scales.size(heads[1].column) / scales.size(heads[0].column);
    let difference = second - balance * first;
    let root = (difference * difference + 4.0 * balance * length * length).sqrt();
    let raised = 0.5 * (root + difference.abs());
    let tilt = if difference >= 0.0 { raised / length } else { balance * length / raised };
    let tilt = tilt.clamp(balance.sqrt() / MAX_TILT, balance.sqrt() * MAX_TILT);

    let shrunk = (1.0 - ROUNDING * (2 + cone.members.len()) as f64) / length;
    let members = cone.members.iter().map(|&member| (member, -shrunk * member.at(x)));
    let (mut entries, mut level) = (Vec::new(), shrunk * cone.constant.powi(2) - cone.error);
    for (Affine { column, scale, shift }, weight) in
        members.chain([(heads[0], 0.5 * tilt), (heads[1], 0.5 / tilt)])
    {
        entries.push((column, weight * scale));
        level -= weight * scale * shift + ROUNDING * (weight * scale * shift).abs();
    }
    Some(Row::at_least(entries, level))
}
