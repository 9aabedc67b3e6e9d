//! The safeguarded iteration on the multiplier: sections 5 and 6 of Moré (1993).

use super::lanczos::Lanczos;
use super::meter::Halt;
use super::problem::{Blend, Point};
use super::run::Run;
use super::{Case, Status};

/// Ten times what difficult problems take.
const MAX_ITERATIONS: usize = 200;
/// The most by which one step multiplies the multiplier, since the forecast loses digits with range.
const MAX_GROWTH: f64 = 1e6;
/// The rounding errors to leave between a multiplier and the end of the definite interval, so that
/// refinement still gains a digit a step.
const CLEARANCE: f64 = 8.0;
/// The hard case aims at this share of the gap, to close it in spite of a rough aim.
const AIM: f64 = 0.01;
/// An overshoot is usually slight, so the first retreat goes back only this share of the way.
const FIRST_RETREAT: f64 = 0.01;

/// Closes the gap, starting from a `multiplier` at which the pencil has just been minimised.
pub fn iterate(run: &mut Run, multiplier: f64) -> Result<Status, Halt> {
    let mut iteration = Iteration::new(run, multiplier);
    match iteration.converge() {
        Err(Halt::Stop(_)) if iteration.closed => Ok(Status::Optimal),
        Err(halt) => Err(halt),
        Ok(()) if iteration.closed || iteration.nearly_closed => Ok(Status::Optimal),
        Ok(()) => Ok(Status::PrecisionLimit),
    }
}

struct Iteration<'a> {
    run: &'a mut Run,
    /// The latest multiplier at which the Hessian was definite.
    multiplier: f64,
    /// The open interval that the optimal multiplier lies in, or at an end of.
    bracket: [f64; 2],
    /// The constraint at `x(λ)` less its target. It has the sign in which `λ` must move.
    excess: f64,
    /// The value of the dual at `λ`, rounded down.
    bound: f64,
    /// How much it was rounded down by.
    allowance: f64,
    closed: bool,
    /// Whether the latest gap is small beside the terms that cancel in an objective near zero.
    nearly_closed: bool,
    lanczos: Lanczos,
    /// A start for Lanczos that no eigenvector with algebraic entries is orthogonal to.
    generic: Vec<f64>,
    normal: Vec<f64>,
    direction: Vec<f64>,
    scratch: Vec<f64>,
    trial: Point,
}

impl<'a> Iteration<'a> {
    fn new(run: &'a mut Run, multiplier: f64) -> Self {
        let size = run.problem.size();
        // Zero is always tried first, so from any other start it is out of reach.
        let lower = if multiplier > 0.0 { 0.0 } else { f64::NEG_INFINITY };
        let upper = if multiplier < 0.0 { 0.0 } else { f64::INFINITY };
        Self {
            multiplier,
            bracket: [lower, upper],
            excess: 0.0,
            bound: f64::NEG_INFINITY,
            allowance: 0.0,
            closed: false,
            nearly_closed: false,
            lanczos: Lanczos::new(size),
            generic: (1..=size).map(|index| (index as f64).powi(2).sin()).collect(),
            normal: vec![0.0; size],
            direction: vec![0.0; size],
            scratch: vec![0.0; size],
            trial: run.problem.origin(),
            run,
        }
    }

    fn converge(&mut self) -> Result<(), Halt> {
        for _ in 0..MAX_ITERATIONS {
            let closed_before = self.closed;
            self.nearly_closed = false;
            self.take_bound();
            if self.step_along_path()? {
                // The gap is of second order in the multiplier's error; one more step mends that.
                if closed_before || self.is_complementary() {
                    break;
                }
            } else if closed_before || self.stay() {
                break;
            }
            let root = self.forecast_root()?;
            let end = if self.closed { f64::INFINITY } else { self.forecast_end()? };
            if (end.is_finite() && self.step_along_null_vector()) || !self.advance(root.min(end))? {
                break;
            }
        }
        Ok(())
    }

    /// Theorem 6.1: the least value of the Lagrangian is a lower bound.
    fn take_bound(&mut self) {
        let Run { problem, pencil, best, .. } = &mut *self.run;
        let Point { objective, constraint, .. } = &pencil.point;
        self.excess = problem.excess(self.multiplier, &pencil.point);
        let (value, penalty) = (objective.value.rounded(), self.multiplier * self.excess);
        let summing =
            Blend::lagrangian(self.multiplier).gross(objective.error(), constraint.error());
        self.allowance =
            pencil.slack + 2.0 * (f64::EPSILON * (value.abs() + penalty.abs()) + summing);
        self.bound = value + penalty - self.allowance;
        if self.bound > best.bound && !self.closed {
            (best.bound, best.multiplier) = (self.bound, Some(self.multiplier));
        }
    }

    fn is_complementary(&self) -> bool {
        let Run { problem, pencil, .. } = &*self.run;
        self.excess.abs() <= problem.feasibility
            || (self.multiplier != 0.0
                && (self.multiplier * self.excess).abs()
                    <= problem.tolerance(self.multiplier, &pencil.point))
    }

    /// Theorem 6.2, along the tangent to the path `x(λ)`. Like the next two, it says whether its
    /// point closes the gap.
    fn step_along_path(&mut self) -> Result<bool, Halt> {
        self.run.pencil.point.gradient(Blend::constraint(1.0), &mut self.normal);
        self.direction.copy_from_slice(&self.normal);
        self.run.pencil.solve(&mut self.direction)?;
        Ok(self.step(Case::Easy))
    }

