//! Tabu search (Glover 1989), with the rows as penalties whose weights adapt (Nonobe and Ibaraki 1998).
//!
//! The walk takes the best step of a variable that has not moved lately. A row that stays broken gets
//! dearer, and while all rows hold the objective does, so the walk keeps near the boundary.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::landscape::Landscape;
use crate::walk::{WAYS, Walk};

/// A variable rests for a random number of steps up to this, and for this share of the variables.
const MAX_REST: u64 = 10;
const REST_SHARE: u64 = 50;
/// Mending a row often takes a step back, so under rows the rest is shorter.
const MAX_REST_UNDER_ROWS: u64 = 5;
/// After so many steps for each variable with no new best, this share of the variables is moved.
const PATIENCE: u64 = 12;
const KICK_SHARE: usize = 4;
/// The objective gains this share of weight at each feasible step, and loses it at each other stall.
const ADAPTATION: f64 = 0.02;
/// It stays within this factor of its first weight, so that neither side is rounded away.
const MAX_IMBALANCE: f64 = 1e6;

/// What a search found and took.
pub struct Found {
    /// The best point that met the rows, by sums that gather rounding. It has yet to be checked.
    pub x: Option<Vec<f64>>,
    pub work: u64,
}

/// Walks from near `start` for about `work` operations, in search of a value below `best`.
pub fn search(
    landscape: &Landscape,
    start: &[f64],
    mut best: f64,
    work: u64,
    rng: &mut ChaCha8Rng,
) -> Found {
    let (mut walk, count) = (Walk::new(landscape, start), landscape.axes.len());
    let costs = walk.costs.iter().flatten().filter(|cost| cost.is_finite());
    let typical = costs.map(|cost| cost.abs()).sum::<f64>() / count as f64;
    let first_weight = typical.max(landscape.functions[0].unit).recip();
    let has_rows = landscape.functions.len() > 1;
    let longest = if has_rows { MAX_REST_UNDER_ROWS } else { MAX_REST }.min(1 + count as u64 / 3);

    let (mut found, mut resting_until) = (None, vec![0; count]);
    let (mut weight, mut own_best, mut idle) = (first_weight, f64::INFINITY, 0);
    for time in 1.. {
        idle += 1;
        if walk.broken.is_empty() {
            weight = (weight * (1.0 + ADAPTATION)).min(first_weight * MAX_IMBALANCE);
            if walk.objective() < own_best {
                (own_best, idle) = (walk.objective(), 0);
            }
            if walk.objective() < best {
                best = walk.objective();
                found.get_or_insert_with(Vec::new).clone_from(&walk.x);
            }
        }
        if walk.work >= work || count == 0 {
            break;
        }
        if idle > PATIENCE * count as u64 {
            kick(&mut walk, rng);
            (own_best, idle) = (f64::INFINITY, 0);
        }
        let record = if has_rows { f64::NEG_INFINITY } else { own_best - walk.objective() };
        let is_allowed =
            |variable: usize, score: f64| resting_until[variable] < time || score < weight * record;
        walk.work += 20 + 2 * count as u64;
        let Some((variable, side, score)) =
            best_step(&walk, weight, rng.random_range(0..count), is_allowed)
        else {
            continue;
        };
        if score >= 0.0 && !walk.broken.is_empty() {
            walk.press(ADAPTATION * rng.random_range(1.0..4.0));
            weight = (weight / (1.0 + ADAPTATION)).max(first_weight / MAX_IMBALANCE);
        }
        walk.step(variable, WAYS[side]);
        let rest = if has_rows { 0 } else { count as u64 / REST_SHARE };
        resting_until[variable] = time + rest + rng.random_range(1..=longest);
    }
    Found { x: found, work: walk.work }
}

/// The variable, the side and the score. Ties go to the first from the variable `first` on.
fn best_step(
    walk: &Walk,
    weight: f64,
    first: usize,
    is_allowed: impl Fn(usize, f64) -> bool,
) -> Option<(usize, usize, f64)> {
    let (mut best, mut least) = (None, f64::INFINITY);
    for range in [first..walk.x.len(), 0..first] {
        let steps = walk.costs[range.clone()].iter().zip(&walk.penalties[range.clone()]);
        for (variable, (cost, penalty)) in range.zip(steps) {
            let [down, up] = [0, 1].map(|side| weight * cost[side] + penalty[side]);
            let score = if up < down { up } else { down };
            if score < least && is_allowed(variable, score) {
                (best, least) = (Some((variable, usize::from(up < down), score)), score);
            }
        }
    }
    best
}

fn kick(walk: &mut Walk, rng: &mut ChaCha8Rng) {
    for _ in 0..=walk.x.len() / KICK_SHARE {
        let (variable, side) = (rng.random_range(0..walk.x.len()), rng.random_range(0..2));
        if let Some(side) =
            [side, 1 - side].into_iter().find(|&side| walk.costs[variable][side].is_finite())
        {
            walk.step(variable, WAYS[side]);
        }
    }
}
