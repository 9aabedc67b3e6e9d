//! Phase one (Hager and Phan 2009, section 4): minimise a broken constraint over those that hold.
//!
//! Either it comes to hold as well, or its minimum is positive and the multipliers prove a conflict.

use ndarray::Array2;
use quadric_core::Oracle;
use quadric_factor::Cholesky;
use quadric_linop::vector::{add_scaled, dot, max_abs, norm};

use crate::run::{Watch, sensitivity};
use crate::{Conflict, ConvexSet, Error, Solution, Status};

/// A constraint holds if a relative change this small in `x` would mend it. It admits the
/// solutions of earlier runs, and equations.
const FEASIBILITY: f64 = 1e-12;
/// The evidence of a conflict is only as good as the minimum is accurate.
const TOLERANCE: f64 = 1e-11;
/// A conflict is claimed only if it reaches this many times farther than the size of `x`.
const LEAST_CLEARANCE: f64 = 1e4;
/// The normal of `χ` is read off a step of this length relative to `x`: short enough to meet only
/// the faces at `x`, and long enough to be accurate.
const PROBE: f64 = 1e-4;

/// What a run from a feasible point is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The minimum, to this tolerance.
    Minimum(f64),
    /// A point where the objective is not positive, or failing that the minimum.
    Negative,
}

impl Goal {
    pub fn is_met_by(self, value: f64) -> bool {
        self == Self::Negative && value <= 0.0
    }

    pub fn tolerance(self) -> f64 {
        match self {
            Self::Minimum(tolerance) => tolerance,
            Self::Negative => TOLERANCE,
        }
    }
}

/// The task of one round: from `x`, reduce constraint `broken` while those in `held` hold.
pub(crate) struct Round<'a> {
    pub x: &'a [f64],
    pub broken: usize,
    pub held: &'a [usize],
}

/// The outcome of a round.
pub(crate) struct Reduced {
    pub solution: Solution,
    /// The Hessian of the Lagrangian, if that is constant.
    pub hessian: Option<Array2<f64>>,
}

/// Finds a point of `set` at which the constraints hold, with `reduce` to carry out the rounds.
pub(crate) fn find_point(
    constraints: &[&dyn Oracle],
    set: &mut dyn ConvexSet,
    start: &[f64],
    watch: &mut Watch,
    mut reduce: impl FnMut(Round, &mut dyn ConvexSet, &mut Watch) -> Result<Reduced, Error>,
) -> Result<Solution, Error> {
    let mut x = start.to_vec();
    set.project(&mut x)?;
    let mut survey = Survey { constraints, held: Vec::new(), broken: None, unit: 0.0 };
    survey.take(&x)?;
    let mut multipliers = vec![0.0; constraints.len()];
    let mut search = || -> Result<Status, Error> {
        // Each round mends a constraint for good, but for rounding after a distant start.
        for _ in 0..2 * constraints.len() + 4 {
            let Some(broken) = survey.broken else { return Ok(Status::Converged) };
            let before = watch.iterations;
            let Reduced { solution, hessian } =
                reduce(Round { x: &x, broken, held: &survey.held }, set, watch)?;
            x = solution.x;
            multipliers.fill(0.0);
            multipliers[broken] = 1.0;
            survey.held.iter().zip(solution.multipliers).for_each(|(&i, m)| multipliers[i] = m);
            survey.take(&x)?;
            if survey.held.contains(&broken) {
                continue;
            }
            match conflict(constraints, &multipliers, set, &x, hessian)? {
                Some(conflict) => return Ok(Status::Infeasible(conflict)),
                None if solution.status != Status::Converged => return Ok(solution.status),
                None if watch.iterations == before => break,
                None => {}
            }
        }
        Ok(Status::Stalled)
    };
    let status = search().unwrap_or_else(Status::from);
    let is_found = status == Status::Converged;
    if is_found {
        multipliers.fill(0.0);
    }
    let (objective, residual) = if is_found { (Some(0.0), 0.0) } else { (None, f64::INFINITY) };
    Ok(Solution { status, x, objective, multipliers, residual, iterations: watch.iterations })
}

/// Which constraints hold at a point, and which of the others is farthest from holding.
struct Survey<'a> {
    constraints: &'a [&'a dyn Oracle],
    held: Vec<usize>,
    broken: Option<usize>,
    /// The size of the points seen, up to 1. It gives a point at zero a rounding error.
    unit: f64,
}

impl Survey<'_> {
    fn take(&mut self, x: &[f64]) -> Result<(), Error> {
        self.unit = self.unit.max(max_abs(x)).min(1.0);
        self.held.clear();
        self.broken = None;
        let (mut slope, mut farthest) = (vec![0.0; x.len()], f64::NEG_INFINITY);
        for (index, constraint) in self.constraints.iter().enumerate() {
            let value = constraint.evaluate_finite(x, &mut slope)?;
            let steepness = norm(&slope);
            if value <= FEASIBILITY * sensitivity(&slope, x).max(steepness * self.unit) {
                self.held.push(index);
            } else if value / steepness > farthest {
                (self.broken, farthest) = (Some(index), value / steepness);
            }
        }
        Ok(())
    }
}

/// What the weighted sum of the constraints proves, by its tangent plane at `x` or its `hessian`.
fn conflict(
    constraints: &[&dyn Oracle],
    weights: &[f64],
    set: &mut dyn ConvexSet,
    x: &[f64],
    hessian: Option<Array2<f64>>,
) -> Result<Option<Conflict>, Error> {
    let size = norm(x).max(1.0);
    let (mut tilt, mut slope) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    let (mut margin, mut steepness) = (0.0, 0.0);
    for (constraint, &weight) in constraints.iter().zip(weights).filter(|(_, w)| **w > 0.0) {
        let value = constraint.evaluate_finite(x, &mut slope)?;
        margin += weight * (value - FEASIBILITY * sensitivity(&slope, x));
        steepness += weight * norm(&slope);
        add_scaled(&mut tilt, weight, &slope);
    }
    if steepness > 0.0 {
        // The set lies behind its supporting plane, which may therefore be added to the sum.
        let step = PROBE * size / steepness;
        slope.copy_from_slice(x);
        add_scaled(&mut slope, -step, &tilt);
        let mut nearest = slope.clone();
        set.project(&mut nearest)?;
        for (i, tilt) in tilt.iter_mut().enumerate() {
            let normal = (slope[i] - nearest[i]) / step;
            *tilt += normal;
            margin += normal * (x[i] - nearest[i]);
        }
    }
    let mut cholesky = Cholesky::new(x.len());
    slope.copy_from_slice(&tilt);
    // The shift keeps a singular matrix from passing for definite by rounding.
    let is_curved = hessian.is_some_and(|hessian| {
        let shift = -FEASIBILITY * hessian.diag().sum();
        cholesky.factor_shifted(&hessian, shift).and_then(|()| cholesky.solve(&mut slope)).is_ok()
    });
    let clearance = match is_curved && margin > dot(&slope, &tilt) {
        true => f64::INFINITY,
        false => margin / norm(&tilt),
    };
    Ok((margin > 0.0 && clearance >= LEAST_CLEARANCE * size)
        .then_some(Conflict { margin, clearance }))
}
