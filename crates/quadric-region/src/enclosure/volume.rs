//! Tunes the weights of a sum to cut the volume of its ellipsoid, by a multiplicative update.

use std::collections::BTreeMap;

use ndarray::{Array2, aview1, s};
use quadric_core::Budget;
use quadric_core::halt::Halt;
use quadric_linop::vector::{dot, max_abs, scale};

use super::Reduced;
use super::matrix::{curvature, lift, product, slope, times};
use super::sum::{Axes, Ball, Sum, Weights, slab_forms};

/// Rounds of tuning. The volume settles in about ten.
const MAX_ROUNDS: usize = 20;
/// Tuning ends when a round changes the mean radius by less than this share.
const SETTLED: f64 = 1e-4;
/// A weight grows by at most this factor in a round, since larger steps overshoot.
const MAX_GROWTH: f64 = 2.0;
/// A weight keeps at least this share in a round, so that one cut in error can recover.
const MIN_SHARE: f64 = 0.01;

/// Keeps tuned weights from one frame to the next, where they give the same ellipsoid.
#[derive(Default)]
pub(super) struct Tuner {
    /// By constraint, for the functions in the model's own units.
    weights: BTreeMap<usize, f64>,
}

impl Tuner {
    /// The last sum again if its ball now `fits`, and otherwise one that is tuned afresh.
    pub fn sum(
        &mut self,
        reduced: &Reduced,
        fits: impl Fn(&Ball) -> bool,
        budget: &Budget,
    ) -> Result<(Sum, Ball), Halt> {
        if !self.weights.is_empty() {
            let recall = |(key, unit)| self.weights.get(&key).map_or(0.0, |weight| weight / unit);
            let mut slabs: Vec<f64> = terms(reduced).map(recall).collect();
            let rows = slabs.split_off(reduced.slabs.len());
            let sum = Sum::new(reduced, Weights { slabs, rows })?;
            let ball = sum.ball()?;
            if fits(&ball) {
                return Ok((sum, ball));
            }
        }
        let sum = tune(reduced, budget)?;
        let weights = terms(reduced).zip(sum.weights.slabs.iter().chain(&sum.weights.rows));
        self.weights = weights.map(|((key, unit), weight)| (key, weight * unit)).collect();
        let ball = sum.ball()?;
        Ok((sum, ball))
    }
}

/// For each slab and then each convex row: its constraint, and the factor that scaled it.
fn terms(reduced: &Reduced) -> impl Iterator<Item = (usize, f64)> {
    let slabs = reduced.slabs.iter().map(|slab| {
        let [lower, upper] = slab.forms.map(|place| reduced.form_sources[place]);
        (lower.constraint, (lower.factor * upper.factor).abs())
    });
    let rows = reduced.convex.iter().map(|row| reduced.quadrics[row.quadric]);
    slabs.chain(rows.map(|source| (source.constraint, source.factor.abs())))
}

/// The sum with the smallest ellipsoid met, or the first if that gives none.
fn tune(reduced: &Reduced, budget: &Budget) -> Result<Sum, Halt> {
    let mut best = Sum::new(reduced, first_weights(reduced))?;
    let Some(mut shape) = Shape::of(&best)? else { return Ok(best) };
    let (mut weights, mut least) = (best.weights.clone(), shape.log_radius);
    for _ in 0..MAX_ROUNDS {
        budget.check()?;
        shape.reweigh(reduced, &mut weights)?;
        let sum = Sum::new(reduced, weights.clone())?;
        let Some(next) = Shape::of(&sum)? else { break };
        let gain = least - next.log_radius;
        if gain > 0.0 {
            (best, least) = (sum, next.log_radius);
        }
        if gain.abs() < SETTLED {
            break;
        }
        shape = next;
    }
    Ok(best)
}

/// The slabs of a box together weigh as much as one row.
fn first_weights(reduced: &Reduced) -> Weights {
    let (mut weights, dimension) =
        (Weights::by_depth(reduced), reduced.frame.dimension().max(1) as f64);
    scale(&mut weights.slabs, dimension.recip());
    for (row, weight) in reduced.convex.iter().zip(&mut weights.rows) {
        // A paraboloid has no depth of its own, so it is given the one it would have if round.
        if !row.is_definite {
            let (slope, trace) = (slope(&row.matrix), curvature(&row.matrix).diag().sum());
            let depth = row.matrix[[0, 0]].abs() + dot(&slope, &slope) * dimension / trace;
            *weight = if depth.is_normal() { weight.max(depth.recip()) } else { *weight };
        }
    }
    weights
}

/// The ellipsoid `(z − centre)' matrix⁻¹ (z − centre) ≤ 1`.
struct Shape {
    centre: Vec<f64>,
    matrix: Array2<f64>,
    /// The logarithm of the geometric mean of the semi-axes.
    log_radius: f64,
}

impl Shape {
    /// `None` if the sum is unbounded or has no interior.
    fn of(sum: &Sum) -> Result<Option<Self>, Halt> {
        if sum.matrix.nrows() == 1 {
            return Ok(None);
        }
        let Some(Axes { centre, inverse_factor }) = sum.axes()? else { return Ok(None) };
        let depth = sum.noise - sum.matrix[[0, 0]] - dot(&centre, &slope(&sum.matrix));
        let log_determinant: f64 = inverse_factor.diag().iter().map(|entry| entry.ln()).sum();
        let log_radius = 0.5 * depth.ln() + log_determinant / centre.len() as f64;
        let matrix = product(&inverse_factor.t(), &inverse_factor)? * depth;
        Ok(log_radius.is_finite().then_some(Self { centre, matrix, log_radius }))
    }

    /// At the least volume, each term's slack at the centre matches its curvature on the ellipsoid.
    fn reweigh(&self, reduced: &Reduced, weights: &mut Weights) -> Result<(), Halt> {
        let (point, dimension) = (lift(&self.centre), self.centre.len() as f64);
        let factor = |spread: f64, slack: f64| match slack > 0.0 {
            true => (spread / (dimension * slack)).max(0.0).sqrt().clamp(MIN_SHARE, MAX_GROWTH),
            false => MAX_GROWTH,
        };
        let (lower, upper) = (slab_forms(reduced, 0), slab_forms(reduced, 1));
        let normals = lower.slice(s![.., 1..]);
        let images = product(&normals, &self.matrix)?;
        let mut slab_factors = Vec::new();
        for k in 0..lower.nrows() {
            let slack = lower.row(k).dot(&aview1(&point)) * upper.row(k).dot(&aview1(&point));
            slab_factors.push(factor(images.row(k).dot(&normals.row(k)), slack));
        }
        let row_factors = reduced.convex.iter().map(|row| {
            let spread = (&self.matrix * &curvature(&row.matrix)).sum();
            factor(spread, -dot(&point, &times(&row.matrix, &point)))
        });
        let factors: Vec<f64> = slab_factors.into_iter().chain(row_factors).collect();
        // Only ratios matter, and a sum whose terms all fade would pass for a single point.
        let largest = max_abs(&factors).min(1.0);
        for (weight, factor) in weights.slabs.iter_mut().chain(&mut weights.rows).zip(factors) {
            *weight *= factor / largest;
        }
        Ok(())
    }
}
