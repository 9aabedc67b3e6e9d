//! Exact steps for the trust-region method of [argmin](https://docs.rs/argmin).
//!
//! Pass [`Exact`] to `TrustRegion::new`, in place of `Steihaug` or `CauchyPoint`. Unlike those, it
//! leaves a saddle point at which the gradient is zero.

use argmin::core::{Error, Gradient, Hessian, IterState, KV, Problem, Solver, State};
use argmin::core::{TerminationReason, TerminationStatus, TrustRegionRadius};
use ndarray::{Array1, Array2};
use sprs::CsMat;

use crate::{Matrix, Options};

/// The subproblem solver. It takes `Vec` or `ndarray` vectors, and any [`AsMatrix`] as the Hessian.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    radius: f64,
    options: Options,
}

impl Exact {
    /// With the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the options of each solve.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }
}

/// A Hessian that [`Exact`] can use.
pub trait AsMatrix {
    /// Fails if the shape is not that of a matrix.
    fn as_matrix(&self) -> Result<Matrix<'_>, Error>;
}

impl AsMatrix for Array2<f64> {
    fn as_matrix(&self) -> Result<Matrix<'_>, Error> {
        Ok(self.into())
    }
}

impl AsMatrix for CsMat<f64> {
    fn as_matrix(&self) -> Result<Matrix<'_>, Error> {
        Ok(self.into())
    }
}

impl AsMatrix for Vec<Vec<f64>> {
    fn as_matrix(&self) -> Result<Matrix<'_>, Error> {
        if self.iter().any(|row| row.len() != self.len()) {
            return Err(Error::msg("the Hessian's rows must each have an entry for every row"));
        }
        let entries =
            Array1::from(self.concat()).into_shape_with_order((self.len(), self.len()))?;
        Ok(Matrix(crate::matrix::Storage::Dense(std::borrow::Cow::Owned(entries))))
    }
}

impl TrustRegionRadius<f64> for Exact {
    fn set_radius(&mut self, radius: f64) {
        self.radius = radius;
    }
}

type Iterate<V, H> = IterState<V, V, (), H, (), f64>;

impl<O, V, H> Solver<O, Iterate<V, H>> for Exact
where
    O: Gradient<Param = V, Gradient = V> + Hessian<Param = V, Hessian = H>,
    V: Clone + From<Vec<f64>> + IntoIterator<Item = f64>,
    H: AsMatrix,
{
    fn name(&self) -> &str {
        "Exact trust-region step"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<O>,
        mut state: Iterate<V, H>,
    ) -> Result<(Iterate<V, H>, Option<KV>), Error> {
        let x = state.take_param().ok_or_else(|| Error::msg("there is no point to step from"))?;
        let gradient = state.take_gradient().map_or_else(|| problem.gradient(&x), Ok)?;
        let hessian = state.take_hessian().map_or_else(|| problem.hessian(&x), Ok)?;
        let gradient: Vec<f64> = gradient.into_iter().collect();
        let solve = |gradient: &[f64]| -> Result<_, Error> {
            Ok(crate::solve(hessian.as_matrix()?, gradient, self.radius, &self.options))
        };
        // argmin has no stopping test, so the gradient and then the radius dwindle to nothing.
        let zero = vec![0.0; gradient.len()];
        let step = match solve(&gradient)? {
            _ if self.radius == 0.0 => zero,
            Err(crate::Error::OutOfRange { .. }) => solve(&zero)??.x,
            solved => solved?.x,
        };
        Ok((state.param(step.into()), None))
    }

    fn terminate(&mut self, state: &Iterate<V, H>) -> TerminationStatus {
        match state.get_iter() {
            0 => TerminationStatus::NotTerminated,
            _ => TerminationStatus::Terminated(TerminationReason::SolverConverged),
        }
    }
}
