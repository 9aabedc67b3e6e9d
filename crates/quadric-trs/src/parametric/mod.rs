//! The global minimiser from a parametric eigenvalue problem: Algorithms 2.6.1 and 2.6.2 of Fortin
//! (2004), and the method of Rendl and Wolkowicz (1997) as revised by Fortin and Wolkowicz (2004).
//!
//! All three maximise a concave function by the same means, and differ in the matrix. The hard
//! case is met by steps to the boundary, and by shifting eigenvalues that `g` does not see.

mod bracket;
pub(crate) mod family;

use quadric_linop::LowRank;
use quadric_linop::vector::{add_scaled, divide, dot};

use crate::Method;
use crate::krylov::Lowest;
use crate::ledger::{Ledger, stepped_to_sphere};
use crate::scaled::{Halt, Scaled};
use crate::vector::normalise;
use bracket::Bracket;
use family::{Family, Sample, minimise_lagrangian};

/// Bisection alone would take about 50.
const MAX_SAMPLES: usize = 120;
/// The residual of an eigenpair, and the coupling below which a vector is shifted, as shares of
/// the gap allowed. A shift costs as much accuracy as the coupling that it ignores.
const EIGEN_SHARE: f64 = 0.002;
const SHIFT_SHARE: f64 = 0.1;

pub(crate) fn solve(
    problem: &Scaled,
    method: Method,
    lowest: &mut Lowest,
    ledger: &mut Ledger,
) -> Result<(), Halt> {
    let eigenvector = survey(problem, lowest, ledger)?;
    let mut search = Search { problem, method, eigenvector, shifted: Vec::new(), ledger };
    search.try_eigenvector()?;
    if search.ledger.is_closed() || problem.goal.slope == 0.0 {
        return Ok(());
    }
    search.run(method != Method::FortinSafeguarded)?;
    if !search.ledger.is_closed() && !search.shifted.is_empty() {
        // Steps to the boundary are slower than shifts, but need no luck with the couplings.
        search.shifted.clear();
        search.run(false)?;
    }
    Ok(())
}

/// Encloses the lowest eigenvalue, and finds its vector unless the hard case and the interior are
/// ruled out: the multiplier is at least that of the problem on the line of `g`.
fn survey(
    problem: &Scaled,
    lowest: &mut Lowest,
    ledger: &mut Ledger,
) -> Result<Option<Vec<f64>>, Halt> {
    let (goal, downhill) = (problem.goal, problem.downhill());
    let curvature = dot(&downhill, &problem.times(&downhill));
    let (least, accuracy) = (goal.slope - curvature, EIGEN_SHARE * goal.tolerance);
    ledger.offer(downhill)?;
    if least > goal.least_multiplier() {
        let bar = |ceiling: f64| 0.5 * (ceiling + least).abs() - least;
        ledger.learn(lowest.enclose(problem, bar, accuracy)?);
        if ledger.lowest.floor + least
            > 0.25 * (ledger.lowest.ceiling + least).max(goal.tolerance.sqrt())
        {
            return Ok(None);
        }
    }
    let size = lowest.enclose(problem, |_| f64::INFINITY, accuracy)?.ceiling.abs();
    let (_, vector) = lowest.pair(problem, accuracy * size)?;
    ledger.learn(lowest.enclosure);
    Ok(Some(vector))
}

struct Search<'a, 'b> {
    problem: &'a Scaled<'a>,
    method: Method,
    eigenvector: Option<Vec<f64>>,
    /// The terms that have been added to `H`.
    shifted: Vec<(f64, Vec<f64>)>,
    ledger: &'a mut Ledger<'b>,
}

impl Search<'_, '_> {
    /// Settles a definite `H` whose minimiser is inside the ball, and a `g` that is an eigenvector.
    fn try_eigenvector(&mut self) -> Result<(), Halt> {
        let Some(mut vector) = self.eigenvector.clone() else { return Ok(()) };
        let uphill = dot(&vector, &self.problem.gradient);
        divide(&mut vector, -uphill.signum());
        self.ledger.offer(vector)?;
        if self.problem.goal.is_ball && self.ledger.lowest.floor > 0.0 {
            self.finish()?;
        }
        Ok(())
    }