    /// Theorem 6.2, along the direction in which the Hessian is about to turn singular.
    fn step_along_null_vector(&mut self) -> bool {
        self.direction.copy_from_slice(&self.lanczos.lowest);
        self.step(if self.excess < 0.0 { Case::HardLower } else { Case::HardUpper })
    }

    /// `x(λ)` itself.
    fn stay(&mut self) -> bool {
        let Run { problem, pencil, .. } = &*self.run;
        self.trial.copy_from(&pencil.point);
        let binds = self.multiplier != 0.0 && self.excess.abs() <= problem.feasibility;
        problem.is_feasible(&self.trial)
            && self.offer(if binds { Case::Easy } else { Case::Interior })
    }

    fn step(&mut self, case: Case) -> bool {
        let Run { problem, pencil, .. } = &*self.run;
        let Some(target) = problem.target(self.multiplier, pencil.point.constraint.value) else {
            return false;
        };
        self.trial.copy_from(&pencil.point);
        problem.land(&mut self.trial, &self.direction, target, &mut self.scratch)
            && self.offer(case)
    }

    /// Keeps the feasible point `trial` if it is the best, or if it closes the gap.
    fn offer(&mut self, case: Case) -> bool {
        let Run { problem, pencil, best, .. } = &mut *self.run;
        let value = self.trial.objective.value.rounded();
        // A point below the bound is infeasible by more than it should be.
        let gap = (value - self.bound)
            .max(self.bound - value - self.multiplier.abs() * problem.feasibility);
        let closes = gap.is_finite() && gap <= problem.tolerance(self.multiplier, &self.trial);
        if closes {
            (best.bound, best.multiplier, self.closed) = (self.bound, Some(self.multiplier), true);
        }
        if closes || (value < best.objective && !self.closed) {
            best.take(problem, &self.trial, case);
        }
        let Point { objective, constraint, .. } = &pencil.point;
        let affine = Blend::lagrangian(self.multiplier).gross(objective.affine, constraint.affine);
        let cancelled = (self.multiplier * self.excess)
            .abs()
            .min(affine + self.trial.magnitude(self.multiplier));
        self.nearly_closed |=
            gap.is_finite() && gap <= problem.relative_gap * cancelled + 2.0 * self.allowance;
        closes
    }

    /// How far the multiplier is from making `x(λ)` meet its target.
    fn forecast_root(&mut self) -> Result<f64, Halt> {
        let Run { problem, pencil, .. } = &*self.run;
        self.lanczos.run(
            pencil,
            &problem.constraint.hessian,
            self.excess.signum(),
            &self.normal,
        )?;
        Ok(self.lanczos.distance(self.excess.abs(), MAX_GROWTH * self.multiplier.abs().max(1.0)))
    }

    /// How far the multiplier should go towards the end of the definite interval; 0 if it is there.
    fn forecast_end(&mut self) -> Result<f64, Halt> {
        let Run { problem, pencil, .. } = &*self.run;
        let heading = self.excess.signum();
        self.lanczos.run(pencil, &problem.constraint.hessian, heading, &self.generic)?;
        let Some((cautious, pole)) = self.lanczos.pole() else { return Ok(f64::INFINITY) };
        // A semidefinite constraint may seem to curve the wrong way by a rounding error.
        let error = problem.rounding * problem.constraint.gross_curvature(&self.lanczos.lowest);
        if 4.0 * CLEARANCE * error * pole >= 1.0 {
            return Ok(f64::INFINITY);
        }
        let at_end = Blend::lagrangian(self.multiplier + heading * pole);
        let uncertainty =
            problem.rounding * problem.gross_curvature(at_end, &self.lanczos.lowest) * pole;
        // In the hard case the gap is the excess times the distance from the end.
        let value = (self.bound + (pole * self.excess).abs()).abs().min(self.bound.abs());
        let wanted =
            AIM * problem.absolute_gap.max(problem.relative_gap * value) / self.excess.abs();
        let margin = (CLEARANCE * uncertainty).max(wanted.min(AIM * pole));
        Ok(if pole <= 1.5 * margin { 0.0 } else { (pole - margin).min(cautious) })
    }

    /// Moves the multiplier by `distance`, or as much of it as the bracket and definiteness allow.
    /// Says whether it moved.
    fn advance(&mut self, distance: f64) -> Result<bool, Halt> {
        let Run { problem, pencil, meter, .. } = &mut *self.run;
        let (from, ahead) = (self.multiplier, usize::from(self.excess > 0.0));
        self.bracket[1 - ahead] = from;
        let room = (self.bracket[ahead] - from).abs();
        let mut step = (if distance < room { distance } else { 0.75 * room }).copysign(self.excess);
        let mut odds = FIRST_RETREAT;
        // The odds grow tenfold, so within 40 retreats the step has underflowed.
        while self.bracket[0] < from + step && from + step < self.bracket[1] {
            if pencil.minimise(problem, Blend::lagrangian(from + step), meter)? {
                self.multiplier = from + step;
                return Ok(true);
            }
            self.bracket[ahead] = from + step;
            step /= 1.0 + odds;
            odds *= 10.0;
        }
        Ok(false)
    }
}
