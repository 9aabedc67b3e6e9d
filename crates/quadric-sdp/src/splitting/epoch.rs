//! A run of Douglas-Rachford steps in one metric, with one step length `τ`:
//!
//! ```text
//! X = the projection of U on the cone
//! W = the projection of 2X − U − τC on the polyhedron
//! U = U + ρ(W − X)
//! ```
//!
//! The second projection's multipliers, over `τ`, converge to those of the relaxation. The iterates
//! spiral in, so an epoch ends at a mean of them (Applegate et al. 2023).

use ndarray::{Array2, ArrayRef2};
use quadric_linop::vector::{add_scaled, norm, scale};

use super::axes::Axes;
use super::packed;
use super::polyhedron::Polyhedron;
use super::projection::Projection;
use crate::{Error, Relaxation};

/// `ρ`. At 2 only the mean would converge.
const OVER_RELAXATION: f64 = 1.95;
/// Passes over the constraints in a step. They start from the last step's multipliers.
const SWEEPS: usize = 2;
/// A linearised projection serves for this many steps.
const REFRESH: usize = 5;
/// Step `k` counts in the mean as `k` to this power, which forgets the start.
const AVERAGING_POWER: f64 = 3.0;
/// A covariance smaller than this no longer shortens the step.
const MIN_SPREAD: f64 = 0.3;

pub(super) struct Epoch {
    axes: Axes,
    polyhedron: Polyhedron,
    projection: Projection,
    step: f64,
    steps_taken: usize,
    /// The place of the multiplier of `Y₀₀ = 1`.
    level: usize,
    /// `U`, `X` and `W`.
    state: Vec<f64>,
    in_cone: Vec<f64>,
    in_polyhedron: Vec<f64>,
    /// The multipliers times `τ`, and their slack matrix times `−τ`.
    multipliers: Vec<f64>,
    scaled_slack: Vec<f64>,
    first_in_cone: Vec<f64>,
    first_scaled_slack: Vec<f64>,
    mean_in_cone: Vec<f64>,
    mean_multipliers: Vec<f64>,
}

impl Epoch {
    /// At a `step_scale` of 1, the moments and `τ` times the slack have one size
    /// (Lorenz and Tran-Dinh 2019).
    pub fn new(
        relaxation: &Relaxation,
        moments: &ArrayRef2<f64>,
        multipliers: &[f64],
        step_scale: f64,
    ) -> Result<Self, Error> {
        let mut axes = Axes::new(relaxation, moments)?;
        let polyhedron = Polyhedron::new(relaxation, &axes)?;
        let [mut in_cone, mut scaled_slack] =
            [(); 2].map(|()| vec![0.0; packed::length(axes.count())]);
        packed::pack(&axes.raise_moments(moments)?, &mut in_cone);
        packed::pack(&-axes.raise_function(&relaxation.program.objective())?, &mut scaled_slack);
        let (level, mut multipliers) = (relaxation.row_count(), multipliers.to_vec());
        multipliers[level] += polyhedron.level_offset(&multipliers);
        let least_slack = 1e-3 * norm(&scaled_slack[1..]) + f64::EPSILON;
        polyhedron.combine(&multipliers, &mut scaled_slack);

        let step =
            step_scale * (norm(&in_cone[1..]) + MIN_SPREAD) / norm(&scaled_slack).max(least_slack);
        scale(&mut scaled_slack, step);
        scale(&mut multipliers, step);
        let mut state = in_cone.clone();
        add_scaled(&mut state, 1.0, &scaled_slack);
        Ok(Self {
            projection: Projection::new(axes.count(), axes.range.take()),
            in_polyhedron: in_cone.clone(),
            first_in_cone: in_cone.clone(),
            first_scaled_slack: scaled_slack.clone(),
            mean_in_cone: in_cone.clone(),
            mean_multipliers: multipliers.clone(),
            steps_taken: 0,
            axes,
            polyhedron,
            step,
            level,
            state,
            in_cone,
            multipliers,
            scaled_slack,
        })
    }

    pub fn advance(&mut self) -> Result<(), Error> {
        match self.steps_taken % REFRESH {
            0 => self.projection.exact(&self.state, &mut self.in_cone)?,
            _ => self.projection.linearised(&self.state, &mut self.in_cone)?,
        }
        let length = self.state.len();
        let (state, scaled_slack) = (&mut self.state[..length], &mut self.scaled_slack[..length]);
        let (cone, polyhedron) = (&self.in_cone[..length], &mut self.in_polyhedron[..length]);
        for i in 0..length {
            polyhedron[i] = 2.0 * cone[i] - state[i] + scaled_slack[i];
        }
        for _ in 0..SWEEPS {
            self.polyhedron.sweep(&mut self.multipliers, polyhedron);
        }
        for i in 0..length {
            scaled_slack[i] = polyhedron[i] - (2.0 * cone[i] - state[i]);
            state[i] += OVER_RELAXATION * (polyhedron[i] - cone[i]);
        }

        self.steps_taken += 1;
        let share = (AVERAGING_POWER + 1.0) / (AVERAGING_POWER + self.steps_taken as f64);
        blend(&mut self.mean_in_cone, share, &self.in_cone);
        blend(&mut self.mean_multipliers, share, &self.multipliers);
        Ok(())
    }

    /// `Y`, which is semidefinite but for the error of the linearised projections.
    pub fn moments(&self) -> Result<Array2<f64>, Error> {
        let mut raised = Array2::zeros((self.axes.count(), self.axes.count()));
        packed::unpack(&self.mean_in_cone, &mut raised);
        self.axes.lower_moments(&raised)
    }

    /// The multipliers of the relaxation.
    pub fn multipliers(&self) -> Vec<f64> {
        let mut multipliers = self.mean_multipliers.clone();
        multipliers[self.level] -= self.polyhedron.level_offset(&self.mean_multipliers);
        scale(&mut multipliers, self.step.recip());
        multipliers
    }

    /// How far the moments have moved, over how far `τ` times the slack has.
    pub fn imbalance(&self) -> f64 {
        let distance = |from: &[f64], to: &[f64]| {
            from.iter().zip(to).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt() + 1e-14
        };
        distance(&self.first_in_cone, &self.in_cone)
            / distance(&self.first_scaled_slack, &self.scaled_slack)
    }
}

fn blend(mean: &mut [f64], share: f64, latest: &[f64]) {
    mean.iter_mut().zip(latest).for_each(|(mean, latest)| *mean += share * (latest - *mean));
}