    fn run(&mut self, may_shift: bool) -> Result<(), Halt> {
        let (problem, lowest) = (self.problem, self.ledger.lowest);
        let mut family = match self.method {
            Method::RendlWolkowicz => Family::bordered(problem, 0.0),
            _ => Family::ellipsoidal(problem, lowest.floor, 0.0)?,
        };
        let range = family.global_range(lowest.floor, lowest.ceiling);
        let mut bracket = Bracket::new(range, self.method == Method::FortinSafeguarded);
        let is_unseen = |vector: &Vec<f64>| self.is_negligible(dot(vector, &problem.gradient));
        if let Some(vector) =
            self.eigenvector.clone().filter(|vector| may_shift && is_unseen(vector))
        {
            self.shift(vector);
        }
        for _ in 0..MAX_SAMPLES {
            let Some(parameter) = bracket.next() else { break };
            family.accuracy = self.accuracy();
            let hessian = LowRank::new(problem, self.shifted.clone())?;
            let hint = self.eigenvector.as_slice();
            let Some(sample) = family.sample(&hessian, parameter, 0, hint)? else { break };
            if may_shift && self.is_negligible(sample.coupling) && sample.slope < 0.0 {
                bracket.forget_easy_side(parameter);
                self.shift(sample.vector);
                continue;
            }
            self.step_to_boundary(&sample, &bracket)?;
            if self.ledger.is_closed() {
                return Ok(());
            }
            if self.is_finishable()
                && sample.slope > 0.0
                && sample.multiplier <= self.least_multiplier()
            {
                break;
            }
            bracket.record(sample);
        }
        self.finish()
    }

    /// Without an eigenvector the multiplier is well clear of the pole, and the gap is quadratic
    /// in the residual.
    fn accuracy(&self) -> f64 {
        let goal = self.problem.goal;
        let allowed = goal.gap(self.ledger.objective());
        if self.eigenvector.is_some() { EIGEN_SHARE * allowed } else { allowed }
    }

    fn is_negligible(&self, coupling: f64) -> bool {
        coupling.abs() <= SHIFT_SHARE * self.problem.goal.gap(self.ledger.objective())
    }

    fn least_multiplier(&self) -> f64 {
        (-self.ledger.lowest.ceiling).max(self.problem.goal.least_multiplier())
    }

    /// Whether the matrix can be definite at the least multiplier.
    fn is_finishable(&self) -> bool {
        !self.shifted.is_empty() || self.least_multiplier() + self.ledger.lowest.floor > 0.0
    }

    /// Lifts an eigenvalue by about the norm of `H`.
    fn shift(&mut self, vector: Vec<f64>) {
        self.problem.count(|work| work.shifts += 1);
        self.shifted.push((1.0, vector));
    }

    /// Offers the points of the sphere that a sample leads to: by scaling, on the way to the other
    /// side's sample, and from the hard side along the eigenvector.
    fn step_to_boundary(&mut self, sample: &Sample, bracket: &Bracket) -> Result<(), Halt> {
        self.ledger.offer_dual(&sample.x, sample.multiplier)?;
        let (hard, easy) = match sample.slope > 0.0 {
            true => (Some(sample), bracket.easy.as_ref()),
            false => (bracket.hard.as_ref(), Some(sample)),
        };
        if let Some((hard, easy)) = hard.zip(easy) {
            let mut direction = easy.x.clone();
            add_scaled(&mut direction, -1.0, &hard.x);
            self.ledger.offer(stepped_to_sphere(&hard.x, &direction))?;
        }
        if let Some(vector) = &self.eigenvector {
            self.ledger.offer(stepped_to_sphere(&sample.x, vector))?;
        }
        let mut scaled = sample.x.clone();
        normalise(&mut scaled);
        Ok(self.ledger.offer(scaled)?)
    }

    /// Tries the least multiplier there can be: that of the interior, or of hard case 2.
    fn finish(&mut self) -> Result<(), Halt> {
        let (problem, multiplier) = (self.problem, self.least_multiplier());

        let Some(vector) = self.eigenvector.as_ref().filter(|_| self.is_finishable()) else {
            return Ok(());
        };
        let hessian = LowRank::new(problem, self.shifted.clone())?;
        let x = minimise_lagrangian(
            problem,
            &hessian,
            multiplier,
            10.0 * EIGEN_SHARE * problem.goal.tolerance,
        )?;
        self.ledger.offer_dual(&x, multiplier)?;
        let is_inside = problem.goal.is_ball && multiplier == 0.0;
        Ok(self.ledger.offer(if is_inside { x } else { stepped_to_sphere(&x, vector) })?)
    }
}
