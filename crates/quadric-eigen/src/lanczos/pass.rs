//! One pass of restarted Lanczos, in the complement of the locked vectors.

use ndarray::Axis;

use super::ritz::Ritz;
use crate::block::Block;
use crate::chebyshev::{Ends, Filter};
use crate::krylov::{Krylov, Outcome};
use crate::problem::{Mode, Problem, ROUNDING};
use crate::witness::Witness;
use crate::{Error, Real, Which, real};

/// Estimates aim at this share of the tolerance, so that measured residuals seldom miss it.
const FIRST_AIM: f64 = 0.5;
/// Each miss lowers the aim by this factor.
const TIGHTENING: f64 = 0.25;
/// Convergence often quickens over the first restarts, so they are not judged.
const RESTARTS_BEFORE_FILTER: usize = 2;
/// A pass on course to end within this many restarts is not worth disturbing with a new filter.
const PATIENCE: i32 = 8;
/// A filtered value this far out on the damped side shows that the interval is too short.
const OVERSHOOT: f64 = 4.0;

pub enum Goal<T> {
    /// The best `count` pairs.
    Find { count: usize, start: Option<Vec<T>> },
    /// One pair, from a vector that nearly met the tolerance.
    Mend { start: Vec<T> },
    /// The pairs at one end whose merits pass these rising bars, or evidence that there are none.
    Search { end: Which, bars: Vec<T> },
}

/// How one attempt at a goal ended.
enum Attempt<T> {
    Over(Outcome),
    /// Another filter, or none, would do better, from this start.
    Refilter(Option<Filter<T>>, Option<Vec<T>>),
}

/// What passes hand on to one another.
pub struct Passes<'a, T> {
    problem: &'a Problem<'a, T>,
    krylov: Krylov<'a, T>,
    ends: Ends<T>,
    aim: T,
    may_filter: bool,
    has_filtered: bool,
}

impl<'a, T: Real> Passes<'a, T> {
    pub fn new(problem: &'a Problem<'a, T>) -> Self {
        Self {
            problem,
            krylov: Krylov::new(problem, true),
            ends: Ends::unknown(),
            aim: real(FIRST_AIM),
            may_filter: problem.options.filter && !matches!(problem.mode, Mode::Inverted(..)),
            has_filtered: false,
        }
    }

    /// The vectors that the last pass found.
    pub fn found(&self) -> &Block<T> {
        &self.krylov.basis
    }

    pub fn tighten(&mut self) {
        self.aim *= real(TIGHTENING);
    }

