//! Bounds on variables from one row at a time, by interval arithmetic rounded outwards.

use std::collections::BTreeMap;

use quadric_core::Budget;
use quadric_model::{Constraint, Interval, Model, Quadratic};

use quadric_core::halt::Halt;
use quadric_proof::{Recorder, Step};

/// Propagation can creep towards its limit for ever.
const MAX_ROUNDS: usize = 20;
/// A bound moves only if that takes this share off the width.
const WORTHWHILE: f64 = 1e-3;
/// Covers the few roundings in a root or a quotient.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Data is often given to eight digits, and this share of a row's terms allows for that.
const DATA_ROUNDING: f64 = 1e-7;

/// The bounds of the variables, tightened by one row at a time.
pub fn implied_bounds(model: &Model, budget: &Budget) -> Result<Vec<Interval>, Halt> {
    let mut bounds = model.bounds().to_vec();
    tighten(model, &mut bounds, budget, Recorder::default())?;
    Ok(bounds)
}

/// The bounds that no single row implies.
pub fn missing_bounds(model: &Model, budget: &Budget) -> Result<Vec<Constraint>, Halt> {
    let sides = implied_bounds(model, budget)?.into_iter().enumerate().flat_map(|(i, bounds)| {
        [(bounds.lower, Constraint::Lower(i)), (bounds.upper, Constraint::Upper(i))]
    });
    Ok(sides.filter(|side| side.0.is_infinite()).map(|side| side.1).collect())
}

/// The upper limit less the lower.
pub fn width(interval: Interval) -> f64 {
    interval.upper - interval.lower
}

/// A conflict smaller than this, in a row whose terms add up to `magnitude`, is put down to
/// rounded data: a point that ignores it still counts as feasible.
pub fn forgivable(magnitude: f64) -> f64 {
    (0.5 * Model::TOLERANCE).min(DATA_ROUNDING * magnitude)
}

