//! A valid bound from any multipliers (Jansson, Chaykin and Keil 2007).
//!
//! Subtracting multiples of the constraints from the objective leaves `value + y'Sy`, which at a
//! feasible point is no more than the objective, and `y'Sy ≥ λ_min(S) · ‖y‖²`.

use ndarray::{Array2, s};
use quadric_factor::{Cholesky, SymmetricEigen};
use quadric_linop::layout::flat;
use quadric_linop::vector::{dot, norm};

use crate::constraints::Constraints;
use crate::{Error, Relaxation, Status};

/// Finds a shift to 3% among thirteen orders of magnitude.
const BISECTIONS: usize = 10;

/// Multipliers for a [`Relaxation`]. Those of inequalities are not negative.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Multipliers {
    /// Of `Y₀₀ = 1`: the level that the Lagrangian is compared with.
    pub level: f64,
    /// Of the quadratic rows.
    pub rows: Vec<f64>,
    /// Of the cuts, in the order they were added.
    pub cuts: Vec<f64>,
}

impl Multipliers {
    /// Gathers the three parts.
    pub fn new(level: f64, rows: Vec<f64>, cuts: Vec<f64>) -> Self {
        Self { level, rows, cuts }
    }

    /// In the order of [`Constraints`], with wrong signs replaced by zero.
    pub(crate) fn pack(&self, constraints: &Constraints) -> Result<Vec<f64>, Error> {
        let relaxation = constraints.relaxation;
        if (self.rows.len(), self.cuts.len() + 1) != (relaxation.row_count(), relaxation.cuts.len())
        {
            return Err(Error::Misfit("the number of multipliers"));
        }
        let all = self.rows.iter().chain([&self.level]).chain(&self.cuts);
        if all.clone().any(|multiplier| !multiplier.is_finite()) {
            return Err(Error::NotFinite("a multiplier"));
        }
        Ok(all
            .zip(&constraints.signed)
            .map(|(&m, &signed)| if signed { m.max(0.0) } else { m })
            .collect())
    }

    pub(crate) fn unpack(packed: &[f64], rows: usize) -> Self {
        Self::new(packed[rows], packed[..rows].to_vec(), packed[rows + 1..].to_vec())
    }
}

/// What multipliers prove: `objective ≥ value + curvature · (1 + ‖x‖²)` at every feasible point.
///
/// Both numbers have been lowered by an estimate of their rounding error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dual {
    /// The dual objective.
    pub value: f64,
    /// The least eigenvalue of the slack matrix.
    pub curvature: f64,
    /// `value + min(0, curvature) · trace_bound`: a lower bound on the objective.
    pub bound: f64,
}

impl Relaxation<'_> {
    /// What `multipliers` prove. They need not be optimal, or even dual feasible; a negative
    /// multiplier of an inequality counts as zero.
    pub fn dual(&self, multipliers: &Multipliers) -> Result<Dual, Error> {
        let mut constraints = Constraints::new(self);
        let packed = multipliers.pack(&constraints)?;
        Prover::new(&constraints).prove(&mut constraints, &packed)
    }
}

pub(crate) struct Prover {
    /// An upper bound on the Frobenius norm of each constraint's matrix.
    sizes: Vec<f64>,
    pub objective_size: f64,
    /// No point within the trace bound has a higher objective.
    pub ceiling: f64,
    slack: Array2<f64>,
    eigen: SymmetricEigen<f64>,
    cholesky: Cholesky<f64>,
    minimiser: Vec<f64>,
}

impl Prover {
    pub fn new(constraints: &Constraints) -> Self {
        let (relaxation, order) = (constraints.relaxation, constraints.relaxation.order());
        let lengths: Vec<f64> = relaxation.forms.chunks_exact(order).map(norm).collect();
        let rows = relaxation.program.rows();
        let cuts = relaxation.cuts.iter().map(|cut| {
            let terms = relaxation.terms[cut.terms.clone()].iter();
            terms.map(|term| term.weight.abs() * lengths[term.left] * lengths[term.right]).sum()
        });
        let objective_size = norm(&flat(&relaxation.program.objective()));
        Self {
            sizes: flat(&rows).chunks_exact(order * order).map(norm).chain(cuts).collect(),
            objective_size,
            ceiling: (2.0 * objective_size + f64::EPSILON) * relaxation.trace_bound,
            slack: Array2::zeros((order, order)),
            eigen: SymmetricEigen::new(order),
            cholesky: Cholesky::new(order - 1),
            minimiser: vec![0.0; order - 1],
        }
    }

