//! One pass of restarted Arnoldi, on the operator with the locked subspace projected out.

use ndarray::s;
use num_complex::Complex;

use super::schur::Schur;
use crate::block::Block;
use crate::krylov::{Krylov, Outcome};
use crate::problem::{Mode, Problem};
use crate::witness::{RISK, Witness};
use crate::{Error, Real, real};

/// Estimates aim at this share of the tolerance: an eigenvector mixes the errors of all passes.
const FIRST_AIM: f64 = 0.25;
/// Each miss lowers the aim by this factor. A miss repeats much work, so few can be afforded.
const TIGHTENING: f64 = 1e-3;
/// Every restart keeps the best fifth of the Ritz values, so those can be waited for.
const RIVALS_DIVISOR: usize = 5;
/// Outliers converge long before a cluster gives up a better value. This many restarts allow for
/// that, and give a small problem some with a larger basis.
const LONG_SEARCH: usize = 30;

pub enum Goal<T> {
    /// The best `count` values, and the conjugate of the last.
    Find { count: usize, start: Option<Vec<T>> },
    /// The values whose merits pass these rising bars, or evidence that there are none.
    Search { bars: Vec<T> },
}

/// What passes hand on to one another.
pub struct Passes<'a, T> {
    problem: &'a Problem<'a, T>,
    krylov: Krylov<'a, T>,
    aim: T,
}

impl<'a, T: Real> Passes<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>) -> Self {
        Self { problem, krylov: Krylov::new(problem, false), aim: real(FIRST_AIM) }
    }

    /// The Schur vectors that the last pass found.
    pub fn found(&self) -> &Block<T> {
        &self.krylov.basis
    }

    pub fn tighten(&mut self) {
        self.aim *= real(TIGHTENING);
    }

    pub fn run(&mut self, goal: &Goal<T>, locked: &Block<T>) -> Result<Outcome, Error> {
        let (start, mut witness) = match goal {
            Goal::Find { start, .. } => (start.as_deref(), None),
            Goal::Search { bars } => (None, Some(Witness::new(bars[0], self.problem.size))),
        };
        self.krylov.begin(start, locked)?;
        let mut trapped = false;
        loop {
            if let Err(stop) = self.krylov.advance(locked, witness.as_mut())? {
                self.salvage(goal)?;
                return Ok(Outcome::Stopped(stop));
            }
            trapped |= self.krylov.invariant;
            let schur = self.schur()?;
            let wanted = self.wanted(goal, &schur);
            let done = match (goal, &witness) {
                (Goal::Search { bars }, Some(witness)) if wanted == 0 => {
                    self.is_clear(&schur, witness, bars[0])
                }
                _ => self.converged(&schur, wanted) == wanted,
            };
            if done {
                let outcome = self.krylov.outcome(wanted, trapped);
                self.krylov.basis.rotate(&schur.vectors.slice(s![.., ..wanted]).to_owned())?;
                return Ok(outcome);
            } else if self.krylov.invariant {
                self.krylov.draw(locked)?;
            } else if self.krylov.is_full() {
                let kept = match schur.block(self.krylov.to_keep(wanted.max(1)) - 1) {
                    block if block.end == schur.len() => block.start,
                    block => block.end,
                };
                witness
                    .iter_mut()
                    .for_each(|witness| witness.discard(self.merits(&schur).skip(kept)));
                let vectors = schur.vectors.slice(s![.., ..kept]).to_owned();
                self.krylov.restart(&vectors, &schur.leading(kept))?;
            }
        }
    }

    fn schur(&mut self) -> Result<Schur<T>, Error> {
        let mut schur = Schur::new(&self.krylov.projection(), T::zero())?;
        schur.sort(|value| self.problem.which.complex_merit(value));
        (0..schur.len()).for_each(|row| self.krylov.raise_scale(schur.value(row).norm()));
        Ok(schur)
    }

    fn merits(&self, schur: &Schur<T>) -> impl Iterator<Item = T> {
        (0..schur.len()).map(|row| self.problem.which.complex_merit(schur.value(row)))
    }

    /// How many of the leading Schur vectors must converge.
    fn wanted(&self, goal: &Goal<T>, schur: &Schur<T>) -> usize {
        let count = match goal {
            Goal::Find { count, .. } => *count,
            Goal::Search { bars } => {
                self.merits(schur).zip(bars).take_while(|&(merit, &bar)| merit > bar).count()
            }
        };
        if (1..=schur.len()).contains(&count) { schur.block(count - 1).end } else { count }
    }

    /// How many of the `wanted` leading Schur vectors have converged. Each enters the eigenvectors
    /// of all that follow, so all are held to the tightest tolerance.
    fn converged(&self, schur: &Schur<T>, wanted: usize) -> usize {
        let rows = 0..wanted.min(schur.len());
        let tightest =
            rows.clone().map(|row| self.target(schur.value(row))).fold(T::infinity(), T::min);
        let target = (self.aim * tightest).max(self.krylov.negligible());
        let failure = rows.clone().find(|&row| self.estimate(schur, row) > target);
        failure.map_or(rows.end, |row| schur.block(row).start)
    }

    fn target(&self, value: Complex<T>) -> T {
        match self.problem.mode {
            Mode::Inverted(shift, _) => {
                let magnitude = (value.finv() + shift).norm();
                self.problem.inverted_target(shift, value.norm(), magnitude)
            }
            _ => self.problem.allowed(value.norm()),
        }
    }

    /// The residual of the subspace that ends with the block at `row`.
    fn estimate(&self, schur: &Schur<T>, row: usize) -> T {
        let columns = 0..schur.block(row).end;
        let couplings =
            columns.map(|column| schur.vectors.column(column).dot(&self.krylov.coupling()));
        couplings.fold(T::zero(), T::hypot)
    }

    /// Whether nothing passes the bar. The witness may never tell on a spectrum that spreads into
    /// the plane. So after a long search it is enough that the best Ritz value has converged short
    /// of the bar, and that its nearest rivals are farther from the bar than their residuals.
    fn is_clear(&self, schur: &Schur<T>, witness: &Witness<T>, bar: T) -> bool {
        let sure = real(RISK / (self.problem.size as f64).sqrt());
        let settled = |(row, merit): (usize, T)| {
            let target = (bar - merit) * if row == 0 { sure } else { T::one() };
            self.estimate(schur, row) <= target.max(self.krylov.negligible())
        };
        let leaders = 1 + schur.len() / RIVALS_DIVISOR;
        let long = self.krylov.invariant || self.krylov.restarts >= LONG_SEARCH;
        witness.shortfall(self.merits(schur)) <= T::one()
            || (long && self.merits(schur).enumerate().take(leaders).all(settled))
    }

    /// Leaves in the basis the wanted Schur vectors that have converged.
    fn salvage(&mut self, goal: &Goal<T>) -> Result<(), Error> {
        let schur = self.schur()?;
        let converged = self.converged(&schur, self.wanted(goal, &schur));
        self.krylov.basis.rotate(&schur.vectors.slice(s![.., ..converged]).to_owned())
    }
}
