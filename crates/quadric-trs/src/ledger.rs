//! The best point and the best bound so far. Methods only propose; every figure is measured here.
//!
//! For any `x` and allowed `λ`, let `r = (H + λI)x + g` and `H + λI ⪰ μI`. On the region the
//! objective is at least the Lagrangian `L`, and `L(x + d) ≥ L(x) − ‖r‖ ‖d‖ + ½μ‖d‖²`.

use quadric_linop::vector::{add_scaled, divide, dot, norm};

use crate::scaled::{BAD_PRODUCT, Goal, Scaled};
use crate::{Case, Error, Evidence};

/// A point this near to the sphere, in roundings, is on it.
const ON_SPHERE: f64 = 64.0 * f64::EPSILON;
/// `H + λI` counts as singular within this many tolerances.
const SINGULAR: f64 = 1e3;

/// What is known of the lowest eigenvalue.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Enclosure {
    pub floor: f64,
    pub ceiling: f64,
    /// What the floor rests on.
    pub evidence: Option<Evidence>,
}

impl Enclosure {
    pub const UNKNOWN: Self =
        Self { floor: f64::NEG_INFINITY, ceiling: f64::INFINITY, evidence: None };

    pub fn raise(&mut self, floor: f64, evidence: Evidence) {
        if floor > self.floor {
            (self.floor, self.evidence) = (floor, Some(evidence));
        }
    }
}

/// A point and a multiplier, measured.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub length: f64,
    pub objective: f64,
    pub multiplier: f64,
    pub residual: f64,
}

impl Point {
    /// Without a multiplier, it takes the one of least residual.
    pub fn measure(problem: &Scaled, x: Vec<f64>, multiplier: Option<f64>) -> Result<Self, Error> {
        let (mut slope, length) = (problem.times(&x), norm(&x));
        let objective = 0.5 * dot(&x, &slope) + dot(&x, &problem.gradient);
        add_scaled(&mut slope, 1.0, &problem.gradient);
        let fitted =
            || if length < 1.0 - ON_SPHERE { 0.0 } else { -dot(&x, &slope) / (length * length) };
        let multiplier = multiplier.unwrap_or_else(fitted);
        add_scaled(&mut slope, multiplier, &x);
        let residual = norm(&slope);
        if !residual.is_finite() {
            return Err(BAD_PRODUCT);
        }
        Ok(Self { x, length, objective, multiplier, residual })
    }

    /// The bound that this point gives, if no eigenvalue is below `floor`.
    fn bound(&self, floor: f64) -> f64 {
        let (curvature, reach) = (floor + self.multiplier, 1.0 + self.length);
        let fall = match self.residual < curvature * reach {
            true => 0.5 * self.residual * (self.residual / curvature),
            false => reach * (self.residual - 0.5 * curvature * reach),
        };
        let slack = if (self.length - 1.0).abs() <= f64::EPSILON {
            0.0
        } else {
            1.0 - self.length * self.length
        };
        self.objective - 0.5 * self.multiplier * slack - fall
    }
}

pub(crate) struct Ledger<'a> {
    problem: &'a Scaled<'a>,
    pub goal: Goal,
    pub best: Option<Point>,
    pub bound: f64,
    pub evidence: Option<Evidence>,
    pub lowest: Enclosure,
}

impl<'a> Ledger<'a> {
    pub fn new(problem: &'a Scaled) -> Self {
        let mut lowest = Enclosure::UNKNOWN;
        if let Some(discs) = problem.discs {
            lowest.raise(discs.lower, Evidence::Gershgorin);
            lowest.ceiling = discs.least_diagonal;
        }
        Self {
            problem,
            goal: problem.goal,
            best: None,
            bound: f64::NEG_INFINITY,
            evidence: None,
            lowest,
        }
    }

    /// Pulls `x` into the region, and keeps it if it is the best. Nonsense is ignored.
    pub fn offer(&mut self, mut x: Vec<f64>) -> Result<(), Error> {
        let length = norm(&x);
        if !self.goal.is_ball || length > 1.0 {
            divide(&mut x, length);
        }
        if !(length.is_finite() && norm(&x).is_finite()) {
            return Ok(());
        }
        let mut point = Point::measure(self.problem, x, None)?;
        if point.multiplier < self.goal.least_multiplier() {
            point = Point::measure(self.problem, point.x, Some(0.0))?;
        }
        self.note_bound(&point);
        // Among points whose objectives rounding cannot tell apart, the more stationary is better.
        let beats = |best: &Point| match point.objective - best.objective {
            rise if rise.abs() <= ON_SPHERE * best.objective.abs() => {
                point.residual < best.residual
            }
            rise => rise < 0.0,
        };
        if self.best.as_ref().is_none_or(beats) {
            self.best = Some(point);
        }
        Ok(())
    }

    /// Takes the bound from a rough minimiser of the Lagrangian, which may lie anywhere.
    pub fn offer_dual(&mut self, x: &[f64], multiplier: f64) -> Result<(), Error> {
        // Far out, rounding in the Lagrangian could pass for a good bound.
        if multiplier >= self.goal.least_multiplier() && multiplier.is_finite() && norm(x) <= 2.0 {
            self.note_bound(&Point::measure(self.problem, x.to_vec(), Some(multiplier))?);
        }
        Ok(())
    }

    pub fn offer_bound(&mut self, bound: f64, evidence: Option<Evidence>) {
        if bound > self.bound {
            (self.bound, self.evidence) = (bound, evidence);
        }
    }

    /// Takes in news of the lowest eigenvalue.
    pub fn learn(&mut self, news: Enclosure) {
        self.lowest.ceiling = self.lowest.ceiling.min(news.ceiling);
        if let Some(evidence) = news.evidence {
            self.lowest.raise(news.floor, evidence);
        }
        if let Some(bound) = self.best.as_ref().map(|best| best.bound(self.lowest.floor)) {
            self.offer_bound(bound, self.lowest.evidence);
        }
    }

    fn note_bound(&mut self, point: &Point) {
        self.offer_bound(point.bound(self.lowest.floor), self.lowest.evidence);
    }

    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.objective)
    }

    pub fn is_closed(&self) -> bool {
        self.best.is_some() && self.objective() - self.bound <= self.goal.gap(self.objective())
    }

    pub fn case(&self, point: &Point) -> Case {
        let singular = SINGULAR
            * (self.goal.tolerance * (self.goal.slope + point.multiplier.abs()) + f64::EPSILON);
        if point.length < 1.0 - ON_SPHERE {
            Case::Interior
        } else if point.multiplier + self.lowest.ceiling <= singular {
            Case::Hard
        } else {
            Case::Boundary
        }
    }
}

/// The `t` of least magnitude that puts `x + t · direction` on the unit sphere, if there is one.
pub(crate) fn step_to_sphere(x: &[f64], direction: &[f64]) -> Option<f64> {
    let (along, length) = (dot(x, direction), norm(x));
    let room = (1.0 - length) * (1.0 + length);
    let root = (along * along + dot(direction, direction) * room).sqrt();
    Some(room / (along + root.copysign(along))).filter(|step| step.is_finite())
}

/// `x`, moved along `direction` to the nearer point of the unit sphere if it meets it.
pub(crate) fn stepped_to_sphere(x: &[f64], direction: &[f64]) -> Vec<f64> {
    let mut moved = x.to_vec();
    add_scaled(&mut moved, step_to_sphere(x, direction).unwrap_or(0.0), direction);
    moved
}
