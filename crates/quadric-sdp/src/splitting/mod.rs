//! Douglas-Rachford splitting (Lions and Mercier 1979) between the cone and the constraints.
//!
//! A step costs a few products and two passes over the cuts, so thousands of cuts are cheap, and a
//! warm start loses nothing. The metric and the step length are fitted afresh at each restart,
//! and the steps between two restarts are an epoch.

mod axes;
mod epoch;
mod packed;
mod polyhedron;
mod projection;

use std::ops::RangeInclusive;

use ndarray::Array2;
use quadric_core::Budget;
use quadric_linop::layout::flat;
use quadric_linop::vector::{add_scaled, dot};

use crate::constraints::Constraints;
use crate::dual::Prover;
use crate::{Error, Multipliers, Options, Relaxation, Solution, Status};
use epoch::Epoch;

/// Setting up an epoch and proving its bound cost about a third as much as these steps.
const EPOCH_STEPS: u64 = 25;
/// Past this many steps, convergence has become too slow to be of use.
const MAX_ITERATIONS: u64 = 20_000;
/// The step scale stays in this range, however unbalanced an epoch is.
const STEP_SCALES: RangeInclusive<f64> = 0.75..=150.0;
/// The slack should move this much further than the moments, since the bound rests on it.
const DUAL_BIAS: f64 = 2.5;
/// An epoch moves the step scale only this power of the way to balance, so that it does not swing.
const DAMPING: f64 = 0.3;

pub(crate) fn solve(
    relaxation: &Relaxation,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    let mut run = Run::new(relaxation, options)?;
    let limit = options.iterations.unwrap_or(MAX_ITERATIONS);
    let status = loop {
        let outcome = run.epoch(EPOCH_STEPS.min(limit - run.iterations), options.cutoff, budget);
        match budget.check() {
            _ if run.bound >= options.cutoff.min(run.prover.ceiling) => break Status::CutOff,
            Err(stop) => break Status::Stopped(stop),
            _ if outcome.is_err() => break Status::Stalled,
            _ if run.is_accurate(options) => break Status::Converged,
            _ if run.iterations >= limit => break Status::IterationLimit,
            _ => {}
        }
    };
    let (status, bound) = run.prover.verdict(status, run.bound, options.cutoff);
    let rows = relaxation.row_count();
    Ok(Solution {
        status,
        bound,
        estimate: run.lagrangian(),
        multipliers: Multipliers::unpack(&run.multipliers, rows),
        moments: run.moments,
        surpluses: run.surpluses.split_off(rows + 1),
        pace: run.step_scale,
        iterations: run.iterations,
    })
}

struct Run<'a> {
    constraints: Constraints<'a>,
    prover: Prover,
    moments: Array2<f64>,
    surpluses: Vec<f64>,
    multipliers: Vec<f64>,
    /// What the multipliers prove.
    bound: f64,
    step_scale: f64,
    iterations: u64,
}

impl<'a> Run<'a> {
    fn new(relaxation: &'a Relaxation<'a>, options: &Options) -> Result<Self, Error> {
        let constraints = Constraints::new(relaxation);
        let zeros = vec![0.0; constraints.count()];
        let cold = || (Array2::eye(relaxation.order()), zeros.clone());
        let (moments, multipliers) = options.checked_start(&constraints)?.unwrap_or_else(cold);
        Ok(Self {
            prover: Prover::new(&constraints),
            constraints,
            moments,
            surpluses: zeros,
            multipliers,
            bound: f64::NEG_INFINITY,
            step_scale: options.step_scale.max(*STEP_SCALES.start()).min(*STEP_SCALES.end()),
            iterations: 0,
        })
    }

    fn epoch(&mut self, steps: u64, cutoff: f64, budget: &Budget) -> Result<(), Error> {
        let relaxation = self.constraints.relaxation;
        let mut epoch = Epoch::new(relaxation, &self.moments, &self.multipliers, self.step_scale)?;
        for _ in (0..steps).take_while(|_| budget.check().is_ok()) {
            epoch.advance()?;
            self.iterations += 1;
        }
        let (mut moments, mut multipliers) = (epoch.moments()?, epoch.multipliers());
        if moments.iter().chain(&multipliers).any(|entry| !entry.is_finite()) {
            return Err(Error::NotFinite("an iterate"));
        }
        self.bound =
            self.prover.prove_at_best_level(&mut self.constraints, &mut multipliers)?.bound;
        // An empty relaxation can drive `Y₀₀` to zero.
        moments /= moments[[0, 0]].max(0.5);
        moments[[0, 0]] = 1.0;
        (self.moments, self.multipliers) = (moments, multipliers);
        self.constraints.apply(&self.moments, &mut self.surpluses)?;
        add_scaled(&mut self.surpluses, 1.0, &self.constraints.constants);
        self.adapt(epoch.imbalance(), cutoff);
        Ok(())
    }

    /// A longer step favours a feasible slack, and a shorter one feasible moments.
    fn adapt(&mut self, imbalance: f64, cutoff: f64) {
        let change = match DUAL_BIAS * imbalance {
            // Moments that undercut a valid bound are far from feasible.
            change if self.objective() < self.bound => change.min(0.2),
            // Only the slack's infeasibility is keeping the bound from the cutoff.
            change if self.lagrangian() > cutoff => change.max(2.0),
            change => change,
        };
        let step_scale = self.step_scale * change.clamp(0.1, 10.0).powf(DAMPING);
        self.step_scale = step_scale.max(*STEP_SCALES.start()).min(*STEP_SCALES.end());
    }

    fn objective(&self) -> f64 {
        dot(&flat(&self.constraints.relaxation.program.objective()), &flat(&self.moments))
    }

    /// Its error is the product of those in the moments and in the multipliers.
    fn lagrangian(&self) -> f64 {
        self.objective() - dot(&self.surpluses, &self.multipliers)
    }

    /// Whether the bound is near the objective, however far the violations may have lowered that.
    fn is_accurate(&self, options: &Options) -> bool {
        let (mut worst, mut cost) = (0.0_f64, 0.0);
        let constraints = self.constraints.signed.iter().zip(&self.multipliers);
        for (surplus, (&signed, multiplier)) in self.surpluses.iter().zip(constraints) {
            let violation = if signed { (-surplus).max(0.0) } else { surplus.abs() };
            (worst, cost) = (worst.max(violation), cost + violation * multiplier.abs());
        }
        options.is_accurate(self.objective(), (self.objective() - self.bound).abs() + cost, worst)
    }
}
