//! The matrix-free default: GLTR, then a proof that `H + λI` is semidefinite, and where it is not,
//! GLTR again beside the lowest eigenvector.
//!
//! In the easy case the proof is free if Gershgorin's discs give it, and else takes about as many
//! products as the solve.

mod lowest;
mod projected;
mod recurrence;
mod tridiagonal;

use quadric_linop::vector::norm;

use crate::ledger::{Enclosure, Ledger, stepped_to_sphere};
use crate::scaled::{Goal, Halt, Scaled};
use crate::secular::Answer;
use crate::vector::normalise;
pub(crate) use lowest::Lowest;
use projected::{Iterate, Projected};

/// Each round tightens the residual or widens the space, and three are the most that help.
const MAX_ROUNDS: usize = 8;
/// The share of the gap that each source of error may take.
const GAP_SHARE: f64 = 0.1;
/// The floor is asked to show this share of the least curvature, which makes the gap quadratic in
/// the residual for little more work than showing none.
const CURVATURE_SHARE: f64 = 0.05;

/// The spaces built so far. They do not depend on the radius, so a second solve reuses them.
#[derive(Default)]
pub(crate) struct Krylov {
    projected: Option<Projected>,
    lowest: Option<Lowest>,
}

impl Krylov {
    pub fn lowest(&mut self, problem: &Scaled) -> &mut Lowest {
        self.lowest.get_or_insert_with(|| Lowest::new(problem))
    }

    /// GLTR alone.
    pub fn descend(&mut self, problem: &Scaled, ledger: &mut Ledger) -> Result<(), Halt> {
        let projected = self.projected.get_or_insert_with(|| Projected::new(problem, None));
        let goal = problem.goal;
        match projected
            .converge(problem, |inner| attainable(goal, inner, goal.residual(inner.multiplier)))?
        {
            Some(iterate) => deliver(problem, projected, &iterate, ledger),
            None => Ok(()),
        }
    }

    pub fn solve(&mut self, problem: &Scaled, ledger: &mut Ledger) -> Result<(), Halt> {
        let goal = problem.goal;
        let mut residual = f64::INFINITY;
        for _ in 0..MAX_ROUNDS {
            let projected = self.projected.get_or_insert_with(|| Projected::new(problem, None));
            let is_widened = projected.eigenvector().is_some();
            let target = |inner: &Answer| {
                attainable(goal, inner, residual.min(goal.residual(inner.multiplier)))
            };
            let Some(iterate) = projected.converge(problem, target)? else {
                self.widen(problem, ledger, 0.0)?;
                continue;
            };
            let Answer { multiplier, objective, .. } = iterate.inner;
            let allowed = GAP_SHARE * goal.gap(objective);
            self.raise_floor(problem, ledger, &iterate.inner, allowed)?;
            if !is_widened && multiplier + ledger.lowest.ceiling < -allowed {
                self.widen(problem, ledger, allowed)?;
                continue;
            }
            residual =
                sufficient_residual(multiplier + ledger.lowest.floor.max(-multiplier), allowed);
            if iterate.outer_residual > attainable(goal, &iterate.inner, residual) {
                continue;
            }
            self.projected
                .iter()
                .try_for_each(|projected| deliver(problem, projected, &iterate, ledger))?;
            if ledger.is_closed() || is_widened {
                break;
            }
            self.widen(problem, ledger, allowed)?;
        }
        Ok(())
    }

    /// After a limit, offers the best point that can still be had.
    pub fn salvage(&mut self, problem: &Scaled, ledger: &mut Ledger) -> Result<(), Halt> {
        let point = self.projected.as_mut().and_then(|projected| projected.salvage(problem));
        Ok(point.map_or(Ok(()), |x| ledger.offer(x))?)
    }

    /// Raises the floor far enough to close the gap, or finds that the multiplier is too low.
    fn raise_floor(
        &mut self,
        problem: &Scaled,
        ledger: &mut Ledger,
        inner: &Answer,
        allowed: f64,
    ) -> Result<(), Halt> {
        let residual = sufficient_residual(inner.multiplier + ledger.lowest.floor, allowed);
        if residual < 1e3 * attainable(problem.goal, inner, 0.0) || residual <= 0.0 {
            let bar = |ceiling: f64| {
                CURVATURE_SHARE * (ceiling + inner.multiplier).abs() - inner.multiplier
            };
            ledger.learn(self.lowest(problem).enclose(problem, bar, 0.5 * allowed)?);
        }
        Ok(())
    }

    fn widen(&mut self, problem: &Scaled, ledger: &mut Ledger, allowed: f64) -> Result<(), Halt> {
        let lowest = self.lowest(problem);
        let pair = lowest.pair(problem, 0.5 * allowed)?;
        ledger.learn(lowest.enclosure);
        problem.count(|work| work.shifts += 1);
        self.projected = Some(Projected::new(problem, Some(pair)));
        Ok(())
    }
}

/// The residual that leaves a gap of `allowed`, where `H + λI` has at least this `curvature`.
fn sufficient_residual(curvature: f64, allowed: f64) -> f64 {
    if curvature > allowed { (2.0 * curvature * allowed).sqrt() } else { 0.5 * allowed + curvature }
}

/// `residual`, or what rounding allows at this point if that is more.
fn attainable(goal: Goal, inner: &Answer, residual: f64) -> f64 {
    residual.max(f64::EPSILON * (goal.slope + norm(&inner.x)))
}

/// Lost orthogonality leaves the point a little off the sphere. It is put back by scaling, and
/// along the eigenvector if there is one, which costs far less near the hard case.
fn deliver(
    problem: &Scaled,
    projected: &Projected,
    iterate: &Iterate,
    ledger: &mut Ledger,
) -> Result<(), Halt> {
    ledger.learn(Enclosure { ceiling: iterate.ceiling, ..Enclosure::UNKNOWN });
    let mut x = projected.assemble(problem, iterate)?;
    if iterate.inner.multiplier != 0.0 {
        if let Some(vector) = projected.eigenvector() {
            ledger.offer(stepped_to_sphere(&x, vector))?;
        }
        normalise(&mut x);
    }
    Ok(ledger.offer(x)?)
}