/// Narrows `bounds` until no row narrows them much further.
pub fn tighten(
    model: &Model,
    bounds: &mut [Interval],
    budget: &Budget,
    proof: Recorder,
) -> Result<(), Halt> {
    let sides = model.rows().iter().enumerate().flat_map(|(index, row)| {
        let limits = [(1.0, row.range().upper), (-1.0, -row.range().lower)];
        limits
            .into_iter()
            .filter(|side| side.1.is_finite())
            .map(move |(sign, limit)| (index, Sum::new(row.function(), sign, limit)))
    });
    let sides: Vec<(usize, Sum)> = sides.collect();
    for _ in 0..MAX_ROUNDS {
        budget.check()?;
        let mut changed = false;
        for &(row, ref side) in &sides {
            let implied = side.implied_by_not_positive(bounds);
            for (variable, range) in implied.inspect_err(|_| proof.step(|| Step::Refute { row }))? {
                for (is_upper, limit) in narrow(&mut bounds[variable], range) {
                    proof.step(|| Step::Propagate { row, variable, is_upper, limit });
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
    }
    Ok(())
}

/// A lower bound on `function` over the box.
pub fn least_value(function: &Quadratic, bounds: &[Interval]) -> f64 {
    let floor = Sum::new(function, 1.0, 0.0).floor(bounds);
    if floor.unbounded == 0 { floor.value - floor.error } else { f64::NEG_INFINITY }
}

#[derive(Clone, Copy)]
enum Piece {
    /// `square · x² + linear · x`.
    Single { variable: usize, square: f64, linear: f64 },
    /// `coefficient · x · y`.
    Pair { variables: [usize; 2], coefficient: f64 },
}

struct Sum {
    pieces: Vec<Piece>,
    constant: f64,
}

/// The least values of the pieces, added up.
struct Floor {
    value: f64,
    magnitude: f64,
    error: f64,
    /// How many pieces have no least value, and are left out.
    unbounded: usize,
}

impl Sum {
    /// `sign · function − limit`.
    fn new(function: &Quadratic, sign: f64, limit: f64) -> Self {
        let mut singles: BTreeMap<usize, [f64; 2]> =
            function.linear().map(|(i, b)| (i, [0.0, sign * b])).collect();
        let mut pieces = Vec::new();
        for (i, j, coefficient) in function.products() {
            if i == j {
                singles.entry(i).or_default()[0] = sign * coefficient;
            } else {
                pieces.push(Piece::Pair { variables: [i, j], coefficient: sign * coefficient });
            }
        }
        pieces.extend(singles.into_iter().map(|(variable, [square, linear])| Piece::Single {
            variable,
            square,
            linear,
        }));
        Self { pieces, constant: sign * function.constant() - limit }
    }

    fn floor(&self, bounds: &[Interval]) -> Floor {
        let mut floor = Floor {
            value: self.constant,
            magnitude: self.constant.abs(),
            error: 0.0,
            unbounded: 0,
        };
        for (least, magnitude) in self.pieces.iter().map(|piece| piece.least(bounds)) {
            if magnitude.is_finite() {
                floor.value += least;
                floor.magnitude += magnitude;
            } else {
                floor.unbounded += 1;
            }
        }
        floor.error = (ROUNDING + self.pieces.len() as f64 * f64::EPSILON) * floor.magnitude;
        floor
    }

    fn implied_by_not_positive(&self, bounds: &[Interval]) -> Result<Vec<(usize, Interval)>, Halt> {
        let floor = self.floor(bounds);
        if floor.unbounded > 1 || !floor.error.is_finite() {
            return Ok(Vec::new());
        }
        if floor.unbounded == 0 && floor.value > floor.error + forgivable(floor.magnitude) {
            return Err(Halt::Empty);
        }
        let mut implied = Vec::new();
        for piece in &self.pieces {
            let (least, magnitude) = piece.least(bounds);
            let room = match (floor.unbounded, magnitude.is_finite()) {
                (0, _) => least + (-floor.value).max(0.0),
                (_, false) => -floor.value,
                _ => continue,
            };
            piece.limit(room + floor.error, bounds, &mut implied);
        }
        Ok(implied)
    }
}

/// Intersects, where that is worth it and leaves something. Returns each limit that moved, after
/// whether it is the upper.
pub fn narrow(
    bounds: &mut Interval,
    implied: Interval,
) -> impl Iterator<Item = (bool, f64)> + use<> {
    let old = *bounds;
    let step =
        |limit: f64| WORTHWHILE * if width(old).is_finite() { width(old) } else { limit.abs() };
    let (lower, upper) = (implied.lower, implied.upper);
    if lower.is_finite() && lower > old.lower + step(lower) {
        bounds.lower = lower.min(old.upper);
    }
    if upper.is_finite() && upper < old.upper - step(upper) {
        bounds.upper = upper.max(bounds.lower);
    }
    let limits = [(false, bounds.lower, old.lower), (true, bounds.upper, old.upper)];
    limits.into_iter().filter(|(_, new, old)| new != old).map(|(is_upper, new, _)| (is_upper, new))
}

/// A product in which zero beats infinity.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

fn outwards(lower: f64, upper: f64) -> Interval {
    (lower - ROUNDING * lower.abs()..=upper + ROUNDING * upper.abs()).into()
}

impl Piece {
    /// The least value on the box, and the size of the terms that make it up.
    fn least(self, bounds: &[Interval]) -> (f64, f64) {
        match self {
            Self::Single { variable, square, linear } => {
                let Interval { lower, upper } = bounds[variable];
                let at = |x: f64| {
                    let value = times(x, times(square, x) + linear);
                    (value, times(x, times(square, x)).abs() + times(linear, x).abs())
                };
                if square > 0.0 {
                    return at((-0.5 * linear / square).max(lower).min(upper));
                }
                if at(lower).0 <= at(upper).0 { at(lower) } else { at(upper) }
            }
            Self::Pair { variables: [i, j], coefficient } => {
                let corners = [bounds[i].lower, bounds[i].upper]
                    .map(|x| [bounds[j].lower, bounds[j].upper].map(|y| coefficient * times(x, y)));
                let least = corners.into_iter().flatten().fold(f64::INFINITY, f64::min);
                (least, least.abs())
            }
        }
    }

    /// Notes what `piece ≤ room` implies for its variables.
    fn limit(self, room: f64, bounds: &[Interval], implied: &mut Vec<(usize, Interval)>) {
        match self {
            Self::Single { variable, square: 0.0, linear } => {
                implied.push((variable, quotient(room, [linear; 2])))
            }
            Self::Single { variable, square, linear } => {
                implied.extend(
                    sublevel(square, linear, room, bounds[variable]).map(|range| (variable, range)),
                );
            }
            Self::Pair { variables: [i, j], coefficient } => {
                for (variable, other) in [(i, bounds[j]), (j, bounds[i])] {
                    if other.lower > 0.0 || other.upper < 0.0 {
                        implied.push((
                            variable,
                            quotient(room, [other.lower, other.upper].map(|y| coefficient * y)),
                        ));
                    }
                }
            }
        }
    }
}

/// The `x` for which `factor · x ≤ room` with some factor between two of one sign.
fn quotient(room: f64, factors: [f64; 2]) -> Interval {
    let [a, b] = factors.map(|factor| room / factor);
    match factors[0] + factors[1] {
        _ if a.is_nan() || b.is_nan() => Interval::from(..),
        1e-300.. => outwards(f64::NEG_INFINITY, a.max(b)),
        ..=-1e-300 => outwards(a.min(b), f64::INFINITY),
        _ => Interval::from(..),
    }
}

/// An interval that holds the `x` within `bounds` with `square · x² + linear · x ≤ room`.
fn sublevel(square: f64, linear: f64, room: f64, bounds: Interval) -> Option<Interval> {
    // In terms of the vertex, `(x − vertex)²` is at most, or at least, `spread`.
    let vertex = -0.5 * linear / square;
    let error = 2.0 * ROUNDING * (vertex * vertex + (room / square).abs());
    let spread = vertex * vertex + room / square + error.copysign(square);
    if !spread.is_finite() {
        return None;
    }
    let (left, right) = (vertex - spread.max(0.0).sqrt(), vertex + spread.max(0.0).sqrt());
    if square > 0.0 {
        return Some(outwards(left, right));
    }
    let hole = outwards(right, left);
    let (beyond, before) = (bounds.lower > hole.upper, bounds.upper < hole.lower);
    let range = if beyond { hole.lower..=f64::INFINITY } else { f64::NEG_INFINITY..=hole.upper };
    (spread > 0.0 && (beyond || before)).then_some(range.into())
}
