//! The formulas. Comments count variables from 1, as the sources do, and the code from 0.

use super::Family;
use super::terms::{Jet, Sum, compose, cosine, polynomial, power, sine};

/// Mancino's `β`.
const MANCINO_WEIGHT: f64 = 14.0;

pub(super) fn add(family: Family, x: &[f64], sum: &mut impl Sum) {
    match family {
        Family::Brybnd => broyden_banded(x, sum),
        Family::Chainwoo => chained_wood(x, sum),
        Family::Cosine => cosines(x, sum),
        Family::Cragglvy => cragg_levy(x, sum),
        Family::Dixmaana => dixon_maany(x, sum),
        Family::Dqrtic => quartics(x, sum),
        Family::Freuroth => freudenstein_roth(x, sum),
        Family::Genrose => rosenbrock(x, sum),
        Family::Mancino => mancino(x, sum),
        Family::Noncvxu2 => nonconvex(x, [(3, 2), (7, 3)], sum),
        Family::Noncvxun => nonconvex(x, [(2, 1), (3, 1)], sum),
        Family::Sensors => sensors(x, sum),
        Family::Sinquad => sines_and_squares(x, sum),
        Family::Sparsine => sparse_sines(x, sum),
    }
}

/// Entry `i`, counted from 1, of the starting point.
pub(super) fn start(family: Family, i: usize, size: usize) -> f64 {
    let (index, n) = (i as f64, size as f64);
    match (family, i) {
        (Family::Brybnd, _) | (Family::Chainwoo, 2 | 4) => -1.0,
        (Family::Chainwoo, 1 | 3) => -3.0,
        (Family::Chainwoo, _) | (Family::Freuroth, 2) => -2.0,
        (Family::Cosine, _) | (Family::Cragglvy, 1) => 1.0,
        (Family::Cragglvy | Family::Dixmaana | Family::Dqrtic, _) => 2.0,
        (Family::Freuroth, 1) | (Family::Sparsine, _) => 0.5,
        (Family::Freuroth, _) => 0.0,
        (Family::Genrose, _) => index / (n + 1.0),
        (Family::Mancino, _) => {
            let others = (1..=size).filter(|&j| j != i);
            let waves: f64 = others.map(|j| mancino_wave(0.0, index / j as f64)[0]).sum();
            let weight = MANCINO_WEIGHT * n;
            weight * (waves + (index - 0.5 * n).powi(3))
                / (36.0 * (n - 1.0).powi(2) - weight * weight)
        }
        (Family::Noncvxu2 | Family::Noncvxun, _) => index,
        (Family::Sensors, _) => index / n,
        (Family::Sinquad, _) => 0.1,
    }
}

/// `Σ (1 + 2xᵢ + 5xᵢ³ − Σⱼ xⱼ(1 + xⱼ))²`, over `j ≠ i` from `i − 5` to `i + 1`.
fn broyden_banded(x: &[f64], sum: &mut impl Sum) {
    let mut parts = Vec::with_capacity(7);
    for i in 0..x.len() {
        parts.clear();
        parts.extend((i.saturating_sub(5)..x.len().min(i + 2)).map(|j| match j == i {
            true => polynomial(x, j, [1.0, 2.0, 0.0, 5.0]),
            false => polynomial(x, j, [0.0, -1.0, -1.0]),
        }));
        sum.group(&parts, power::<2>(1.0));
    }
}

/// Four successive variables, moving on by two.
fn links(x: &[f64]) -> impl Iterator<Item = [usize; 4]> {
    (0..x.len() - 3).step_by(2).map(|first| [first, first + 1, first + 2, first + 3])
}

fn plus(x: &[f64], index: usize, constant: f64) -> (usize, Jet) {
    polynomial(x, index, [constant, 1.0])
}

fn minus(x: &[f64], index: usize) -> (usize, Jet) {
    polynomial(x, index, [0.0, -1.0])
}

fn minus_square(x: &[f64], index: usize) -> (usize, Jet) {
    polynomial(x, index, [0.0, 0.0, -1.0])
}

