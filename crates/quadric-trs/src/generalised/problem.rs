//! The scaled problem, and points in it.

use ndarray::{Array2, Zip};
use quadric_core::CompensatedSum;

use super::quadratic::Expansion;
use super::scaling::Scaling;
use super::{Options, Quadratic};
use crate::Error;

/// Each pass of a landing gains most of the digits again, and the first may start far away.
const LANDING_PASSES: usize = 4;
/// Where floats are too far apart to resolve this share of the terms, no point is called optimal.
const COARSEST: f64 = 1e-7;

pub struct Problem {
    pub objective: Quadratic,
    pub constraint: Quadratic,
    pub lower: f64,
    pub upper: f64,
    pub relative_gap: f64,
    pub absolute_gap: f64,
    pub feasibility: f64,
    /// The error of forming and factoring a matrix, relative to its row sums. Errors of random
    /// sign grow as the root of their number.
    pub rounding: f64,
}

/// The combination `objective · q + constraint · c`.
#[derive(Clone, Copy)]
pub struct Blend {
    pub objective: f64,
    pub constraint: f64,
}

impl Blend {
    pub fn lagrangian(multiplier: f64) -> Self {
        Self { objective: 1.0, constraint: multiplier }
    }

    pub fn constraint(sign: f64) -> Self {
        Self { objective: 0.0, constraint: sign }
    }

    /// The blend of a quantity of `q` and the same of `c`.
    pub fn of(self, objective: CompensatedSum, constraint: CompensatedSum) -> f64 {
        let first = CompensatedSum::default().plus_scaled(self.objective, objective);
        first.plus_scaled(self.constraint, constraint).rounded()
    }

    /// The same for magnitudes, which do not cancel.
    pub fn gross(self, objective: f64, constraint: f64) -> f64 {
        (self.objective * objective).abs() + (self.constraint * constraint).abs()
    }
}

/// A point, with both functions expanded at it.
#[derive(Clone)]
pub struct Point {
    pub x: Vec<f64>,
    pub objective: Expansion,
    pub constraint: Expansion,
}

impl Point {
    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.objective.copy_from(&other.objective);
        self.constraint.copy_from(&other.constraint);
    }

    /// The size of the constant, linear and quadratic parts of the Lagrangian, which may cancel.
    pub fn magnitude(&self, multiplier: f64) -> f64 {
        let size = |at: &Expansion| at.value.rounded().abs() + at.affine;
        Blend::lagrangian(multiplier).gross(size(&self.objective), size(&self.constraint))
    }

    /// How closely floats around here can meet a limit.
    pub fn grain(&self) -> f64 {
        self.constraint.grain(&self.x)
    }

    pub fn gradient(&self, blend: Blend, out: &mut [f64]) {
        let slopes = self.objective.gradient.iter().zip(&self.constraint.gradient);
        out.iter_mut()
            .zip(slopes)
            .for_each(|(out, (&first, &second))| *out = blend.of(first, second));
    }
}

impl Problem {
    pub fn new(
        objective: &Quadratic,
        constraint: &Quadratic,
        [lower, upper]: [f64; 2],
        options: &Options,
        scaling: &Scaling,
    ) -> Result<Self, Error> {
        Ok(Self {
            objective: scaling.apply(objective, scaling.objective)?,
            constraint: scaling.apply(constraint, scaling.constraint)?,
            lower: Scaling::level(lower, scaling.constraint)?,
            upper: Scaling::level(upper, scaling.constraint)?,
            relative_gap: options.gap.relative(),
            absolute_gap: options.gap.absolute() / scaling.objective,
            feasibility: options.feasibility / scaling.constraint,
            rounding: f64::EPSILON * (4.0 + (objective.size() as f64).sqrt()),
        })
    }

    pub fn size(&self) -> usize {
        self.objective.size()
    }

    /// The multipliers allowed: each sign needs its limit.
    pub fn multipliers(&self) -> (f64, f64) {
        let reach = |limit: f64| if limit.is_finite() { f64::INFINITY } else { 0.0 };
        (-reach(self.lower), reach(self.upper))
    }

