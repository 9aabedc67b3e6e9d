//! The problem as the methods see it: radius 1 and `‖H‖` near 1, with its work counted.

use std::cell::Cell;

use quadric_core::{Budget, Limits, Stop};
use quadric_linop::Operator;
use quadric_linop::vector::{divide, norm, scale};

use crate::matrix::{Discs, Matrix};
use crate::vector::unit_vector;
use crate::{Error, Options, Region, Work};

/// Beyond this ratio of `‖g‖` to `‖H‖ Δ`, either way, squares leave the range of doubles.
const MAX_IMBALANCE: f64 = 1e120;
/// The residual allowed, in tolerances. At the default it is a little under `√ε`.
const RESIDUAL_SHARE: f64 = 10.0;

/// Why a method returned before its work was done.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    Stopped(Stop),
    Failed(Error),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// The product that could not be used.
pub(crate) const BAD_PRODUCT: Error = Error::NotFinite("a product with H");

/// What a method aims at, in any space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub is_ball: bool,
    pub tolerance: f64,
    /// `‖g‖`.
    pub slope: f64,
}

impl Goal {
    pub fn gap(self, objective: f64) -> f64 {
        self.tolerance * objective.abs()
    }

    pub fn residual(self, multiplier: f64) -> f64 {
        RESIDUAL_SHARE * self.tolerance * (self.slope + multiplier.abs())
    }

    /// The size of the rounding errors in a gradient, or an objective, on the unit sphere.
    pub fn rounding(self) -> f64 {
        f64::EPSILON * (1.0 + self.slope)
    }

    /// The least multiplier that the region allows.
    pub fn least_multiplier(self) -> f64 {
        if self.is_ball { 0.0 } else { f64::NEG_INFINITY }
    }
}

/// `½u'(H / unit)u + gradient'u` on the unit ball or sphere. As an operator it is `H / unit`.
pub(crate) struct Scaled<'a> {
    pub hessian: &'a Matrix<'a>,
    /// A power of two.
    pub unit: f64,
    pub discs: Option<Discs>,
    pub gradient: Vec<f64>,
    pub goal: Goal,
    pub seed: u64,
    pub budget: Budget,
    /// A cap on the steps, under the caller's own.
    pub allowance: Cell<u64>,
    work: Cell<Work>,
}

impl<'a> Scaled<'a> {
    pub fn new(
        hessian: &'a Matrix<'a>,
        (unit, discs): (f64, Option<Discs>),
        gradient: &[f64],
        radius: f64,
        options: &Options,
    ) -> Result<Self, Error> {
        let out_of_range = |needed| Error::OutOfRange { what: "the radius", found: radius, needed };
        if !(radius > 0.0 && radius.is_finite()) {
            return Err(out_of_range("positive and finite"));
        }
        options.check()?;
        let mut scaled = gradient.to_vec();
        divide(&mut scaled, unit);
        divide(&mut scaled, radius);
        let slope = norm(&scaled);
        if norm(gradient) > 0.0 && !(MAX_IMBALANCE.recip()..=MAX_IMBALANCE).contains(&slope) {
            return Err(out_of_range("within a factor of 1e120 of ‖g‖ / ‖H‖"));
        }
        let is_ball = options.region == Region::Ball;
        Ok(Self {
            hessian,
            unit,
            discs: discs.map(|discs| discs.divided(unit)),
            goal: Goal { is_ball, tolerance: options.tolerance, slope },
            seed: options.seed,
            budget: options.limits.start(),
            allowance: Cell::new(1_000_000 + 1_000 * scaled.len().isqrt() as u64),
            work: Cell::default(),
            gradient: scaled,
        })
    }

    pub fn dimension(&self) -> usize {
        self.gradient.len()
    }

    /// The unit vector along `−g`, which is NaN if there is no `g`.
    pub fn downhill(&self) -> Vec<f64> {
        let mut downhill = self.gradient.clone();
        divide(&mut downhill, -self.goal.slope);
        downhill
    }

    /// A point of the sphere to begin at: downhill, or with no `g` anywhere.
    pub fn first_point(&self) -> Vec<f64> {
        if self.goal.slope > 0.0 {
            self.downhill()
        } else {
            unit_vector(self.dimension(), self.seed)
        }
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; x.len()];
        self.apply(x, &mut image);
        image
    }

    pub fn work(&self) -> Work {
        self.work.get()
    }

    pub fn count(&self, add: impl FnOnce(&mut Work)) {
        let mut work = self.work.get();
        add(&mut work);
        self.work.set(work);
    }

    pub fn steps(&self) -> u64 {
        self.work().products + self.work().factorisations
    }

    /// Checks the limits, with `reserve` steps set aside.
    pub fn check(&self, reserve: usize) -> Result<(), Stop> {
        let steps = self.steps() + reserve as u64;
        self.budget.check_steps(steps)?;
        if steps < self.allowance.get() { Ok(()) } else { Err(Stop::StepLimit) }
    }

    /// What is left of the limits, for another crate's solver.
    pub fn remaining(&self) -> Limits {
        self.budget.remaining(self.steps())
    }
}

impl Operator<f64> for Scaled<'_> {
    fn size(&self) -> (usize, usize) {
        (self.dimension(), self.dimension())
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.hessian.apply(x, y);
        scale(y, self.unit.recip());
        self.count(|work| work.products += 1);
    }
}
