//! Calls of the user's function: their count, their limits and the best of them.

use quadric_core::{Budget, Fault, Oracle, Stop};

use crate::Status;

/// No run goes on for ever, even without limits. This is far beyond what the method is for.
const MOST_CALLS: u64 = 100_000;

/// A point, with the value and a subgradient there.
#[derive(Clone)]
pub struct Sample {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

impl Sample {
    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.gradient.copy_from_slice(&other.gradient);
        self.value = other.value;
    }
}

pub struct Calls<'a> {
    oracle: &'a dyn Oracle,
    pub budget: Budget,
    pub count: u64,
    pub best: Sample,
}

impl<'a> Calls<'a> {
    /// Makes the first call.
    pub fn new(oracle: &'a dyn Oracle, start: &[f64], budget: Budget) -> Result<Self, Fault> {
        let mut gradient = vec![0.0; start.len()];
        let value = oracle.evaluate_finite(start, &mut gradient)?;
        Ok(Self { oracle, budget, count: 1, best: Sample { x: start.to_vec(), value, gradient } })
    }

    /// Fills in `sample` at its point.
    pub fn evaluate(&mut self, sample: &mut Sample) -> Result<(), Status> {
        self.budget.check_steps(self.count).map_err(Status::Stopped)?;
        if self.count >= MOST_CALLS {
            return Err(Status::Stopped(Stop::StepLimit));
        } else if !sample.x.iter().all(|x| x.is_finite()) {
            return Err(Status::Stalled);
        }
        self.count += 1;
        let value = self.oracle.evaluate_finite(&sample.x, &mut sample.gradient);
        sample.value = value.map_err(Status::Failed)?;
        if sample.value < self.best.value {
            self.best.copy_from(sample);
        }
        Ok(())
    }
}