    pub fn allows(&self, multiplier: f64) -> bool {
        let (least, most) = self.multipliers();
        (least..=most).contains(&multiplier)
    }

    /// The limit that `multiplier` binds, or for zero the one that `value` breaks, if any.
    pub fn target(&self, multiplier: f64, value: CompensatedSum) -> Option<f64> {
        if multiplier > 0.0 || (multiplier == 0.0 && value.minus(self.upper) > 0.0) {
            Some(self.upper)
        } else if multiplier < 0.0 || value.minus(self.lower) < 0.0 {
            Some(self.lower)
        } else {
            None
        }
    }

    /// The value of the constraint at `point`, less its [`target`](Self::target).
    pub fn excess(&self, multiplier: f64, point: &Point) -> f64 {
        let value = point.constraint.value;
        self.target(multiplier, value).map_or(0.0, |target| value.minus(target))
    }

    pub fn violation(&self, point: &Point) -> f64 {
        self.excess(0.0, point).abs()
    }

    pub fn is_feasible(&self, point: &Point) -> bool {
        self.violation(point) <= self.feasibility + point.grain()
    }

    /// The gap that counts as closed at `point`.
    pub fn tolerance(&self, multiplier: f64, point: &Point) -> f64 {
        let value = point.objective.value.rounded().abs();
        let finest = 8.0 * (point.objective.grain(&point.x) + f64::EPSILON * value);
        let coarsest = COARSEST * point.magnitude(multiplier);
        self.absolute_gap.max(self.relative_gap * value).max(finest.min(coarsest))
    }

    pub fn hessian(&self, blend: Blend, out: &mut Array2<f64>) {
        Zip::from(out).and(&self.objective.hessian).and(&self.constraint.hessian).for_each(
            |out, first, second| *out = blend.objective * first + blend.constraint * second,
        );
    }

    pub fn row_sum(&self, blend: Blend, row: usize) -> f64 {
        blend.gross(self.objective.row_sums[row], self.constraint.row_sums[row])
    }

    pub fn gross_curvature(&self, blend: Blend, direction: &[f64]) -> f64 {
        blend.gross(
            self.objective.gross_curvature(direction),
            self.constraint.gross_curvature(direction),
        )
    }

    pub fn origin(&self) -> Point {
        let [objective, constraint] = [&self.objective, &self.constraint].map(Expansion::at_origin);
        Point { x: vec![0.0; self.size()], objective, constraint }
    }

    pub fn advance(&self, point: &mut Point, length: f64, direction: &[f64]) {
        for (entry, part) in point.x.iter_mut().zip(direction) {
            // What is left of a cancellation is noise, and would hide an answer that is exactly zero.
            *entry = zero_within(*entry + length * part, 4.0 * f64::EPSILON * entry.abs());
        }
        self.objective.expand(&point.x, &mut point.objective);
        self.constraint.expand(&point.x, &mut point.constraint);
    }

    /// Moves `point` along `direction` to the nearest place where the constraint equals `target`,
    /// and says whether it arrived, as closely as floats allow.
    pub fn land(
        &self,
        point: &mut Point,
        direction: &[f64],
        target: f64,
        scratch: &mut [f64],
    ) -> bool {
        let curvature = self.constraint.curvature(direction, scratch);

        for pass in 0..=LANDING_PASSES {
            let excess = point.constraint.value.minus(target);
            let grain = point.grain();
            if excess.abs() <= grain {
                return grain.is_finite();
            }
            match nearest_root(excess, point.constraint.slope(direction), curvature) {
                Some(length) if pass < LANDING_PASSES => self.advance(point, length, direction),
                _ => break,
            }
        }
        false
    }
}

/// The root of `value + slope · t + ½ curvature · t²` that is nearest zero.
pub fn nearest_root(value: f64, slope: f64, curvature: f64) -> Option<f64> {
    let radical = (slope * slope - 2.0 * curvature * value).sqrt();
    Some(-2.0 * value / (slope + radical.copysign(slope))).filter(|root| root.is_finite())
}

pub fn zero_within(value: f64, error: f64) -> f64 {
    if value.abs() <= error { 0.0 } else { value }
}
