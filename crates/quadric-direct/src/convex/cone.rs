//! A quadratic row as a rotated second-order cone: `Σ weight · tail² ≤ u · v`, with `u, v ≥ 0`.
//!
//! In a convex row `v` is 1, and in a plain second-order cone it is a multiple of `u`. Each point
//! of the row is in the cone once the heads `u` and `v` are raised by their margins.

use std::collections::BTreeMap;

use quadric_core::CompensatedSum;
use quadric_model::{Interval, Model};

use super::form::Form;
use super::shape::{Product, Ranges, Side};
use super::squares::{Square, squares};

/// What is left when terms cancel to this share of their size is rounding.
const CANCELLED: f64 = 1e-12;
/// The same for a slope, which is less forgiving since its variable may have no bound.
const CANCELLED_SLOPE: f64 = 64.0 * f64::EPSILON;
/// Completing the squares of a nearly linear row would swamp its constant. It may grow this much.
const CONSTANT_GROWTH: f64 = 100.0;
/// An implied bound is rounded outwards, so a head may seem to be negative by this much.
const HEAD_ROUNDING: f64 = 1e-9;

pub(super) struct Rotated {
    pub heads: [Form; 2],
    pub tails: Vec<Square>,
}

/// `None` unless the row is convex, or is one half of a cone.
pub(super) fn rotated(side: &Side, ranges: &Ranges) -> Option<Rotated> {
    let (mut tails, deficits) = squares(&side.body(), ranges)?;
    let slack = deficits.iter().map(|&(i, deficit)| deficit * ranges.reach(i).powi(2)).sum();
    let plain = Remainder::new(side, slack);
    let mut rest = plain.clone();
    let shifts: Vec<f64> = tails.iter().map(|square| rest.complete(square)).collect();
    let is_swamped = rest.constant().abs() > CONSTANT_GROWTH * plain.constant().abs();
    if side.head.is_none() && is_swamped {
        return Some(paraboloid(tails, plain, ranges));
    }
    tails.iter_mut().zip(shifts).for_each(|(square, shift)| square.form.constant = shift);
    match side.head {
        None => Some(paraboloid(tails, rest, ranges)),
        Some(head) => half_cone(tails, head, rest, ranges),
    }
}

/// Whether a row with a head could be a cone, and the bounds keep it to one of its halves.
pub(super) fn may_be_one_half(side: &Side, ranges: &Ranges) -> bool {
    side.head.is_none_or(|head| {
        let mut rest = Remainder::new(side, 0.0);
        let heads = rest.factor(head);
        // Completing the squares takes up only their own slopes, and only lowers the constant.
        side.function.products().for_each(|(i, _, _)| _ = rest.slopes.remove(&i));
        rest.slopes.is_empty()
            && rest.constant() >= -CANCELLED * rest.constant_size
            && orientation(&heads, head.0 != head.1, ranges).is_some()
    })
}

fn paraboloid(tails: Vec<Square>, mut rest: Remainder, ranges: &Ranges) -> Rotated {
    let mut level = Form::new(rest.slopes(ranges), rest.constant());
    level.scale(-1.0);
    level.margin = rest.slack + f64::EPSILON * level.constant.abs();
    level.tolerance = Model::TOLERANCE;
    Rotated { heads: [level, Form::new(Vec::new(), 1.0)], tails }
}

fn half_cone(
    mut tails: Vec<Square>,
    head: Product,
    mut rest: Remainder,
    ranges: &Ranges,
) -> Option<Rotated> {
    let mut heads = rest.factor(head);
    let (constant, noise) = (rest.constant(), CANCELLED * rest.constant_size);
    if !rest.slopes(ranges).is_empty() || constant < -noise {
        return None;
    }
    if constant > noise {
        tails.push(Square::new(constant * (1.0 - f64::EPSILON), Form::new(Vec::new(), 1.0)));
    }
    let slack = rest.slack + (-constant).max(0.0);

    // If the product is positive, or one head is, then the sign of that head is the other's too.
    let (sign, least) = orientation(&heads, head.0 != head.1, ranges)?;
    let passes_sign =
        |least: f64| slack == 0.0 && (least > 0.0 || (least == 0.0 && constant > noise));
    let is_shared = least.into_iter().any(passes_sign);
    let dips = if is_shared { [0.0; 2] } else { least.map(|least| (-least).max(0.0)) };
    if dips.iter().any(|&dip| dip > HEAD_ROUNDING) {
        return None;
    }
    // `uv + s ≤ (u + r√s)(v + √s/r)` for any `r > 0`.
    let ratio = head.2.abs().sqrt();
    for ((form, dip), share) in heads.iter_mut().zip(dips).zip([ratio, ratio.recip()]) {
        form.scale(sign);
        form.margin += 2.0 * dip + share * slack.sqrt() * (1.0 + 4.0 * f64::EPSILON);
    }
    Some(Rotated { heads, tails })
}

