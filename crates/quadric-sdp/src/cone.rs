//! One side of the iterate: a definite matrix and positive scalars, with a direction for both.

use ndarray::Array2;
use quadric_factor::{Cholesky, SymmetricEigen, multiply};
use quadric_linop::vector::add_scaled;

use crate::{Error, flat, flat_mut};

pub(crate) struct Cone {
    pub matrix: Array2<f64>,
    pub scalars: Vec<f64>,
    pub matrix_step: Array2<f64>,
    pub scalar_steps: Vec<f64>,
    /// `L⁻¹`, where `matrix = LL'`.
    pub whitener: Array2<f64>,
    cholesky: Cholesky<f64>,
    eigen: SymmetricEigen<f64>,
    half: Array2<f64>,
    whitened: Array2<f64>,
}

impl Cone {
    pub fn new(matrix: Array2<f64>, scalars: Vec<f64>) -> Self {
        let zeros = Array2::zeros(matrix.dim());
        Self {
            matrix_step: zeros.clone(),
            scalar_steps: vec![0.0; scalars.len()],
            whitener: zeros.clone(),
            cholesky: Cholesky::new(matrix.nrows()),
            eigen: SymmetricEigen::new(matrix.nrows()),
            half: zeros.clone(),
            whitened: zeros,
            matrix,
            scalars,
        }
    }

    pub fn factor(&mut self) -> Result<(), Error> {
        self.cholesky.factor(&self.matrix)?;
        Ok(self.cholesky.invert_factor(&mut self.whitener)?)
    }

    /// How far the direction may be followed before a `signed` scalar or an eigenvalue is zero.
    pub fn reach(&mut self, signed: &[bool]) -> Result<f64, Error> {
        multiply(&mut self.half, &self.whitener, &self.matrix_step)?;
        multiply(&mut self.whitened, &self.half, &self.whitener.t())?;
        let rates =
            self.scalars.iter().zip(&self.scalar_steps).map(|(scalar, step)| -step / scalar);
        let rates = rates.zip(signed).filter_map(|(rate, &signed)| signed.then_some(rate));
        let fastest = rates.fold(-self.eigen.values(&self.whitened)?[0], f64::max);
        Ok(if fastest > 0.0 { fastest.recip() } else { f64::INFINITY })
    }

    pub fn advance(&mut self, length: f64) {
        add_scaled(flat_mut(&mut self.matrix), length, flat(&self.matrix_step));
        add_scaled(&mut self.scalars, length, &self.scalar_steps);
    }
}
