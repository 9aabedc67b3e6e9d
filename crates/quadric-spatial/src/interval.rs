//! Interval arithmetic for `ax² + bx` with an interval `b`, rounded outwards (Domes and Neumaier 2010).
//!
//! A square and a product are both cases of it.

use quadric_model::Interval;

/// Covers the few roundings of one short formula.
pub(crate) const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A value this near to a whole number is taken for it.
pub(crate) const WHOLE_TOLERANCE: f64 = 1e-6;

pub(crate) const WHOLE: Interval = between(f64::NEG_INFINITY, f64::INFINITY);

pub(crate) const fn between(lower: f64, upper: f64) -> Interval {
    Interval { lower, upper }
}

/// Whether a value lies clearly between 0 and 1.
pub(crate) fn is_fraction(value: f64) -> bool {
    (WHOLE_TOLERANCE..1.0 - WHOLE_TOLERANCE).contains(&value)
}

pub(crate) fn down(x: f64) -> f64 {
    x * (1.0 - ROUNDING.copysign(x))
}

pub(crate) fn up(x: f64) -> f64 {
    x * (1.0 + ROUNDING.copysign(x))
}

/// What the method asks of an interval.
pub(crate) trait Span: Copy {
    fn end(self, is_upper: bool) -> f64;
    fn width(self) -> f64;
    /// The greatest size of its points.
    fn magnitude(self) -> f64;
    /// The greatest size of its finite ends.
    fn finite_magnitude(self) -> f64;
    /// Its point that is nearest to `x`.
    fn nearest(self, x: f64) -> f64;
    fn negated(self) -> Self;
    /// Times a number that is not zero.
    fn scaled(self, factor: f64) -> Self;
    fn covers(self, other: Self) -> bool;
    fn meet(self, other: Self) -> Option<Interval>;
    /// The hull of the whole numbers that it holds, or only just misses. Its ends cross if there are none.
    fn whole(self) -> Self;
}

impl Span for Interval {
    fn end(self, is_upper: bool) -> f64 {
        if is_upper { self.upper } else { self.lower }
    }

    fn width(self) -> f64 {
        self.upper - self.lower
    }

    fn magnitude(self) -> f64 {
        self.upper.max(-self.lower)
    }

    fn finite_magnitude(self) -> f64 {
        let size = |end: f64| if end.is_finite() { end.abs() } else { 0.0 };
        size(self.lower).max(size(self.upper))
    }

    fn nearest(self, x: f64) -> f64 {
        x.max(self.lower).min(self.upper)
    }

    fn negated(self) -> Self {
        between(-self.upper, -self.lower)
    }

    fn scaled(self, factor: f64) -> Self {
        let (a, b) = (factor * self.lower, factor * self.upper);
        between(down(a.min(b)), up(a.max(b)))
    }

