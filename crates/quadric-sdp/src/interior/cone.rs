//! One side of the iterate: a definite matrix and positive scalars, with a direction for both.

use ndarray::Array2;
use quadric_factor::Cholesky;
use quadric_linop::vector::add_scaled;

use crate::matrix::add_matrix;

/// Enough to tell a short step from none at all.
const MAX_TRIALS: usize = 36;

pub(super) struct Cone {
    pub matrix: Array2<f64>,
    pub scalars: Vec<f64>,
    pub matrix_step: Array2<f64>,
    pub scalar_steps: Vec<f64>,
    pub cholesky: Cholesky<f64>,
    trial: Array2<f64>,
}

impl Cone {
    pub fn new(matrix: Array2<f64>, scalars: Vec<f64>) -> Self {
        Self {
            matrix_step: Array2::zeros(matrix.dim()),
            scalar_steps: vec![0.0; scalars.len()],
            cholesky: Cholesky::new(matrix.nrows()),
            trial: Array2::zeros(matrix.dim()),
            matrix,
            scalars,
        }
    }

    /// How far, up to `horizon`, the direction may be followed before a `signed` scalar or an
    /// eigenvalue is zero. It may fall short by the share `precision`.
    ///
    /// A few factorisations find that in half the time of one set of eigenvalues.
    pub fn max_step(&mut self, signed: &[bool], horizon: f64, precision: f64) -> f64 {
        let rates =
            self.scalars.iter().zip(&self.scalar_steps).map(|(scalar, step)| -step / scalar);
        let rates = rates.zip(signed).filter_map(|(rate, &signed)| signed.then_some(rate));
        let (mut inside, mut outside) = (0.0, rates.fold(horizon.recip(), f64::max).recip());
        let mut length = outside;
        for _ in 0..MAX_TRIALS {
            self.trial.assign(&self.matrix);
            add_matrix(&mut self.trial, length, &self.matrix_step);
            *if self.cholesky.factor(&self.trial).is_ok() { &mut inside } else { &mut outside } =
                length;
            if outside - inside <= precision * outside {
                break;
            }
            // Most steps go most of the way, so the first cut is a small one.
            length = if inside > 0.0 { 0.5 * (inside + outside) } else { 0.7 * outside };
        }
        inside
    }

    pub fn advance(&mut self, length: f64) {
        add_matrix(&mut self.matrix, length, &self.matrix_step);
        add_scaled(&mut self.scalars, length, &self.scalar_steps);
    }
}
