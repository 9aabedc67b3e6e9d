//! Symmetric problems, by the implicitly restarted Lanczos method (Calvetti, Reichel and Sorensen
//! 1994) in its thick-restart form (Wu and Simon 2000).
//!
//! A run is a series of passes, each in the complement of the vectors locked so far. The first
//! finds as many pairs as were asked for; later ones mend any that fail when measured, and search
//! for any that were missed.

mod locked;
mod pass;
mod ritz;

use quadric_linop::Operator;

use crate::krylov::Outcome;
use crate::problem::Problem;
use crate::{Eigenpairs, Error, Mass, Options, Real, ShiftInvert, Status, Which};
use locked::Locked;
use pass::{Goal, Passes};

/// After this many passes in a row that lock nothing new, the tolerance is out of reach.
const MAX_SETBACKS: usize = 4;

/// `count` eigenpairs of a symmetric operator, repeated values as often as they occur.
///
/// ```
/// use quadric_eigen::{Options, Which, lanczos};
///
/// let matrix = ndarray::array![[2.0_f64, 1.0], [1.0, 2.0]];
/// let found = lanczos(&matrix, 1, Which::Smallest, &Options::default())?;
/// assert!((found.values[0] - 1.0).abs() < 1e-14);
/// # Ok::<(), quadric_eigen::Error>(())
/// ```
pub fn lanczos<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    count: usize,
    which: Which,
    options: &Options<T>,
) -> Result<Eigenpairs<T>, Error> {
    solve(&Problem::new(&operator, count, which, options)?)
}

/// The `count` eigenpairs of a symmetric operator whose values lie nearest a shift.
pub fn lanczos_near<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    count: usize,
    shift: &ShiftInvert<T>,
    options: &Options<T>,
) -> Result<Eigenpairs<T>, Error> {
    let problem = Problem::new(&operator, count, Which::LargestMagnitude, options)?;
    solve(&problem.inverted(shift, None).probe(true)?)
}

/// `count` solutions of `Ax = λBx`, for symmetric `A` and symmetric positive definite `B`.
pub fn lanczos_generalised<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    mass: &Mass<T>,
    count: usize,
    which: Which,
    options: &Options<T>,
) -> Result<Eigenpairs<T>, Error> {
    solve(&Problem::new(&operator, count, which, options)?.with_mass(mass).probe(true)?)
}

/// The `count` solutions of `Ax = λBx` whose values lie nearest a shift, for symmetric `A` and
/// symmetric positive definite `B`. It needs the inverse of `A − σB`, and not that of `B`.
pub fn lanczos_generalised_near<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    mass: &(impl Operator<T> + ?Sized),
    count: usize,
    shift: &ShiftInvert<T>,
    options: &Options<T>,
) -> Result<Eigenpairs<T>, Error> {
    let problem = Problem::new(&operator, count, Which::LargestMagnitude, options)?;
    solve(&problem.inverted(shift, Some(&mass)).probe(true)?)
}

fn solve<T: Real>(problem: &Problem<T>) -> Result<Eigenpairs<T>, Error> {
    let mut run = Run::new(problem);
    while let Some(goal) = run.next_goal() {
        let outcome = run.passes.run(&goal, &run.locked.vectors)?;
        run.locked.add(run.passes.found())?;
        match outcome {
            Outcome::Stopped(stop) => return Ok(run.locked.into_converged(stop.into())),
            Outcome::Clear => drop(run.unsearched.pop()),
            // Only this goal takes from the whole space all that is still wanted.
            Outcome::Exhausted if matches!(goal, Goal::Find { .. }) => run.unsearched.clear(),
            Outcome::Trapped => run.searching = true,
            Outcome::Found | Outcome::Exhausted => {}
        }
        run.review();
    }
    Ok(run.finish())
}

struct Run<'a, T> {
    problem: &'a Problem<'a, T>,
    passes: Passes<'a, T>,
    locked: Locked<'a, T>,
    start: Option<Vec<T>>,
    /// Vectors that failed when measured, the best last.
    unfinished: Vec<Vec<T>>,
    searching: bool,
    /// The ends of the spectrum at which a value may have been missed.
    unsearched: Vec<Which>,
    searches_left: usize,
    most_locked: usize,
    setbacks: usize,
}

impl<'a, T: Real> Run<'a, T> {
    fn new(problem: &'a Problem<'a, T>) -> Self {
        Self {
            problem,
            passes: Passes::new(problem),
            locked: Locked::new(problem),
            start: problem.start(),
            unfinished: Vec::new(),
            searching: problem.options.search,
            unsearched: ends(problem.which),
            // A search finds the best value left at its end, so each end needs count + 1 at
            // most. Twice that allows for setbacks.
            searches_left: 4 * (problem.count + 1),
            most_locked: 0,
            setbacks: 0,
        }
    }

    fn next_goal(&mut self) -> Option<Goal<T>> {
        if self.locked.len() == self.problem.size {
            self.unsearched.clear();
            return None;
        }
        if let Some(start) = self.unfinished.pop() {
            return Some(Goal::Mend { start });
        }
        if let count @ 1.. = self.problem.count.saturating_sub(self.locked.len()) {
            return Some(Goal::Find { count, start: self.start.take() });
        }
        let end = *self.unsearched.last().filter(|_| self.searching)?;
        self.searches_left = self.searches_left.checked_sub(1)?;
        Some(Goal::Search { end, bars: self.locked.bars() })
    }

    /// Unlocks the pairs that miss the tolerance, while there is hope for them.
    fn review(&mut self) {
        if self.setbacks < MAX_SETBACKS {
            let failed = self.locked.remove_failed();
            if self.locked.len() > self.most_locked {
                (self.most_locked, self.setbacks) = (self.locked.len(), 0);
            }
            if !failed.is_empty() {
                self.setbacks += 1;
                self.passes.tighten();
                self.unsearched = ends(self.problem.which);
                self.unfinished.extend(failed.into_iter().rev());
            }
        }
        self.locked.trim();
    }

    fn finish(self) -> Eigenpairs<T> {
        let searched = !self.searching || self.unsearched.is_empty();
        let converged = searched && self.locked.all_converged();
        self.locked.into_pairs(if converged { Status::Converged } else { Status::PrecisionLimit })
    }
}

fn ends(which: Which) -> Vec<Which> {
    match which {
        Which::LargestMagnitude => vec![Which::Smallest, Which::Largest],
        end => vec![end],
    }
}