/// The sign that keeps both heads from being negative, or just one if `may_share`, and their least
/// values with it.
fn orientation(heads: &[Form; 2], may_share: bool, ranges: &Ranges) -> Option<(f64, [f64; 2])> {
    let within = |bounds: &[Interval], needed: usize| {
        let least = |head: &Form, sign: f64| {
            head.terms.iter().fold(sign * head.constant, |sum, &(i, a)| {
                let end = if sign * a > 0.0 { bounds[i].lower } else { bounds[i].upper };
                (sign * a).mul_add(end, sum)
            }) - head.margin
        };
        let signs = [1.0, -1.0].map(|sign| (sign, heads.each_ref().map(|head| least(head, sign))));
        let count = |least: &[f64; 2]| least.iter().filter(|&&low| low >= -HEAD_ROUNDING).count();
        signs.into_iter().find(|(_, least)| count(least) >= needed)
    };
    within(ranges.stated(), 2)
        .or_else(|| within(ranges.implied(), 2))
        .or_else(|| may_share.then(|| within(ranges.implied(), 1))?)
}

/// The affine part of a row that its squares have not taken up.
#[derive(Clone)]
struct Remainder {
    /// Each with the size of its terms.
    slopes: BTreeMap<usize, (CompensatedSum, f64)>,
    constant: CompensatedSum,
    constant_size: f64,
    /// The row may lie this far below the sum of the squares and the remainder.
    slack: f64,
}

impl Remainder {
    fn new(&Side { function, sign, limit, .. }: &Side, slack: f64) -> Self {
        let slope = |(i, a): (usize, f64)| (i, (CompensatedSum::new(sign * a), a.abs()));
        Self {
            slopes: function.linear().map(slope).collect(),
            constant: CompensatedSum::new(sign * function.constant()).plus_product(-sign, limit),
            constant_size: function.constant().abs() + limit.abs(),
            slack,
        }
    }

    fn constant(&self) -> f64 {
        self.constant.rounded()
    }

    /// Gives up to `square` the slope of its first variable, and returns the constant of its form.
    fn complete(&mut self, Square { weight, form }: &Square) -> f64 {
        let slope = |&(i, a): &(usize, f64)| Some(self.slopes.get(&i)?.0.rounded() / a);
        let Some(slope) = form.terms.first().and_then(slope) else { return 0.0 };
        let shift = 0.5 * slope / weight;
        for &(i, a) in &form.terms {
            let (slope, size) = self.slopes.entry(i).or_default();
            *slope = slope.plus_triple_product(-2.0 * weight, shift, a);
            *size += (2.0 * weight * shift * a).abs();
        }
        self.constant = self.constant.plus_triple_product(-weight, shift, shift);
        self.constant_size += weight * shift * shift;
        self.slack += 2.0 * weight * shift.abs() * form.margin;
        shift
    }

    /// Writes `axy + bx + cy` as `−uv` and a constant, which it keeps.
    fn factor(&mut self, (i, j, a): Product) -> [Form; 2] {
        let mut take = |i| self.slopes.remove(&i).map_or(0.0, |slope| slope.0.rounded());
        let (b, c) = if i == j { [0.5 * take(i); 2].into() } else { (take(i), take(j)) };
        let shift = b / a;
        let error = shift.mul_add(-a, b) / a;
        self.constant = self.constant.plus_product(-c, shift).plus_product(-c, error);
        self.constant_size += (c * shift).abs();
        let second = Form { margin: 2.0 * error.abs(), ..Form::new(vec![(j, 1.0)], shift) };
        [Form::new(vec![(i, -a)], -c), second]
    }

    /// The slopes that are more than rounding. The rest, and the rounding of these, go to the slack.
    fn slopes(&mut self, ranges: &Ranges) -> Vec<(usize, f64)> {
        let mut kept = Vec::new();
        for (&i, &(slope, size)) in &self.slopes {
            let is_real = slope.rounded().abs() > CANCELLED_SLOPE * size;
            let rounded = if is_real { slope.rounded() } else { 0.0 };
            kept.extend(is_real.then_some((i, rounded)));
            if slope.minus(rounded) != 0.0 {
                self.slack += slope.minus(rounded).abs() * ranges.reach(i);
            }
        }
        kept
    }
}
