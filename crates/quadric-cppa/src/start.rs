//! Where the solve of a model starts.

use quadric_core::Budget;
use quadric_model::SolveError;
use quadric_region::{Halt, Region};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::dipa::Dipa;

/// The paper's perturbation, here as a share of the range of each variable.
const PERTURBATION: f64 = 1e-3;

/// The first point of CPPA on a model. It need not be feasible.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// DIPA's point: of the minimisers of the dual's Lagrangian, one nearest to the feasible set.
    ///
    /// On a symmetric model, such as one with no linear terms, this can be a saddle or a maximum,
    /// which CPPA leaves only by rounding error.
    Dual,
    /// DIPA's point, with each variable moved at random by up to a thousandth of its half-width in
    /// the ellipsoid that encloses the feasible set.
    #[default]
    Perturbed,
    /// A point drawn uniformly from `[−1, 1]ⁿ`.
    Random,
    /// This point.
    Point(Vec<f64>),
}

impl Start {
    pub(crate) fn check(&self, size: usize) -> Result<(), SolveError> {
        let fault = match self {
            Self::Point(x) if x.len() != size => {
                format!("the start has {} entries, and the model {size} variables", x.len())
            }
            Self::Point(x) if x.iter().any(|x| !x.is_finite()) => {
                "the start holds a NaN or an infinity".into()
            }
            _ => return Ok(()),
        };
        Err(SolveError::BadOption(fault))
    }

    pub(crate) fn point(
        &self,
        region: &Region,
        dipa: &Dipa,
        seed: u64,
        budget: &Budget,
    ) -> Result<Vec<f64>, Halt> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = || random.random_range(-1.0..1.0);
        Ok(match self {
            Self::Dual => dipa.point(budget)?,
            Self::Perturbed => {
                let point = dipa.point(budget)?.into_iter().zip(region.frame.reach());
                point.map(|(x, reach)| x + PERTURBATION * reach * draw()).collect()
            }
            Self::Random => region.first.iter().map(|_| draw()).collect(),
            Self::Point(x) => x.clone(),
        })
    }
}
