//! Feasible points: local descent in a frame, then a check against the original model.

use quadric_core::Budget;
use quadric_local::descent::{Descent, Solution, Status};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use crate::cost::Size;
use quadric_method::Work;
use quadric_presolve::{Point, Simplified};
use quadric_region::enclosure::Reduced;

/// The violation allowed in rows of norm 1. The model's own tolerance is absolute, and would let
/// a row with tiny coefficients be ignored altogether.
const SCALED_TOLERANCE: f64 = 1e-9;
/// A descent that ends further out than this cannot be repaired.
const REPAIRABLE: f64 = 1e-4;
/// How far inside the inequalities to aim, in turn, when rounding spoils a point on the boundary.
const MARGINS: [f64; 5] = [0.0, 1e-13, 1e-11, 1e-9, 1e-6];
/// A variable within this many roundings of a bound is put on it.
const SNAP: f64 = 1e5;
/// But never from further than this, nor than this share of its range.
const MAX_SNAP: f64 = 1e-9;
/// A loose first penalty cuts corners and is quick; a stiff one follows the constraints.
const LOOSE_PENALTY: f64 = 30.0;
const STIFF_PENALTY: f64 = 1e4;

/// Keeps the best point that descents in one frame have found.
pub(crate) struct Finder<'a> {
    problem: &'a Simplified<'a>,
    reduced: &'a Reduced,
    descent: Descent<'a>,
    /// The value to beat.
    pub best_value: f64,
    /// The point that has it, if it was found here.
    pub best: Option<Point>,
    /// The least value of the points that were feasible in the frame, and that rounding to the
    /// model's variables spoilt. An equation with huge terms may have no solution in doubles.
    pub refused_value: f64,
    pub work: Work,
}

impl<'a> Finder<'a> {
    pub fn new(problem: &'a Simplified, reduced: &'a Reduced, best_value: f64) -> Self {
        let descent = Descent::new(&reduced.program);
        Self {
            problem,
            reduced,
            descent,
            best_value,
            best: None,
            refused_value: f64::INFINITY,
            work: 0,
        }
    }

    pub fn descend(&mut self, start: &[f64], budget: &Budget) -> Option<Solution> {
        self.descend_with(LOOSE_PENALTY, start, budget)
    }

    /// Keeps to the basin of `start`, for a start that is already good.
    pub fn descend_nearby(&mut self, start: &[f64], budget: &Budget) -> Option<Solution> {
        self.descend_with(STIFF_PENALTY, start, budget)
    }

    fn descend_with(&mut self, penalty: f64, start: &[f64], budget: &Budget) -> Option<Solution> {
        self.descent.set_first_penalty(penalty);
        let local = self.descent.minimise(start, budget).ok()?;
        let program = &self.reduced.program;
        self.work +=
            Size::new(program.order(), program.equalities().len()).descent(local.iterations);
        let is_usable = local.violation <= REPAIRABLE && local.status != Status::Diverged;
        if is_usable {
            self.offer(&local.x, local.objective);
        }
        Some(local)
    }

    /// Takes `z`, which is nearly feasible and has `value` in the program, if it is the best so far.
    pub fn offer(&mut self, z: &[f64], value: f64) {
        if self.reduced.model_value(value) + self.reduced.noise < self.best_value {
            let point = MARGINS.iter().find_map(|&margin| self.repair(z.to_vec(), margin));
            if point.is_none() && self.restored(z.to_vec(), 0.0).is_some() {
                self.refused_value = self.refused_value.min(self.reduced.model_value(value));
            }
            if let Some(point) = point.filter(|point| point.value < self.best_value) {
                (self.best_value, self.best) = (point.value, Some(point));
            }
        }
    }

    fn restored(&mut self, mut z: Vec<f64>, margin: f64) -> Option<Vec<f64>> {
        let violation = self.descent.restore(&mut z, margin).ok()?;
        (violation <= SCALED_TOLERANCE).then_some(z)
    }

    fn repair(&mut self, z: Vec<f64>, margin: f64) -> Option<Point> {
        let z = self.restored(z, margin)?;
        let frame = &self.reduced.frame;
        [SNAP, 0.0].into_iter().find_map(|snap| {
            let mut x = frame.point(&z);
            for (index, (x, bounds)) in x.iter_mut().zip(self.problem.model.bounds()).enumerate() {
                let near = (snap * frame.rounding_error(index))
                    .min(MAX_SNAP * (bounds.upper - bounds.lower).min(1.0));
                if *x <= bounds.lower + near {
                    *x = bounds.lower;
                } else if *x >= bounds.upper - near {
                    *x = bounds.upper;
                }
            }
            Point::checked(self.problem, x)
        })
    }
}

/// `length` independent normal draws with the given deviation.
pub(crate) fn normal(rng: &mut ChaCha8Rng, length: usize, deviation: f64) -> Vec<f64> {
    StandardNormal.sample_iter(rng).take(length).map(|draw: f64| deviation * draw).collect()
}