    /// The status and the bound to report, now that `bound` is proved.
    pub fn verdict(&self, status: Status, bound: f64, cutoff: f64) -> (Status, f64) {
        match bound {
            _ if bound >= self.ceiling => (Status::Infeasible, f64::INFINITY),
            _ if bound >= cutoff => (Status::CutOff, bound),
            _ => (status, bound),
        }
    }

    pub fn prove(
        &mut self,
        constraints: &mut Constraints,
        multipliers: &[f64],
    ) -> Result<Dual, Error> {
        constraints.slack(multipliers, &mut self.slack)?;
        let least = self.eigen.values(&self.slack)?[0];
        Ok(self.allow_for_rounding(constraints, multipliers, least))
    }

    /// Like [`prove`](Self::prove), after moving the level to where it proves most.
    ///
    /// That is a trust-region subproblem in the slack, and any shift `μ` that makes its Hessian
    /// definite gives a bound, so a rough bisection will do.
    pub fn prove_at_best_level(
        &mut self,
        constraints: &mut Constraints,
        multipliers: &mut [f64],
    ) -> Result<Dual, Error> {
        constraints.slack(multipliers, &mut self.slack)?;
        let entries = flat(&self.slack);
        let (hessian, slope) = (self.slack.slice(s![1.., 1..]), &entries[1..self.slack.nrows()]);
        let room = constraints.relaxation.trace_bound - 1.0;
        let size = 2.0 * norm(&entries);
        let (mut low, mut high, mut best) = (1e-13 * size, size, None);
        for _ in 0..BISECTIONS {
            let shift = low.sqrt() * high.sqrt();
            self.minimiser.copy_from_slice(slope);
            if self
                .cholesky
                .factor_shifted(&hessian, shift)
                .and_then(|()| self.cholesky.solve(&mut self.minimiser))
                .is_err()
            {
                low = shift;
                continue;
            }
            let rise = self.slack[[0, 0]] + shift - dot(slope, &self.minimiser);
            let bound = rise - shift * (room + 1.0);
            if best.is_none_or(|(other, _, _)| bound > other) {
                best = Some((bound, rise, shift));
            }
            *if dot(&self.minimiser, &self.minimiser) > room { &mut low } else { &mut high } =
                shift;
        }
        match best {
            Some((bound, rise, shift)) if bound.is_finite() => {
                multipliers[constraints.relaxation.row_count()] += rise;
                let allowance = f64::EPSILON * size * (slope.len() as f64).sqrt();
                Ok(self.allow_for_rounding(constraints, multipliers, -shift - allowance))
            }
            _ => self.prove(constraints, multipliers),
        }
    }

    /// What is proved, given the least eigenvalue of the computed slack.
    fn allow_for_rounding(
        &self,
        constraints: &Constraints,
        multipliers: &[f64],
        least: f64,
    ) -> Dual {
        // Errors in forming the slack and in its eigenvalues grow like the root of the work done.
        let rounding =
            f64::EPSILON * (2.0 + ((self.slack.nrows() + multipliers.len()) as f64).sqrt());
        let weigh =
            |sizes: &[f64]| multipliers.iter().zip(sizes).map(|(m, s)| (m * s).abs()).sum::<f64>();
        let curvature = least - rounding * (self.objective_size + weigh(&self.sizes));
        let value = constraints.dual_value(multipliers) - rounding * weigh(&constraints.constants);
        let bound = match curvature >= 0.0 {
            true => value,
            false => value + curvature * constraints.relaxation.trace_bound,
        };
        Dual { value, curvature, bound: if bound.is_nan() { f64::NEG_INFINITY } else { bound } }
    }
}