/// `1 + Σ 100(b − a²)² + (1 − a)² + 90(d − c²)² + (1 − c)² + 10(b + d − 2)² + (b − d)²/10`.
fn chained_wood(x: &[f64], sum: &mut impl Sum) {
    sum.constant(1.0);
    for [a, b, c, d] in links(x) {
        for (weight, first, second) in [(100.0, a, b), (90.0, c, d)] {
            sum.group(&[plus(x, second, 0.0), minus_square(x, first)], power::<2>(weight));
            sum.group(&[plus(x, first, -1.0)], power::<2>(1.0));
        }
        sum.group(&[plus(x, b, -2.0), plus(x, d, 0.0)], power::<2>(10.0));
        sum.group(&[plus(x, b, 0.0), minus(x, d)], power::<2>(0.1));
    }
}

fn cosines(x: &[f64], sum: &mut impl Sum) {
    for i in 1..x.len() {
        sum.group(&[polynomial(x, i - 1, [0.0, 0.0, 1.0]), polynomial(x, i, [0.0, -0.5])], cosine);
    }
}

/// `Σ (eᵃ − b)⁴ + 100(b − c)⁶ + (tan(c − d) + c − d)⁴ + a⁸ + (d − 1)²`.
fn cragg_levy(x: &[f64], sum: &mut impl Sum) {
    let tangent = |u: f64| {
        let tan = u.tan();
        compose(power::<4>(1.0), [tan + u, 2.0 + tan * tan, 2.0 * tan * (1.0 + tan * tan)])
    };
    for [a, b, c, d] in links(x) {
        sum.group(&[(a, [x[a].exp(); 3]), minus(x, b)], power::<4>(1.0));
        sum.group(&[plus(x, b, 0.0), minus(x, c)], power::<6>(100.0));
        sum.group(&[plus(x, c, 0.0), minus(x, d)], tangent);
        sum.group(&[plus(x, a, 0.0)], power::<8>(1.0));
        sum.group(&[plus(x, d, -1.0)], power::<2>(1.0));
    }
}

/// `1 + Σ xᵢ² + ⅛ Σ xᵢ² xᵢ₊ₘ⁴ + ⅛ Σ xᵢ xᵢ₊₂ₘ` with `m = ⌊n/3⌋`, the sums to `n`, `2m` and `m`.
fn dixon_maany(x: &[f64], sum: &mut impl Sum) {
    let third = x.len() / 3;
    sum.constant(1.0);
    (0..x.len()).for_each(|i| sum.group(&[plus(x, i, 0.0)], power::<2>(1.0)));
    let mut product = |(i, u): (usize, Jet), (j, v): (usize, Jet)| {
        let bends = [u[2] * v[0], u[1] * v[1], u[0] * v[2]];
        sum.pair([i, j], u[0] * v[0], [u[1] * v[0], u[0] * v[1]], bends);
    };
    for (i, j) in (0..2 * third).zip(third..) {
        product((i, power::<2>(0.125)(x[i])), (j, power::<4>(1.0)(x[j])));
    }
    (0..third).for_each(|i| product(polynomial(x, i, [0.0, 0.125]), plus(x, i + 2 * third, 0.0)));
}

fn quartics(x: &[f64], sum: &mut impl Sum) {
    (0..x.len()).for_each(|i| sum.group(&[plus(x, i, -1.0 - i as f64)], power::<4>(1.0)));
}

/// `Σ (a − 13 − 2b + 5b² − b³)² + (a − 29 − 14b + b² + b³)²` over neighbours `a`, `b`.
fn freudenstein_roth(x: &[f64], sum: &mut impl Sum) {
    for i in 1..x.len() {
        for cubic in [[-13.0, -2.0, 5.0, -1.0], [-29.0, -14.0, 1.0, 1.0]] {
            sum.group(&[plus(x, i - 1, 0.0), polynomial(x, i, cubic)], power::<2>(1.0));
        }
    }
}

/// `1 + Σ 100(xᵢ − xᵢ₋₁²)² + (xᵢ − 1)²`, from `i = 2`.
fn rosenbrock(x: &[f64], sum: &mut impl Sum) {
    sum.constant(1.0);
    for i in 1..x.len() {
        sum.group(&[plus(x, i, 0.0), minus_square(x, i - 1)], power::<2>(100.0));
        sum.group(&[plus(x, i, -1.0)], power::<2>(1.0));
    }
}

