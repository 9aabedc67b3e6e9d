//! One step of an infeasible primal-dual interior-point method: the direction of Helmberg, Rendl,
//! Vanderbei and Wolkowicz (1996), with the predictor and corrector of Mehrotra (1992).
//!
//! The primal side holds `Y` and the constraints' surpluses `s`; the dual side holds `Z` and the
//! multipliers. An equality has no surplus, and its multiplier has no sign.

use ndarray::Array2;
use quadric_factor::{Cholesky, multiply, multiply_add, symmetrise};
use quadric_linop::layout::{edit_flat, flat};
use quadric_linop::vector::{add_scaled, dot, max_abs, norm};

use super::cone::Cone;
use super::schur::Schur;
use crate::Error;
use crate::constraints::Constraints;
use crate::matrix::add_matrix;

/// Relative increases of the Schur diagonal, tried in turn: dependent cuts make it singular.
const REGULARISATIONS: [f64; 5] = [1e-15, 1e-13, 1e-11, 1e-9, 1e-6];

/// The predictor's lengths only set the centring, so they may be rougher than the corrector's.
const PREDICTOR_PRECISION: f64 = 0.1;
const CORRECTOR_PRECISION: f64 = 0.025;

/// How near the iterate is to a solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measures {
    pub primal_value: f64,
    pub dual_value: f64,
    pub complementarity: f64,
    pub primal_error: f64,
    pub dual_error: f64,
}

pub(super) struct Interior<'a> {
    pub constraints: Constraints<'a>,
    pub primal: Cone,
    pub dual: Cone,
    /// The number of complementary pairs.
    degree: f64,
    /// `C − B*(multipliers) − Z`.
    residual: Array2<f64>,
    dual_inverse: Array2<f64>,
    schur: Schur,
    cholesky: Cholesky<f64>,
    /// What `YZ` and each `s · multiplier` are steered to.
    matrix_target: Array2<f64>,
    scalar_targets: Vec<f64>,
    product: Array2<f64>,
    values: Vec<f64>,
}

impl<'a> Interior<'a> {
    /// Starts from a centred point, for a program scaled so that `x` is of the size of `(1, …, 1)`.
    pub fn new(constraints: Constraints<'a>) -> Self {
        let (order, count) = (constraints.relaxation.order(), constraints.count());
        let signs: Vec<f64> = constraints.signed.iter().map(|&signed| f64::from(signed)).collect();
        let zeros = Array2::zeros((order, order));
        let size = norm(&flat(&constraints.relaxation.program.objective())) / (order as f64).sqrt();
        let size = if size > 0.0 { size } else { 1.0 };
        Self {
            primal: Cone::new(Array2::eye(order), signs.clone()),
            dual: Cone::new(
                Array2::eye(order) * size,
                signs.iter().map(|sign| sign * size).collect(),
            ),
            degree: order as f64 + signs.iter().sum::<f64>(),
            residual: zeros.clone(),
            dual_inverse: zeros.clone(),
            schur: Schur::new(&constraints),
            cholesky: Cholesky::new(count),
            matrix_target: zeros.clone(),
            scalar_targets: vec![0.0; count],
            product: zeros,
            values: vec![0.0; count],
            constraints,
        }
    }

    /// Moves the start `share` of the way to an earlier solution (Skajaa, Andersen and Ye 2013).
    pub fn warm(
        &mut self,
        share: f64,
        moments: &Array2<f64>,
        multipliers: &[f64],
    ) -> Result<(), Error> {
        let blend = |cold: &mut [f64], warm: &[f64]| {
            cold.iter_mut().zip(warm).for_each(|(cold, warm)| *cold += share * (warm - *cold));
        };
        self.constraints.apply(moments, &mut self.values)?;
        let constraints = self.constraints.constants.iter().zip(&self.constraints.signed);
        for (value, (constant, &signed)) in self.values.iter_mut().zip(constraints) {
            *value = if signed { (*value + constant).abs() } else { 0.0 };
        }
        self.constraints.slack(multipliers, &mut self.product)?;
        let lowest = quadric_factor::SymmetricEigen::new(moments.nrows()).values(&self.product)?[0];
        self.product.diag_mut().mapv_inplace(|entry| entry - lowest.min(0.0));
        edit_flat(&mut self.primal.matrix, |cold| blend(cold, &flat(moments)));
        blend(&mut self.primal.scalars, &self.values);
        edit_flat(&mut self.dual.matrix, |cold| blend(cold, &flat(&self.product)));
        blend(&mut self.dual.scalars, multipliers);
        Ok(())
    }

    /// Updates the residuals, which [`step`](Self::step) needs.
    pub fn measure(&mut self) -> Result<Measures, Error> {
        self.constraints.slack(&self.dual.scalars, &mut self.residual)?;
        add_matrix(&mut self.residual, -1.0, &self.dual.matrix);
        self.constraints.apply(&self.primal.matrix, &mut self.values)?;
        add_scaled(&mut self.values, 1.0, &self.constraints.constants);
        add_scaled(&mut self.values, -1.0, &self.primal.scalars);
        let objective = self.constraints.relaxation.program.objective();
        Ok(Measures {
            primal_value: dot(&flat(&objective), &flat(&self.primal.matrix)),
            dual_value: self.constraints.dual_value(&self.dual.scalars),
            complementarity: self.complementarity(0.0, 0.0),
            primal_error: max_abs(&self.values),
            dual_error: norm(&flat(&self.residual)),
        })
    }

