//! Makes an interior method's multipliers dual feasible, so that they prove a bound.
//!
//! Their residual is small, but a wide box multiplies it, and a missing bound makes it fatal. It is
//! removed by the least change in a norm that lets each multiplier move in proportion to its room
//! in its cone, after Dikin (1967), and by iterative refinement in twice the working precision.

use quadric_core::{Budget, CompensatedSum};
use quadric_linop::vector::max_abs;

use super::dual::{Dual, Tangent};
use super::exact::normalised;
use super::program::Cone;
use super::saddle::{REGULARISATIONS, Saddle, Weighted};

/// Each round takes a factorisation, and leaves out the multipliers that have reached zero.
const MAX_ROUNDS: usize = 8;
/// A step of refinement gains about five digits, and up to twenty are wanted.
const MAX_STEPS: usize = 20;
/// A step that does not shrink the residual to this share has stalled.
const PROGRESS: f64 = 0.2;
/// After the first stall, the steps are those of a Krylov method.
const MAX_STALLS: usize = 3;
/// Twice the working precision cannot shrink a residual beyond this share.
const RESOLVED: f64 = 1e-24;
/// A number that refinement shrinks to this share is on its way to zero, which it must be exactly.
const COLLAPSED: f64 = 1e-6;
/// Beside the largest, a multiplier this small is likely to belong to a row that does not bind.
const NEGLIGIBLE: f64 = 1e-6;

/// A way to change the multipliers: the rate of each, and how freely it may be taken.
struct Move {
    rates: Vec<(usize, f64)>,
    weight: f64,
}

/// The best bound that is found, which ends the work once it reaches `target`.
pub(super) fn bound(dual: &Dual, target: f64, budget: &Budget) -> f64 {
    let mut best = dual.tangent().bound;
    let [fine, safe] = REGULARISATIONS;
    for (regularisation, negligible) in [(fine, 0.0), (safe, NEGLIGIBLE), (safe, 0.0)] {
        let mut dual = dual.clone();
        drop_inequalities(&mut dual, negligible);
        for _ in 0..MAX_ROUNDS {
            if best >= target || budget.check().is_err() {
                return best;
            }
            let before = support(&dual);
            let Some(round) = Round::new(&dual, regularisation) else { break };
            best = best.max(round.refine(&mut dual, target));
            if support(&dual) == before {
                break;
            }
        }
    }
    best
}

/// Where the optimal set is unbounded, some multipliers must be zero, and it is best to start so.
fn drop_inequalities(dual: &mut Dual, share: f64) {
    let (program, least) = (dual.program, share * largest(dual));
    let limits = (0..program.limits.len()).filter(|&k| !program.limits[k].is_equality);
    for forms in limits.map(|k| k..k + 1).chain(program.cones.iter().map(Cone::forms)) {
        if forms.clone().all(|k| dual.multiplier(k).abs() < least) {
            dual.multipliers[forms].fill(CompensatedSum::default());
        }
    }
}

fn largest(dual: &Dual) -> f64 {
    dual.multipliers.iter().map(|multiplier| multiplier.rounded().abs()).fold(0.0, f64::max)
}

/// How many multipliers are not zero.
fn support(dual: &Dual) -> usize {
    dual.multipliers.iter().filter(|multiplier| multiplier.rounded() != 0.0).count()
}

/// The slopes that the multipliers of the bounds do not account for.
fn residual(dual: &Dual, tangent: &Tangent) -> Vec<f64> {
    let (program, mut slopes) = (dual.program, tangent.slopes.clone());
    for k in (0..program.limits.len()).filter(|&k| program.limits[k].is_bound) {
        for &(i, a) in &program.forms[k].terms {
            slopes[i] = slopes[i].plus_scaled(-a, dual.multipliers[k]);
        }
    }
    slopes.into_iter().map(CompensatedSum::rounded).collect()
}

/// A slope that keeps the wrong sign can be no better than zero, so the next round aims at that.
fn release_bounds(dual: &mut Dual, tangent: &Tangent) {
    let program = dual.program;
    for (k, limit) in program.limits.iter().enumerate() {
        let is_opposed = |&(i, a): &(usize, f64)| a * tangent.slopes[i].rounded() < 0.0;
        if limit.is_bound && !limit.is_equality && program.forms[k].terms.iter().any(is_opposed) {
            dual.multipliers[k] = CompensatedSum::default();
        }
    }
}