/// `Σ (βn xᵢ − (i − n/2)³ + Σⱼ wave(xⱼ, i/j))²`, over `j ≠ i`.
fn mancino(x: &[f64], sum: &mut impl Sum) {
    let (n, mut parts) = (x.len() as f64, Vec::with_capacity(x.len()));
    for i in 0..x.len() {
        let index = (i + 1) as f64;
        parts.clear();
        parts.extend((0..x.len()).map(|j| match j == i {
            true => polynomial(x, j, [(0.5 * n - index).powi(3), MANCINO_WEIGHT * n]),
            false => (j, mancino_wave(x[j], index / (j + 1) as f64)),
        }));
        sum.group(&parts, power::<2>(1.0));
    }
}

/// `v (sin⁵ w + cos⁵ w)`, where `v² = t² + ratio` and `w = ln v`.
fn mancino_wave(t: f64, ratio: f64) -> Jet {
    let square = t * t + ratio;
    let in_logarithm = |w: f64| {
        let [sines, cosines] = [sine(w), cosine(w)].map(|wave| compose(power::<5>(1.0), wave));
        let [value, slope, bend] = [0, 1, 2].map(|order| sines[order] + cosines[order]);
        [value, value + slope, value + 2.0 * slope + bend].map(|term| term * square.sqrt())
    };
    compose(in_logarithm, [0.5 * square.ln(), t / square, (ratio - t * t) / (square * square)])
}

/// The triples are `i` and, for each `(a, b)` of `strides`, `(ai − b) mod n + 1`.
fn nonconvex(x: &[f64], strides: [(usize, usize); 2], sum: &mut impl Sum) {
    for i in 0..x.len() {
        let [j, k] = strides.map(|(stride, back)| (stride * (i + 1) - back) % x.len());
        sum.group(&[i, j, k].map(|index| plus(x, index, 0.0)), |u| {
            let [value, slope, bend] = cosine(u);
            [u * u + 4.0 * value, 2.0 * u + 4.0 * slope, 2.0 + 4.0 * bend]
        });
    }
}

/// With `s = sin²` and `p = sin · cos`, the factor `sin a sin b sin(a − b)` is `sₐpᵦ − pₐsᵦ`.
fn sensors(x: &[f64], sum: &mut impl Sum) {
    let jets = |&angle: &f64| {
        let (sin, cos) = (2.0 * angle).sin_cos();
        ([0.5 * (1.0 - cos), sin, 2.0 * cos], [0.5 * sin, cos, -2.0 * sin])
    };
    let jets: Vec<(Jet, Jet)> = x.iter().map(jets).collect();
    for (i, (square, product)) in jets.iter().enumerate() {
        for (j, other) in jets[..i].iter().enumerate() {
            let partial = |a: usize, b: usize| square[a] * other.1[b] - product[a] * other.0[b];
            // The pair (j, i) adds the same again.
            let [value, slope, bend] = power::<2>(-2.0)(partial(0, 0));
            let (along, across) = (partial(1, 0), partial(0, 1));
            let bends = [
                bend * along * along + slope * partial(2, 0),
                bend * along * across + slope * partial(1, 1),
                bend * across * across + slope * partial(0, 2),
            ];
            sum.pair([i, j], value, [slope * along, slope * across], bends);
        }
    }
}

fn sines_and_squares(x: &[f64], sum: &mut impl Sum) {
    let last = x.len() - 1;
    sum.group(&[plus(x, 0, -1.0)], power::<4>(1.0));
    sum.group(&[plus(x, 0, 0.0)], power::<2>(1.0 - last as f64));
    for i in 1..last {
        sum.group(&[plus(x, i, 0.0), minus(x, last)], sine);
        sum.group(&[plus(x, i, 0.0)], power::<2>(1.0));
    }
    sum.group(&[polynomial(x, last, [0.0, 0.0, 1.0]), minus_square(x, 0)], power::<2>(1.0));
}

/// The six variables are `(ai − 1) mod n + 1`, for `a` = 1, 2, 3, 5, 7 and 11.
fn sparse_sines(x: &[f64], sum: &mut impl Sum) {
    let sines: Vec<Jet> = x.iter().copied().map(sine).collect();
    for i in 1..=x.len() {
        let indices = [1, 2, 3, 5, 7, 11].map(|stride| (stride * i - 1) % x.len());
        sum.group(&indices.map(|index| (index, sines[index])), power::<2>(0.5 * i as f64));
    }
}