    fn covers(self, other: Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    fn meet(self, other: Self) -> Option<Interval> {
        let (lower, upper) = (self.lower.max(other.lower), self.upper.min(other.upper));
        (lower <= upper).then_some(between(lower, upper))
    }

    fn whole(self) -> Self {
        between(
            (down(self.lower) - WHOLE_TOLERANCE).ceil() + 0.0,
            (up(self.upper) + WHOLE_TOLERANCE).floor(),
        )
    }
}

fn hull(a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    a.into_iter().chain(b).reduce(|a, b| between(a.lower.min(b.lower), a.upper.max(b.upper)))
}

/// A product in which zero beats infinity.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

pub(crate) fn product(x: Interval, y: Interval) -> Interval {
    let [a, b] = [y.lower, y.upper].map(|y| times(x.lower, y));
    let [c, d] = [y.lower, y.upper].map(|y| times(x.upper, y));
    between(down(a.min(b).min(c.min(d))), up(a.max(b).max(c.max(d))))
}

pub(crate) fn square(x: Interval) -> Interval {
    between(down(x.nearest(0.0).powi(2)), up(x.magnitude().powi(2)))
}

/// The parts of `x` on each side of zero, the negative one mirrored, each with the slope that it sees.
fn halves(x: Interval, slope: Interval) -> [(Option<Interval>, Interval); 2] {
    let positive = between(0.0, f64::INFINITY);
    [(x.meet(positive), slope), (x.negated().meet(positive), slope.negated())]
}

/// The values of `bend · x² + slope · x`.
pub(crate) fn image(bend: f64, slope: Interval, x: Interval) -> Interval {
    let [positive, negative] = halves(x, slope).map(|(x, slope)| {
        x.map(|x| between(least(bend, slope.lower, x), -least(-bend, -slope.upper, x)))
    });
    hull(positive, negative).unwrap_or(WHOLE)
}

/// The hull of the points of `x` at which `bend · x² + slope · x` can lie in `range`.
pub(crate) fn preimage(
    bend: f64,
    slope: Interval,
    range: Interval,
    x: Interval,
) -> Option<Interval> {
    let [positive, negative] = halves(x, slope).map(|(x, slope)| {
        let below = sublevel(bend, slope.lower, range.upper, x?)?;
        sublevel(-bend, -slope.upper, -range.lower, below)
    });
    hull(positive, negative.map(Span::negated))
}

/// The least of `ax² + bx`, where `x` is not negative.
fn least(a: f64, b: f64, x: Interval) -> f64 {
    let at = |x: f64| {
        let (square, linear) = (times(a, x * x), times(b, x));
        match square + linear {
            _ if b == f64::NEG_INFINITY => linear,
            _ if square.is_infinite() && x.is_infinite() => square,
            sum if sum.is_finite() => sum - ROUNDING * (square.abs() + linear.abs()),
            sum if x.is_infinite() => sum,
            _ => f64::NEG_INFINITY,
        }
    };
    if a > 0.0 { at(x.nearest(-0.5 * b / a)) } else { at(x.lower).min(at(x.upper)) }
}

/// The hull of the points of `x`, which is not negative, with `ax² + bx ≤ c`.
fn sublevel(a: f64, b: f64, c: f64, x: Interval) -> Option<Interval> {
    if a == 0.0 && b.is_finite() && c.is_finite() {
        return match b {
            0.0 => (c >= 0.0).then_some(x),
            0.0.. => x.meet(between(0.0, up(c / b))),
            _ => x.meet(between(down(c / b), f64::INFINITY)),
        };
    }
    // The error is added on the side that keeps more points.
    let error = 2.0 * ROUNDING * (b * b + (4.0 * a * c).abs());
    let discriminant = b * b + 4.0 * a * c + error.copysign(a);
    if !discriminant.is_finite() {
        return Some(x);
    }
    if discriminant < 0.0 {
        return (a < 0.0).then_some(x);
    }
    let half_sum = -0.5 * (b + discriminant.sqrt().copysign(b));
    let roots = if half_sum == 0.0 { [0.0; 2] } else { [half_sum / a, -c / half_sum] };
    let (left, right) = (roots[0].min(roots[1]), roots[0].max(roots[1]));
    // A root near a double one moves by the root of the error.
    let shift = error / discriminant.sqrt().max(error.sqrt()).max(f64::MIN_POSITIVE);
    let share = 2.0 * (ROUNDING + shift / half_sum.abs().max(f64::MIN_POSITIVE));
    let [left_error, right_error] = [left, right].map(|root| times(share, root.abs()));
    if !(left_error + right_error).is_finite() {
        Some(x)
    } else if a > 0.0 {
        x.meet(between(left - left_error, right + right_error))
    } else {
        let before = x.meet(between(0.0, left + left_error));
        hull(before, x.meet(between(right - right_error, f64::INFINITY)))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// An interval with `inside` in it, and ends that are often zero, tight or infinite.
    fn around(inside: f64, rng: &mut ChaCha8Rng) -> Interval {
        let mut room = || [0.0, inside.abs(), 0.25, 1e9, f64::INFINITY][rng.random_range(0..5)];
        between(inside - room(), inside + room())
    }

    #[test]
    fn no_point_is_lost() {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        for _ in 0..100_000 {
            // In eighths, so that the value is exact.
            let [a, b, x] = [(); 3].map(|()| f64::from(rng.random_range(-12..=12)) / 8.0);
            let value = a * x * x + b * x;
            let [slope, range, bounds] = [b, value, x].map(|inside| around(inside, rng));
            assert!(image(a, slope, bounds).covers(value.into()), "{a} {slope:?} {bounds:?}");
            let kept = preimage(a, slope, range, bounds);
            assert!(kept.is_some_and(|kept| kept.covers(x.into())), "{a} {slope:?} {range:?} {x}");
            assert!(product(slope, bounds).covers((b * x).into()));
        }
    }

    #[test]
    fn signs_and_holes_are_used() {
        let positive = between(0.0, f64::INFINITY);
        assert_eq!(preimage(0.0, positive, 2.0.into(), WHOLE), Some(positive));
        let outside = preimage(1.0, 0.0.into(), between(4.0, 9.0), between(-1.0, 7.0)).unwrap();
        assert!(between(2.0 - 1e-12, 3.0 + 1e-12).covers(outside));
        assert_eq!(preimage(1.0, (-5.0).into(), (-10.0).into(), WHOLE), None);
        assert!((image(1.0, (-2.0).into(), WHOLE).lower + 1.0).abs() < 1e-12);
    }
}