    /// Takes a predictor-corrector step, and returns the longer of its two lengths.
    pub fn step(&mut self) -> Result<f64, Error> {
        self.factor()?;
        self.matrix_target.fill(0.0);
        self.scalar_targets.fill(0.0);
        self.direction()?;
        let [primal_length, dual_length] = self.max_steps(1.0, PREDICTOR_PRECISION);
        let shorter = primal_length.min(dual_length);

        // A short predictor calls for more centring and more caution (Toh, Todd and Tütüncü 1999).
        let now = self.complementarity(0.0, 0.0);
        let ratio = (self.complementarity(primal_length, dual_length) / now).clamp(0.0, 1.0);
        self.aim(ratio.powf((3.0 * shorter * shorter).max(1.0)) * now / self.degree)?;
        self.direction()?;
        let caution = 0.9 + 0.09 * shorter;
        let lengths =
            self.max_steps(caution.recip(), CORRECTOR_PRECISION).map(|length| caution * length);
        self.primal.advance(lengths[0]);
        self.dual.advance(lengths[1]);
        Ok(lengths[0].max(lengths[1]))
    }

    fn max_steps(&mut self, horizon: f64, precision: f64) -> [f64; 2] {
        let signed = &self.constraints.signed;
        [&mut self.primal, &mut self.dual].map(|cone| cone.max_step(signed, horizon, precision))
    }

    fn factor(&mut self) -> Result<(), Error> {
        self.dual.cholesky.factor(&self.dual.matrix)?;
        self.dual.cholesky.invert_factor(&mut self.product)?;
        multiply(&mut self.dual_inverse, &self.product.t(), &self.product)?;
        self.schur.assemble(&self.constraints, &self.primal.matrix, &self.dual_inverse)?;
        for (index, entry) in self.schur.matrix.diag_mut().into_iter().enumerate() {
            if self.constraints.signed[index] {
                *entry += self.primal.scalars[index] / self.dual.scalars[index];
            }
        }
        let regular = REGULARISATIONS.iter().any(|increase| {
            self.schur
                .matrix
                .diag_mut()
                .mapv_inplace(|entry| entry.abs() * (1.0 + increase) + f64::MIN_POSITIVE);
            self.cholesky.factor(&self.schur.matrix).is_ok()
        });
        if regular { Ok(()) } else { Err(quadric_factor::Error::NotDefinite.into()) }
    }

    /// Sets the corrector's targets: `centre`, less the second-order terms of the predictor.
    fn aim(&mut self, centre: f64) -> Result<(), Error> {
        self.matrix_target.diag_mut().fill(centre);
        multiply_add(
            &mut self.matrix_target,
            -1.0,
            &self.primal.matrix_step,
            &self.dual.matrix_step,
        )?;
        let steps = self.primal.scalar_steps.iter().zip(&self.dual.scalar_steps);
        for (target, (primal, dual)) in self.scalar_targets.iter_mut().zip(steps) {
            *target = centre - primal * dual;
        }
        Ok(())
    }

    /// Solves the Newton equations for the targets.
    fn direction(&mut self) -> Result<(), Error> {
        self.dual.matrix_step.assign(&self.residual);
        self.implied_primal()?;
        self.constraints.apply(&self.primal.matrix_step, &mut self.values)?;
        let Constraints { signed, constants, .. } = &self.constraints;
        for (index, step) in self.dual.scalar_steps.iter_mut().enumerate() {
            let surplus = if signed[index] {
                self.scalar_targets[index] / self.dual.scalars[index]
            } else {
                0.0
            };
            *step = surplus - constants[index] - self.values[index];
        }
        self.cholesky.solve(&mut self.dual.scalar_steps)?;

        self.constraints.combine(&self.dual.scalar_steps, &mut self.dual.matrix_step)?;
        add_matrix(&mut self.dual.matrix_step, 1.0, &self.residual);
        self.implied_primal()?;
        add_matrix(&mut self.primal.matrix_step, -1.0, &self.primal.matrix);
        let signed = &self.constraints.signed;
        for (index, step) in
            self.primal.scalar_steps.iter_mut().enumerate().filter(|(i, _)| signed[*i])
        {
            let surplus = self.primal.scalars[index];
            let aimed = self.scalar_targets[index] - surplus * self.dual.scalar_steps[index];
            *step = aimed / self.dual.scalars[index] - surplus;
        }
        Ok(())
    }

    /// Leaves `Y + ΔY = sym((target − Y ΔZ) Z⁻¹)` in the primal matrix step.
    fn implied_primal(&mut self) -> Result<(), Error> {
        self.product.assign(&self.matrix_target);
        multiply_add(&mut self.product, -1.0, &self.primal.matrix, &self.dual.matrix_step)?;
        multiply(&mut self.primal.matrix_step, &self.product, &self.dual_inverse)?;
        Ok(symmetrise(&mut self.primal.matrix_step)?)
    }

    /// `⟨Y, Z⟩ + s'multipliers` after steps of the given lengths.
    fn complementarity(&self, primal_length: f64, dual_length: f64) -> f64 {
        let (primal, dual) = (&self.primal, &self.dual);
        let inner = |[x, dx]: [&[f64]; 2], [z, dz]: [&[f64]; 2]| {
            dot(x, z)
                + dual_length * dot(x, dz)
                + primal_length * (dot(dx, z) + dual_length * dot(dx, dz))
        };
        inner(
            [&flat(&primal.matrix), &flat(&primal.matrix_step)],
            [&flat(&dual.matrix), &flat(&dual.matrix_step)],
        ) + inner([&primal.scalars, &primal.scalar_steps], [&dual.scalars, &dual.scalar_steps])
    }
}
