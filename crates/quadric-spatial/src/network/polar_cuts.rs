//! Cuts for the product `W = Vᵢ V̄ⱼ` of two phasors.
//!
//! Semidefiniteness says `|W| ≤ |Vᵢ||Vⱼ|`. For the other half, let the angle of `W` be within `δ`
//! of `φ`. Then `Re(W e^(−iφ)) ≥ cos δ · |Vᵢ||Vⱼ|`, and each lower estimate of `|Vᵢ||Vⱼ|` that is
//! affine in their squares makes a cut.

use std::f64::consts::PI;

use quadric_model::Interval;
use quadric_sdp::cliques::Affine;

use super::lifting::Edge;
use crate::interval::Span;

/// `[a, b, c]` for `a|Vᵢ|² + b|Vⱼ|² + c`.
type Estimate = [f64; 3];

/// The cuts of an edge, given the squares of its ends, its angle, and the share of its second end.
pub(super) fn sector_cuts(
    edge: &Edge,
    squares: [Interval; 2],
    angle: Interval,
    share: Interval,
) -> impl Iterator<Item = Affine> {
    let ([i, j], column) = (edge.ends, edge.column);
    let (sine, cosine) = (0.5 * (angle.lower + angle.upper)).sin_cos();
    let shrink = (0.5 * angle.width()).cos();
    let estimates = [by_ratio(share), by_corner(squares, false), by_corner(squares, true)];
    let is_usable =
        move |estimate: &Estimate| angle.width() < PI && estimate.iter().all(|a| a.is_finite());
    estimates.into_iter().filter(is_usable).map(move |[a, b, c]| {
        let terms = [(i, -shrink * a), (j, -shrink * b), (column, cosine), (column + 1, sine)];
        Affine::new(terms, -shrink * c)
    })
}

/// The product of the two limits on `|Vⱼ| / |Vᵢ|`. Its error is the square of their distance,
/// which on a short line is far less than the range of either magnitude.
fn by_ratio(share: Interval) -> Estimate {
    let [(s, c), (t, d)] = [share.lower, share.upper].map(|x| (x.sqrt(), (1.0 - x).sqrt()));
    [s * t, c * d, 0.0].map(|a| a / (s * d + t * c))
}

/// McCormick's plane at a corner, with each magnitude replaced by its secant. These are the cuts of
/// Chen, Atamtürk and Oren (2017), and of Coffrin, Hijazi and Van Hentenryck (2017).
fn by_corner(squares: [Interval; 2], is_upper: bool) -> Estimate {
    let [[l, u], [m, v]] = squares.map(|square| [square.lower.sqrt(), square.upper.sqrt()]);
    let (first, second) = if is_upper { (u, v) } else { (l, m) };
    let (a, b) = (second / (l + u), first / (m + v));
    [a, b, a * l * u + b * m * v - first * second]
}

/// The limit on a current that a limit on a power implies.
///
/// Let the cone bound `p² + q²`, for `p` and `q` linear in `W` and in `w = |V|²` at one end. With
/// `|W|² = w · w'`, that is at least `w` times a linear function. So this function is at most
/// `radius² / w`, and at most the secant of that.
pub(super) fn current_cut(cone: &[Affine; 3], edge: &Edge, squares: &[Interval]) -> Option<Affine> {
    let [radius, p, q] = cone;
    let has = |end: &usize| p.terms.iter().chain(&q.terms).any(|term| term.0 == *end);
    let near = edge.ends.into_iter().find(has)?;
    let (far, Interval { lower, upper }) = (edge.ends[0] + edge.ends[1] - near, squares[near]);
    let dense = |row: &Affine| {
        let mut dense = [0.0; 3];
        for &(column, a) in &row.terms {
            dense[[near, edge.column, edge.column + 1].iter().position(|&c| c == column)?] = a;
        }
        Some(dense).filter(|_| row.constant == 0.0)
    };
    let (a, b) = (dense(p)?, dense(q)?);
    let gram = |k: usize, l: usize| a[k] * a[l] + b[k] * b[l];
    let least = gram(1, 1).min(gram(2, 2)) - gram(1, 2).abs();
    let slope = (radius.constant + radius.error + p.error + q.error).powi(2) / (lower * upper);
    let terms = [
        (near, -gram(0, 0) - slope),
        (far, -least),
        (edge.column, -2.0 * gram(0, 1)),
        (edge.column + 1, -2.0 * gram(0, 2)),
    ];
    let is_usable = radius.terms.is_empty() && slope.is_finite() && least > 0.5 * gram(1, 1);
    is_usable.then(|| Affine::new(terms, slope * (lower + upper)))
}