/// The steps that share a factor.
struct Round {
    moves: Vec<Move>,
    system: Saddle,
    is_curved: Vec<bool>,
    /// The largest that each coordinate of the point, and then each multiplier, has been.
    peaks: Vec<f64>,
}

impl Round {
    fn new(dual: &Dual, regularisation: f64) -> Option<Self> {
        let (program, mut moves) = (dual.program, moves(dual));
        let mut rows: Vec<Weighted> = Vec::new();
        moves.retain(|Move { rates, weight }| {
            let terms = rates.iter().flat_map(|&(k, rate)| {
                program.forms[k].terms.iter().map(move |&(i, a)| (i, rate * a))
            });
            let terms: Vec<(usize, f64)> = terms.collect();
            (*weight > 0.0 && !terms.is_empty()).then(|| rows.push((terms, *weight))).is_some()
        });
        let products: Vec<_> = program.objective.products().collect();
        let mut is_curved = vec![false; program.size()];
        products.iter().for_each(|&(i, _, _)| is_curved[i] = true);
        let peaks = dual.point.iter().chain(&dual.multipliers).map(|v| v.rounded().abs()).collect();
        Some(Self {
            system: Saddle::new(program.size(), &products, &rows, regularisation)?,
            moves,
            is_curved,
            peaks,
        })
    }

    /// Steps while the residual shrinks, and returns the best bound on the way.
    fn refine(mut self, dual: &mut Dual, target: f64) -> f64 {
        let (mut tangent, mut best, mut last) = (dual.tangent(), f64::NEG_INFINITY, f64::INFINITY);
        let (before, mut stalls, first) = (support(dual), 0, max_abs(&residual(dual, &tangent)));
        for _ in 0..MAX_STEPS {
            let residual = residual(dual, &tangent);
            let size = max_abs(&residual);
            // A stall is the fault of a multiplier that has reached zero, or else of the factor.
            let is_stalled = size >= PROGRESS * last;
            stalls += usize::from(is_stalled);
            let is_spent = size <= RESOLVED * first || stalls > MAX_STALLS;
            if best >= target || is_spent || (is_stalled && support(dual) < before) {
                break;
            }
            self.step(dual, &residual, stalls > 0);
            (tangent, last) = (dual.tangent(), size);
            best = best.max(tangent.bound);
        }
        release_bounds(dual, &tangent);
        best
    }

    fn step(&mut self, dual: &mut Dual, residual: &[f64], is_thorough: bool) {
        let (shifts, lengths) = self.system.solve(residual, is_thorough);
        for (i, shift) in shifts.into_iter().enumerate().filter(|pair| self.is_curved[pair.0]) {
            dual.point[i] = dual.point[i].plus_product(shift, -1.0);
        }
        for (Move { rates, .. }, length) in self.moves.iter().zip(lengths) {
            for &(k, rate) in rates {
                dual.multipliers[k] = dual.multipliers[k].plus_product(rate, length);
            }
        }
        for (value, peak) in dual.point.iter_mut().chain(&mut dual.multipliers).zip(&mut self.peaks)
        {
            *peak = peak.max(value.rounded().abs());
            let is_zero = value.rounded().abs() <= COLLAPSED * *peak;
            *value = if is_zero { CompensatedSum::default() } else { normalised(*value) };
        }
        dual.enter_cones();
    }
}

fn moves(dual: &Dual) -> Vec<Move> {
    let (largest, mut moves) = (largest(dual), Vec::new());
    for (k, limit) in dual.program.limits.iter().enumerate() {
        let weight = if limit.is_equality { largest } else { dual.multiplier(k) };
        moves.push(Move { rates: vec![(k, 1.0)], weight });
    }
    dual.program.cones.iter().for_each(|cone| add_cone_moves(dual, cone, &mut moves));
    moves
}

/// Moves along the surface of the dual cone are free. The one across it has only the room left.
fn add_cone_moves(dual: &Dual, cone: &Cone, moves: &mut Vec<Move>) {
    let [leader, follower] = dual.roles(cone);
    let weight = dual.multiplier(leader);
    if weight > 0.0 {
        let least = dual.least_product(cone) / weight;
        moves
            .push(Move { rates: vec![(follower, 1.0)], weight: dual.multiplier(follower) - least });
        moves.push(Move { rates: vec![(leader, 1.0), (follower, -least / weight)], weight });
        for (tail, square) in cone.tails().zip(&cone.weights) {
            let rate = 0.5 * dual.multiplier(tail) / (square * weight);
            moves.push(Move { rates: vec![(tail, 1.0), (follower, rate)], weight });
        }
    }
}
