//! Minimises a smooth function without constraints, by Newton's method in a trust region:
//! Algorithm 2.8.1 of Fortin (2004), after Moré and Sorensen (1983).
//!
//! It ends only where the gradient is small and the Hessian has no negative eigenvalue, so it
//! leaves saddle points, even if it starts on one. One thing is added to the algorithm: a step is
//! doubled while the function still falls steeply at its end, which costs less than a new Hessian.
//!
//! ```
//! use quadric_local::newton::minimise;
//! use quadric_local::smooth::{Options, Status, with_hessian};
//!
//! // x² + (y² − 1)², from its saddle point.
//! let function = with_hessian(
//!     |x: &[f64], gradient: &mut [f64]| {
//!         gradient.copy_from_slice(&[2.0 * x[0], 4.0 * x[1] * (x[1] * x[1] - 1.0)]);
//!         x[0] * x[0] + (x[1] * x[1] - 1.0).powi(2)
//!     },
//!     |x| ndarray::array![[2.0, 0.0], [0.0, 12.0 * x[1] * x[1] - 4.0]],
//! );
//! let solution = minimise(&function, &[0.0, 0.0], &Options::default())?;
//! assert_eq!(solution.status, Status::Converged);
//! assert!((solution.x[1].abs() - 1.0).abs() < 1e-6);
//! # Ok::<(), quadric_local::smooth::Error>(())
//! ```

use quadric_core::Fault;
use quadric_linop::vector::{add_scaled, dot, norm};

use crate::smooth::region::Region;
use crate::smooth::step::{Accuracy, Model, Step, Stepper};
use crate::smooth::{Error, Hessian, Options, Smooth, Status, check_start};

/// A long sum may be off by this many roundings of its value.
const ROUNDINGS: f64 = 1e3;
/// A step is doubled, at most so many times, while the slope keeps this share of itself. After a
/// Newton step on a quartic it has kept 0.3.
const DOUBLINGS: usize = 10;
const STEEP: f64 = 0.2;
/// The residual of a step is at most this share of the gradient.
const ROUGHEST: f64 = 0.1;

/// The result of [`minimise`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "the status says whether the point is a minimiser"]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Solution {
    /// How the run ended. With [`Status::Converged`], the gradient's norm is within the tolerance,
    /// and no eigenvalue of the Hessian is below minus the tolerance, or its rounding if that is more.
    pub status: Status,
    /// The last point accepted, which is the lowest of them up to rounding.
    pub x: Vec<f64>,
    /// The value there.
    pub objective: f64,
    /// The Euclidean norm of the gradient there.
    pub gradient_norm: f64,
    /// Steps tried, whether taken or not.
    pub iterations: u64,
    /// Calls for a value and a gradient.
    pub calls: u64,
    /// Hessians asked for.
    pub hessians: u64,
    /// Products with them.
    pub products: u64,
    /// Factorisations of them.
    pub factorisations: u64,
}

/// A local minimiser of `function`, from `start`.
///
/// An `Err` means bad input, or a function that fails at the start.
pub fn minimise(
    function: &dyn Smooth,
    start: &[f64],
    options: &Options,
) -> Result<Solution, Error> {
    options.check()?;
    check_start(start, start.len())?;
    let mut stepper = Stepper::new(options);
    let mut point = Point { x: start.to_vec(), value: 0.0, gradient: vec![0.0; start.len()] };
    point.value = function.evaluate_finite(start, &mut point.gradient).map_err(Error::Function)?;
    let hessian = Hessian::of(function, start).map_err(Error::Function)?;
    stepper.inspect(&hessian).map_err(Error::Function)?;

    let mut run = Run {
        function,
        options,
        stepper,
        region: Region::new(start, options),
        trial: point.clone(),
        farther: point.clone(),
        iterations: 0,
        calls: 1,
        hessians: 1,
    };
    let status = run.descend(&mut point, hessian).err().unwrap_or(Status::Converged);
    Ok(Solution {
        status,
        gradient_norm: norm(&point.gradient),
        x: point.x,
        objective: point.value,
        iterations: run.iterations,
        calls: run.calls,
        hessians: run.hessians,
        products: run.stepper.products,
        factorisations: run.stepper.factorisations,
    })
}

