//! The method of Moré and Sorensen on the caller's matrix, dense or sparse.

use quadric_factor::{Cholesky, SparseCholesky};
use quadric_linop::Operator;
use quadric_linop::vector::scale;

use crate::ledger::{Enclosure, Ledger};
use crate::matrix::{Discs, Matrix, Storage};
use crate::scaled::{Halt, Scaled};
use crate::secular::{Secular, Shifts};
use crate::vector::unit_vector;
use crate::{Error, Evidence};

/// A sparse factor is affordable with this many entries for each of `H`, which keeps the memory
/// linear, and this many operations: ten of them then cost about what 10,000 products do.
const MAX_FILL: f64 = 16.0;
const MAX_WORK: f64 = 1e4;

enum Factor {
    Dense(Cholesky<f64>),
    Sparse(Box<SparseCholesky<f64>>),
}

/// A factor that outlives one solve, so that the next can start from it.
pub(crate) struct Factored {
    factor: Factor,
    /// The shift that the factor holds.
    shift: Option<f64>,
    pub is_affordable: bool,
}

impl Factored {
    /// Analyses a matrix that has entries.
    pub fn new(hessian: &Matrix) -> Result<Self, Error> {
        let Storage::Sparse(matrix) = &hessian.0 else {
            let factor = Factor::Dense(Cholesky::new(hessian.size().0));
            return Ok(Self { factor, shift: None, is_affordable: true });
        };
        let (cholesky, entries) =
            (SparseCholesky::new(matrix.view())?, (matrix.nnz() + matrix.rows()) as f64);
        let is_affordable = cholesky.predicted_entries() as f64 <= MAX_FILL * entries
            && cholesky.predicted_work() <= MAX_WORK * entries;
        Ok(Self { factor: Factor::Sparse(Box::new(cholesky)), shift: None, is_affordable })
    }

    pub fn solve(
        &mut self,
        problem: &Scaled,
        discs: Discs,
        ledger: &mut Ledger,
    ) -> Result<(), Halt> {
        let guess = self.shift.or(ledger.best.as_ref().map(|best| best.multiplier));
        let start = unit_vector(problem.dimension(), problem.seed);
        let mut secular = Secular::new(&problem.gradient, problem.goal, start);
        let ending = secular.run(&mut Pencil { problem, discs, factored: self }, guess);
        problem.count(|work| work.iterations += secular.iterations as u64);
        ledger.offer_bound(secular.bound, Some(Evidence::Factorisation));
        ledger.learn(Enclosure { ceiling: secular.ceiling, ..Enclosure::UNKNOWN });
        ledger.offer(secular.answer.x)?;
        ending
    }
}

struct Pencil<'a> {
    problem: &'a Scaled<'a>,
    discs: Discs,
    factored: &'a mut Factored,
}

impl Shifts for Pencil<'_> {
    fn discs(&self) -> Discs {
        self.discs
    }

    fn factor(&mut self, shift: f64) -> Result<bool, Halt> {
        if self.factored.shift == Some(shift) {
            return Ok(true);
        }
        self.problem.check(0)?;
        self.problem.count(|work| work.factorisations += 1);
        let unscaled = shift * self.problem.unit;
        let outcome = match (&mut self.factored.factor, &self.problem.hessian.0) {
            (Factor::Dense(cholesky), Storage::Dense(matrix)) => {
                cholesky.factor_shifted(matrix, unscaled)
            }
            (Factor::Sparse(cholesky), _) => cholesky.factor_shifted(unscaled),
            _ => Err(quadric_factor::Error::NotDefinite),
        };
        self.factored.shift = outcome.is_ok().then_some(shift);
        match outcome {
            Ok(()) | Err(quadric_factor::Error::NotDefinite) => Ok(outcome.is_ok()),
            Err(error) => Err(error.into()),
        }
    }

    fn solve(&self, b: &mut [f64]) -> Result<(), Halt> {
        scale(b, self.problem.unit);
        Ok(match &self.factored.factor {
            Factor::Dense(cholesky) => cholesky.solve(b),
            Factor::Sparse(cholesky) => cholesky.solve(b),
        }?)
    }
}
