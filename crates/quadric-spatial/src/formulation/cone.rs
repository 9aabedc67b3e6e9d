//! Second-order cones that are written with squares: `‖members‖² ≤ weight · first · second`.
//!
//! Such a row is convex wherever the two heads keep one sign each. `xy ≥ 1` is one.

use quadric_model::Interval;

use super::function::Function;
use crate::interval::{ROUNDING, Span, between, down, up};

/// `scale · (column + shift)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Affine {
    pub column: usize,
    pub scale: f64,
    pub shift: f64,
}

impl Affine {
    pub fn at(self, x: &[f64]) -> f64 {
        self.scale * (x[self.column] + self.shift)
    }

    /// It or its negative, whichever is nowhere negative on the box.
    fn positive(self, bounds: &[Interval]) -> Option<Self> {
        let Interval { lower, upper } = bounds[self.column];
        let range = between(down(lower + self.shift), up(upper + self.shift));
        let sign = [1.0, -1.0].into_iter().find(|&sign| range.scaled(sign).lower >= 0.0)?;
        Some(Self { scale: sign * self.scale.abs(), ..self })
    }
}

/// `√(‖members‖² + constant²) ≤ √(first · second) + error`, for the two heads.
#[derive(Clone, Debug)]
pub(crate) struct Cone {
    pub members: Vec<Affine>,
    pub constant: f64,
    heads: [Affine; 2],
    pub error: f64,
}

impl Cone {
    /// The row `sign · (function − limit) ≤ 0`, if it is a cone.
    pub(super) fn of(function: &Function, sign: f64, limit: f64) -> Option<Self> {
        let is_member =
            |((i, j), weight): &(&(usize, usize), &f64)| i == j && sign * **weight > 0.0;
        let mut others = function.products.iter().filter(|term| !is_member(term));
        let (&(first, second), &weight) = others.next().filter(|_| others.next().is_none())?;
        let is_squared = |i: &usize| function.products.contains_key(&(*i, *i));
        let is_shared = first != second && (is_squared(&first) || is_squared(&second));
        if is_shared || !function.linear.keys().all(is_squared) {
            return None;
        }
        let (mut level, mut size) =
            (sign * (function.constant - limit), function.constant.abs() + limit.abs());
        let mut complete = |column: usize, square: f64| {
            let shift = function.linear.get(&column).map_or(0.0, |slope| 0.5 * slope / square);
            level -= sign * square * shift * shift;
            size += (square * shift * shift).abs();
            Affine { column, scale: square.abs().sqrt(), shift }
        };
        let members = function.products.iter().filter(is_member);
        let members: Vec<Affine> = members.map(|(&(i, _), &square)| complete(i, square)).collect();
        let head = complete(first, weight);
        let heads = [
            head,
            Affine { column: second, scale: -(sign * weight).signum() * head.scale, ..head },
        ];
        let noise = ROUNDING * (2 + members.len()) as f64 * size;
        let error = (noise - level).max(0.0).sqrt() + ROUNDING * size.sqrt();
        let constant = (level - noise).max(0.0).sqrt();
        (level >= -noise && (constant > 0.0 || !members.is_empty())).then_some(Self {
            members,
            constant,
            heads,
            error,
        })
    }

    /// The heads, turned so that neither is negative on the box. `None` if it is not convex there.
    pub fn heads(&self, bounds: &[Interval]) -> Option<[Affine; 2]> {
        let [first, second] = self.heads.map(|head| head.positive(bounds));
        let heads = [first?, second?];
        let sign = |[a, b]: [Affine; 2]| (a.scale * b.scale).signum();
        (sign(heads) == sign(self.heads)).then_some(heads)
    }
}