    pub fn run(&mut self, goal: &Goal<T>, locked: &Block<T>) -> Result<Outcome, Error> {
        let (mut filter, mut start) = match goal {
            Goal::Find { start, .. } => (None, start.clone()),
            Goal::Mend { start } => (None, Some(start.clone())),
            Goal::Search { end, bars } if self.has_filtered => (self.design(*end, bars[0]), None),
            Goal::Search { .. } => (None, None),
        };
        // Every attempt takes products, so the limit on those ends the loop.
        loop {
            self.has_filtered |= filter.is_some();
            self.krylov.filter = filter;
            self.krylov.begin(start.take().as_deref(), locked)?;
            match self.attempt(goal, locked) {
                Ok(Attempt::Over(outcome)) => return Ok(outcome),
                Ok(Attempt::Refilter(better, from)) => (filter, start) = (better, from),
                // The filter overflowed, or the operator is at fault and will show it again.
                Err(Error::NotFinite(_)) if filter.is_some() => {
                    (filter, self.may_filter) = (None, false)
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn attempt(&mut self, goal: &Goal<T>, locked: &Block<T>) -> Result<Attempt<T>, Error> {
        let (which, mut witness) = match goal {
            Goal::Search { end, bars } => {
                let bar = end.merit(self.forward(end.merit(bars[0])));
                (*end, Some(Witness::new(bar, self.problem.size)))
            }
            _ => (self.problem.which, None),
        };
        let (mut trapped, mut last_shortfall) = (false, T::infinity());
        loop {
            if let Err(stop) = self.krylov.advance(locked, witness.as_mut())? {
                self.salvage(goal, which)?;
                return Ok(Attempt::Over(Outcome::Stopped(stop)));
            }
            let ritz = self.ritz(which)?;
            if self.has_overshot(&ritz, which) {
                return self.refilter(goal, which, &ritz);
            }
            trapped |= self.krylov.invariant;
            let wanted = self.wanted(goal, &ritz);
            let shortfall = match &witness {
                // A copy of the last wanted value holds the witness back, but converges itself.
                Some(witness) if wanted == 0 => witness
                    .shortfall(ritz.merits(which))
                    .min(ratio(ritz.estimates[0], self.krylov.negligible())),
                _ => self.shortfall(&ritz, wanted),
            };
            if shortfall <= T::one() {
                let outcome = self.krylov.outcome(wanted, trapped);
                self.krylov.basis.rotate(&ritz.vectors(0..wanted))?;
                return Ok(Attempt::Over(outcome));
            }
            if self.krylov.invariant && self.krylov.filter.is_some() {
                self.may_filter = false;
                return Ok(Attempt::Refilter(None, None));
            } else if self.krylov.invariant {
                self.krylov.draw(locked)?;
            } else if self.krylov.is_full() {
                let slow = (last_shortfall / shortfall).powi(PATIENCE) < shortfall;
                if slow && self.has_better_filter(goal, which, &ritz) {
                    return self.refilter(goal, which, &ritz);
                }
                last_shortfall = shortfall;
                let kept = self.krylov.to_keep(wanted.max(1));
                witness
                    .iter_mut()
                    .for_each(|witness| witness.discard(ritz.merits(which).skip(kept)));
                self.krylov.restart(&ritz.vectors(0..kept), &ritz.diagonal(kept))?;
            }
        }
    }

    /// Solves the projected problem, and notes what it shows of the spectrum.
    fn ritz(&mut self, which: Which) -> Result<Ritz<T>, Error> {
        let ritz = Ritz::new(&self.krylov, which)?;
        for &value in &ritz.values {
            self.krylov.raise_scale(value.abs());
            match self.krylov.filter {
                Some(filter) if value.abs() > T::one() => self.ends.include(filter.backward(value)),
                Some(_) => {}
                None => self.ends.include(value),
            }
        }
        Ok(ritz)
    }

    /// How many of the leading Ritz pairs must converge.
    fn wanted(&self, goal: &Goal<T>, ritz: &Ritz<T>) -> usize {
        match goal {
            Goal::Find { count, .. } => *count,
            Goal::Mend { .. } => 1,
            Goal::Search { end, bars } => {
                let passes = |&(&value, &bar): &(&T, &T)| end.merit(self.backward(value)) > bar;
                ritz.values.iter().zip(bars).take_while(passes).count()
            }
        }
    }

    /// The factor by which the wanted pairs are still short of the tolerance.
    fn shortfall(&self, ritz: &Ritz<T>, wanted: usize) -> T {
        if wanted > ritz.values.len() {
            return T::infinity();
        }
        (0..wanted).map(|index| self.pair_shortfall(ritz, index)).fold(T::zero(), T::max)
    }

    fn pair_shortfall(&self, ritz: &Ritz<T>, index: usize) -> T {
        let value = ritz.values[index];
        let accepted = |value: T| {
            let rounding = T::epsilon() * real(ROUNDING) * self.ends.magnitude();
            self.problem.options.accepted(value.abs()).max(rounding)
        };
        let target = match (self.krylov.filter, self.problem.mode) {
            // Many values share each filtered value within ±1, so it marks no eigenvector.
            (Some(_), _) if value.abs() <= T::one() => return T::infinity(),
            (Some(filter), _) => accepted(filter.backward(value)) * filter.residual_ratio(value),
            (None, Mode::Inverted(shift, _)) => {
                self.problem.inverted_target(shift, value.abs(), (shift + value.recip()).abs())
            }
            (None, _) => accepted(value),
        };
        ratio(ritz.estimates[index], (self.aim * target).max(self.krylov.negligible()))
    }

    /// Leaves in the basis the wanted Ritz vectors that have converged.
    fn salvage(&mut self, goal: &Goal<T>, which: Which) -> Result<(), Error> {
        if self.krylov.len() == 0 {
            return Ok(());
        }
        let ritz = self.ritz(which)?;
        let wanted = 0..self.wanted(goal, &ritz).min(ritz.values.len());
        let converged = ritz.vectors(wanted.filter(|&i| self.pair_shortfall(&ritz, i) <= T::one()));
        self.krylov.basis.rotate(&converged)
    }

    fn forward(&self, value: T) -> T {
        self.krylov.filter.map_or(value, |filter| filter.forward(value))
    }

    fn backward(&self, value: T) -> T {
        self.krylov.filter.map_or(value, |filter| filter.backward(value))
    }

    fn design(&self, which: Which, last: T) -> Option<Filter<T>> {
        Filter::design(which, self.ends, last).filter(|_| self.may_filter)
    }

    /// The filter that suits what is known now.
    fn best_filter(&self, goal: &Goal<T>, which: Which, ritz: &Ritz<T>) -> Option<Filter<T>> {
        match goal {
            // Ritz values interlace, so the wanted eigenvalues all rank before this one.
            Goal::Find { count, .. } => {
                let last = *ritz.values.get(*count)?;
                let told = self.krylov.filter.is_none() || which.merit(last) > T::one();
                self.design(which, which.merit(self.backward(last))).filter(|_| told)
            }
            // A filter's own rounding may be what spoilt the vector.
            Goal::Mend { .. } => None,
            Goal::Search { bars, .. } => self.design(which, bars[0]),
        }
    }

    fn has_better_filter(&self, goal: &Goal<T>, which: Which, ritz: &Ritz<T>) -> bool {
        let (degree, restarts) = match self.krylov.filter {
            Some(filter) => (filter.degree, 0),
            None => (1, RESTARTS_BEFORE_FILTER),
        };
        self.krylov.restarts >= restarts
            && self.best_filter(goal, which, ritz).is_some_and(|best| best.degree > 2 * degree)
    }

    fn has_overshot(&self, ritz: &Ritz<T>, which: Which) -> bool {
        self.krylov.filter.is_some()
            && ritz.values.last().is_some_and(|&value| which.merit(value) < real(-OVERSHOOT))
    }

    fn refilter(
        &mut self,
        goal: &Goal<T>,
        which: Which,
        ritz: &Ritz<T>,
    ) -> Result<Attempt<T>, Error> {
        // The witness of a search holds only for a random start.
        let start = if let Goal::Find { count, .. } = goal {
            let weights = ritz.vectors(0..ritz.values.len().min(*count)).sum_axis(Axis(1));
            Some(self.krylov.basis.combine(&weights.to_vec()))
        } else {
            None
        };
        Ok(Attempt::Refilter(self.best_filter(goal, which, ritz), start))
    }
}

/// `estimate / target`, where an estimate of 0 meets any target.
fn ratio<T: Real>(estimate: T, target: T) -> T {
    if estimate.is_zero() { estimate } else { estimate / target }
}