#[derive(Clone)]
struct Point {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

struct Run<'a> {
    function: &'a dyn Smooth,
    options: &'a Options,
    stepper: Stepper,
    region: Region,
    trial: Point,
    farther: Point,
    iterations: u64,
    calls: u64,
    hessians: u64,
}

impl<'a> Run<'a> {
    fn descend(&mut self, point: &mut Point, mut hessian: Hessian<'a>) -> Result<(), Status> {
        let mut steepest = f64::MIN_POSITIVE;
        loop {
            let (slope, tolerance) = (norm(&point.gradient), self.options.tolerance(point.value));
            steepest = steepest.max(slope);
            self.region.note_error(slope);
            let accuracy = accuracy(slope, steepest, tolerance);
            let mut model = Model::new(&hessian, &point.gradient, accuracy);
            if slope <= tolerance && self.stepper.is_convex(&mut model, tolerance)? {
                return Ok(());
            }
            hessian = self.find_lower_point(point, model)?;
            std::mem::swap(point, &mut self.trial);
        }
    }

    /// Shrinks the region until `trial` is a point worth moving to, and returns the Hessian there.
    fn find_lower_point(&mut self, point: &Point, mut model: Model) -> Result<Hessian<'a>, Status> {
        loop {
            self.region.check(&point.x)?;
            Options::admit(&self.stepper.budget, &mut self.iterations)?;
            let step = self.stepper.step(&mut model, self.region.radius)?;
            self.trial.x.copy_from_slice(&point.x);
            add_scaled(&mut self.trial.x, 1.0, &step.x);
            if self.trial.x == point.x {
                return Err(self.region.stuck());
            }
            let hessian = self.try_step(point, &step).unwrap_or_else(|fault| {
                self.region.retreat(fault, norm(&step.x));
                None
            });
            let value = if hessian.is_some() { self.trial.value } else { point.value };
            self.options.report(&self.stepper.budget, self.iterations, Some(value));
            if let Some(hessian) = hessian {
                return Ok(hessian);
            }
        }
    }

    fn try_step(&mut self, point: &Point, step: &Step) -> Result<Option<Hessian<'a>>, Fault> {
        let trial = &mut self.trial;
        self.calls += 1;
        trial.value = self.function.evaluate_finite(&trial.x, &mut trial.gradient)?;
        let (fall, promise) = (point.value - trial.value, step.promise(1.0));
        let noise = ROUNDINGS * f64::EPSILON * point.value.abs();
        // Where rounding hides the fall, the slopes at both ends still tell it.
        let gain = match promise.max(fall.abs()) <= noise {
            true => -0.5 * (step.slope + dot(&trial.gradient, &step.x)),
            false => fall,
        };
        let length = norm(&step.x);
        if !self.region.judge(gain / promise, length) {
            return Ok(None);
        }
        let share = if fall > noise { self.extend(point, step) } else { 1.0 };
        self.hessians += 1;
        let hessian = Hessian::of(self.function, &self.trial.x)?;
        self.region.radius = self.region.radius.max(share * length);
        if fall > noise {
            self.region.note_progress();
        }
        Ok(Some(hessian))
    }

    /// Moves `trial` on along `step` while that pays, and returns the multiple of the step reached.
    fn extend(&mut self, point: &Point, step: &Step) -> f64 {
        let (mut share, mut slope) = (1.0, step.slope);
        for _ in 0..DOUBLINGS {
            let before = std::mem::replace(&mut slope, dot(&self.trial.gradient, &step.x));
            if slope >= STEEP * before || self.stepper.budget.check().is_err() {
                break;
            }
            let farther = &mut self.farther;
            farther.x.copy_from_slice(&point.x);
            add_scaled(&mut farther.x, 2.0 * share, &step.x);
            self.calls += 1;
            match self.function.evaluate_finite(&farther.x, &mut farther.gradient) {
                Ok(value) if value < self.trial.value => farther.value = value,
                _ => break,
            }
            std::mem::swap(&mut self.trial, farther);
            share *= 2.0;
        }
        share
    }
}

/// The steps sharpen as the gradient falls, for superlinear convergence (Dembo, Eisenstat and
/// Steihaug 1982), but never beyond what the stopping test needs.
fn accuracy(slope: f64, steepest: f64, tolerance: f64) -> Accuracy {
    Accuracy::Rough((slope / steepest).sqrt().max(0.5 * tolerance / slope).min(ROUGHEST))
}
