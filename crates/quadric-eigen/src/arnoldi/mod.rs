//! Unsymmetric problems, by the implicitly restarted Arnoldi method (Sorensen 1992) in its
//! Krylov-Schur form (Stewart 2001). The arithmetic is real, and complex values come in pairs.

mod eigenvector;
mod locked;
mod pass;
mod schur;
mod small;

use num_complex::Complex;
use quadric_linop::Operator;

use crate::krylov::Outcome;
use crate::problem::Problem;
use crate::{Eigenpairs, Error, Options, Real, ShiftInvert, Status, Which};
use locked::Locked;
use pass::{Goal, Passes};

/// By the last of this many misses, the estimates have been driven down to rounding.
const MAX_SETBACKS: usize = 5;

/// `count` eigenpairs of any real square operator, repeated values as often as they occur.
///
/// If the last place falls to a conjugate pair, the value above the real axis takes it.
///
/// ```
/// use quadric_eigen::{Complex, Options, Which, arnoldi};
///
/// let quarter_turn = ndarray::array![[0.0, -2.0, 0.0], [2.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
/// let found = arnoldi(&quarter_turn, 1, Which::LargestMagnitude, &Options::default())?;
/// assert!((found.values[0] - Complex::new(0.0, 2.0)).norm() < 1e-14);
/// # Ok::<(), quadric_eigen::Error>(())
/// ```
pub fn arnoldi<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    count: usize,
    which: Which,
    options: &Options<T>,
) -> Result<Eigenpairs<T, Complex<T>>, Error> {
    solve(&Problem::new(&operator, count, which, options)?)
}

/// The `count` eigenpairs of any real square operator whose values lie nearest a real shift.
pub fn arnoldi_near<T: Real>(
    operator: &(impl Operator<T> + ?Sized),
    count: usize,
    shift: &ShiftInvert<T>,
    options: &Options<T>,
) -> Result<Eigenpairs<T, Complex<T>>, Error> {
    let problem = Problem::new(&operator, count, Which::LargestMagnitude, options)?;
    solve(&problem.inverted(shift, None).probe(false)?)
}

fn solve<T: Real>(problem: &Problem<T>) -> Result<Eigenpairs<T, Complex<T>>, Error> {
    let (mut passes, mut locked) = (Passes::new(problem), Locked::new(problem));
    let (mut start, mut searching, mut setbacks) = (problem.start(), problem.options.search, 0);
    // Each setback may take a pass to find the values again, and a search for every copy.
    for _ in 0..(MAX_SETBACKS + 1) * (problem.count + 2) {
        let goal = match problem.count.saturating_sub(locked.len()) {
            0 => Goal::Search { bars: locked.bars() },
            count => Goal::Find { count, start: start.take() },
        };
        let outcome = passes.run(&goal, &locked.vectors)?;
        locked.add(passes.found())?;
        searching |= outcome == Outcome::Trapped;
        let complete = matches!(outcome, Outcome::Clear | Outcome::Exhausted) || !searching;
        match (outcome, locked.first_failure()) {
            (Outcome::Stopped(stop), _) => return Ok(locked.to_pairs(stop.into())),
            (_, Some(failure)) if setbacks < MAX_SETBACKS => {
                setbacks += 1;
                passes.tighten();
                // The fault may lie in the vectors before the failure, so they go every other time.
                start = Some(locked.unlock_from(failure * (setbacks % 2)));
            }
            _ if !complete && locked.len() < problem.size => {}
            (_, None) => return Ok(locked.to_pairs(Status::Converged)),
            (_, Some(_)) => break,
        }
    }
    Ok(locked.to_pairs(Status::PrecisionLimit))
}
