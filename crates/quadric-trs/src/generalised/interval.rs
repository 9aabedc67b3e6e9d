//! The search for a multiplier at which `A + λC` is definite: section 5 of Moré (1993).
//!
//! Any vector `z` confines such multipliers to the half-line on which `z'Az + λz'Cz > 0`. The unit
//! vectors give a first bracket, and the lowest eigenvector at a failed trial cuts that trial off.

use ndarray::Array2;
use quadric_factor::SymmetricEigen;

use super::meter::Halt;
use super::problem::{Blend, Problem};
use super::run::Run;

/// Bisection has used up the digits of a multiplier by now, with as many steps again to find its size.
const MAX_TRIALS: usize = 128;
/// The growth of a multiplier that only has to be large enough.
const STRIDE: f64 = 32.0;
/// A cut gives way by this many rounding errors, so as never to lose a semidefinite point.
const GIVE: f64 = 4.0;

pub enum Interval {
    /// This multiplier is inside it, and the pencil is minimised there.
    Contains(f64),
    /// It is empty, but at this multiplier the Hessian is semidefinite.
    Point(f64),
    /// There is no semidefinite point either.
    Empty,
    Unknown,
}

/// Tries zero, the middle of the first bracket, and `strides` ever further out if that is open.
pub fn guess(run: &mut Run, strides: i32) -> Result<Option<f64>, Halt> {
    let bracket = Bracket::from_diagonals(&run.problem);
    let open = bracket.lower.is_finite() != bracket.upper.is_finite();
    let further =
        (0..=if open { strides } else { 0 }).map(|count| bracket.trial(STRIDE.powi(count)));
    for multiplier in [0.0].into_iter().chain(further.filter(|&trial| trial != 0.0)) {
        if bracket.contains(multiplier) && run.minimise(Blend::lagrangian(multiplier))? {
            return Ok(Some(multiplier));
        }
    }
    Ok(None)
}

/// Climbs the concave function `λ_min(A + λC)`, for an indefinite `C`, after [`guess`] has failed.
pub fn search(run: &mut Run) -> Result<Interval, Halt> {
    let size = run.problem.size();
    let mut bracket = Bracket::from_diagonals(&run.problem);
    let (mut matrix, mut eigen) = (Array2::zeros((size, size)), SymmetricEigen::new(size));
    let (mut lowest, mut scratch) = (vec![0.0; size], vec![0.0; size]);
    let mut semidefinite = None;
    let mut multiplier = if bracket.contains(0.0) { 0.0 } else { bracket.trial(1.0) };

    for _ in 0..MAX_TRIALS {
        if bracket.lower > bracket.upper {
            return Ok(semidefinite.map_or(Interval::Empty, Interval::Point));
        }
        run.meter.charge()?;
        run.problem.hessian(Blend::lagrangian(multiplier), &mut matrix);
        let (_, vectors) = eigen.pairs(&matrix)?;
        lowest.iter_mut().zip(vectors.column(0)).for_each(|(entry, &value)| *entry = value);
        let [objective, constraint] =
            [&run.problem.objective, &run.problem.constraint].map(|function| {
                let error = GIVE * run.problem.rounding * function.gross_curvature(&lowest);
                Curvature { value: function.curvature(&lowest, &mut scratch), error }
            });
        bracket.cut(objective, constraint);

        let most = objective.value
            + objective.error
            + multiplier * constraint.value
            + multiplier.abs() * constraint.error;
        if most < 0.0 && constraint.value.abs() <= constraint.error {
            // This is the summit, and it lies below zero.
            return Ok(semidefinite.map_or(Interval::Empty, Interval::Point));
        }
        if bracket.contains(multiplier) {
            // Zero binds neither limit, so it must not be traded for a neighbour.
            semidefinite = semidefinite.filter(|&earlier| earlier == 0.0).or(Some(multiplier));
            // The value no longer tells where the summit is, but the slope still does.
            *(if constraint.value > 0.0 { &mut bracket.lower } else { &mut bracket.upper }) =
                multiplier;
            let width = bracket.upper - bracket.lower;
            if constraint.value == 0.0 || width <= f64::EPSILON * multiplier.abs().max(1.0) {
                return Ok(semidefinite.map_or(Interval::Unknown, Interval::Point));
            }
        }
        multiplier = bracket.trial(1.0);
        if bracket.contains(multiplier) && run.minimise(Blend::lagrangian(multiplier))? {
            return Ok(Interval::Contains(multiplier));
        }
    }
    Ok(Interval::Unknown)
}

#[derive(Clone, Copy)]
struct Curvature {
    value: f64,
    error: f64,
}

/// An interval that holds every allowed multiplier at which the Hessian may be semidefinite.
struct Bracket {
    lower: f64,
    upper: f64,
}

impl Bracket {
    fn from_diagonals(problem: &Problem) -> Self {
        let (lower, upper) = problem.multipliers();
        let mut bracket = Self { lower, upper };
        for row in 0..problem.size() {
            let [objective, constraint] =
                [&problem.objective, &problem.constraint].map(|function| {
                    let error = GIVE * problem.rounding * function.row_sums[row];
                    Curvature { value: function.hessian[[row, row]], error }
                });
            bracket.cut(objective, constraint);
        }
        bracket
    }

    fn contains(&self, multiplier: f64) -> bool {
        (self.lower..=self.upper).contains(&multiplier)
    }

    /// The middle, or a point `stride` times its own size beyond the one finite end.
    fn trial(&self, stride: f64) -> f64 {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => f64::midpoint(self.lower, self.upper),
            (true, false) => self.lower + stride * (2.0 * self.lower.abs()).max(1.0),
            (false, true) => self.upper - stride * (2.0 * self.upper.abs()).max(1.0),
            (false, false) => 0.0,
        }
    }

    /// Keeps the multipliers for which `objective + λ · constraint` may be at least zero.
    fn cut(&mut self, objective: Curvature, constraint: Curvature) {
        let most = objective.value + objective.error;
        let root = |error: f64| -most / (constraint.value + error);
        let roots = [root(constraint.error), root(-constraint.error)];
        if constraint.value > constraint.error {
            self.lower = self.lower.max(roots[0].min(roots[1]));
        } else if constraint.value < -constraint.error {
            self.upper = self.upper.min(roots[0].max(roots[1]));
        }
    }
}
