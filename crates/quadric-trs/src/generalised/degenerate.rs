//! The problems that Moré (1993) sets aside, in which no multiplier makes the Hessian definite.
//!
//! They are decided by duality, which is exact unless the constraint has no interior, or is linear
//! with two limits (Wang and Xia, 2015). Those two are solved on subspaces instead.

use quadric_factor::multiply_add;
use quadric_linop::vector::{add_scaled, dot, norm};

use super::Quadratic;
use super::meter::Halt;
use super::problem::{Blend, Point, Problem};
use super::run::Run;
use super::survey::{Subspace, Survey};

/// Multipliers that no problem has a reason to be singular at.
const GENERIC: [f64; 2] = [0.739_085_133_215_160_7, -1.324_717_957_244_746];

/// What the structure of a problem implies. The run checks it before it becomes a status.
pub enum Finding {
    Minimum { point: Point, bound: f64, multiplier: Option<f64> },
    Infimum { bound: f64, multiplier: f64 },
    Unbounded,
    Unclear,
}

/// Minimises the objective over a subspace of feasible points.
pub fn on_subspace(run: &mut Run, space: &Subspace) -> Result<Finding, Halt> {
    let survey = run.survey(Blend::lagrangian(0.0), space)?;
    if !survey.is_bounded_below() {
        return Ok(Finding::Unbounded);
    }
    let point = survey.flat.origin;
    Ok(Finding::Minimum { bound: point.objective.value.rounded(), point, multiplier: None })
}

/// Solves a problem whose multiplier can only be this one. The minimisers are then those of the
/// Lagrangian that meet the constraint's target.
pub fn at_multiplier(run: &mut Run, multiplier: f64) -> Result<Finding, Halt> {
    if !run.problem.allows(multiplier) {
        return Ok(Finding::Unbounded);
    }
    let blend = Blend::lagrangian(multiplier);
    let lagrangian = run.survey(blend, &Subspace::whole(&run.problem))?;
    if !lagrangian.is_bounded_below() {
        return Ok(Finding::Unbounded);
    }
    let minimisers = lagrangian.centred(&run.problem, blend, &mut run.meter)?;
    let constraint = run.survey(Blend::constraint(1.0), &minimisers)?;
    let (problem, start) = (&run.problem, &minimisers.origin);
    let bound =
        |at: &Point| at.objective.value.rounded() + multiplier * problem.excess(multiplier, at);
    let extreme = &constraint.flat.origin;
    let point = constraint.reach(problem, multiplier, start);
    if let Some(point) = point.or_else(|| touch(problem, multiplier, &constraint.flat)) {
        return Ok(Finding::Minimum { bound: bound(&point), point, multiplier: Some(multiplier) });
    }
    // Far along an axis with z'Cz = 0 but Cz ≠ 0, ever smaller steps aside reach any value of c.
    let escapes = constraint.flat.in_null_space(problem, Blend::constraint(1.0)).contains(&false);
    let short = !constraint.has_slope() && !constraint.curves(-problem.excess(multiplier, extreme));
    Ok(if escapes && short {
        Finding::Infimum { bound: bound(extreme), multiplier }
    } else {
        Finding::Unclear
    })
}

/// The origin of `extremes`, if only rounding keeps the constraint from its target there.
fn touch(problem: &Problem, multiplier: f64, extremes: &Subspace) -> Option<Point> {
    let mut point = extremes.origin.clone();
    let excess = problem.excess(multiplier, &point).abs();
    let (mut normal, mut scratch) = (vec![0.0; problem.size()], vec![0.0; problem.size()]);
    point.gradient(Blend::constraint(1.0), &mut normal);
    if excess <= extremes.level_error(problem) + problem.feasibility {
        return Some(point);
    }
    let target = problem.target(multiplier, point.constraint.value)?;
    let near = excess <= norm(&normal) * extremes.drift();
    (near && problem.land(&mut point, &normal, target, &mut scratch)).then_some(point)
}

/// The directions along which both functions are linear, if there are any.
pub fn common_null_space(run: &mut Run) -> Result<Option<Subspace>, Halt> {
    let whole = Subspace::whole(&run.problem);
    for multiplier in GENERIC {
        let survey =
            Survey::new(&run.problem, Blend::lagrangian(multiplier), &whole, &mut run.meter)?;
        if survey.flat.directions.is_empty() || survey.doubtful {
            break;
        }
        if !survey.flat.in_null_space(&run.problem, Blend::constraint(1.0)).contains(&false) {
            return Ok(Some(survey.flat.through_origin(&run.problem)));
        }
    }
    Ok(None)
}

/// Decides the problem by its slopes along a common null space. If there are none, nothing depends
/// on those directions, and the objective gets a curvature along them that picks one minimiser.
pub fn along_null_space(run: &mut Run, space: &Subspace) -> Result<Option<Finding>, Halt> {
    let objective = space.slopes(&run.problem, Blend::lagrangian(0.0));
    let constraint = space.slopes(&run.problem, Blend::constraint(1.0));
    if norm(&constraint) > 0.0 {
        let multiplier = -dot(&objective, &constraint) / dot(&constraint, &constraint);
        return at_multiplier(run, multiplier).map(Some);
    }
    if norm(&objective) > 0.0 {
        return Ok(Some(Finding::Unbounded));
    }
    let Quadratic { mut hessian, gradient, constant, .. } = run.problem.objective.clone();
    let basis = space.basis();
    multiply_add(&mut hessian, 1.0, &basis.t(), &basis)?;
    run.problem.objective = Quadratic::from_parts(hessian, gradient, constant);
    Ok(None)
}

/// Between two parallel planes, the minimum is a free one or lies on one of them.
pub fn between_planes(run: &mut Run) -> Result<Finding, Halt> {
    let (lower, upper) = (run.problem.lower, run.problem.upper);
    if lower < upper
        && let free @ Finding::Minimum { .. } = at_multiplier(run, 0.0)?
    {
        return Ok(free);
    }
    let normal = run.problem.constraint.gradient.clone();
    let (directions, mut scratch) = (complement(&normal), vec![0.0; normal.len()]);
    let mut best = Finding::Unclear;
    for limit in [lower, upper].into_iter().skip(usize::from(lower == upper)) {
        let mut plane = Subspace::point(&run.problem, run.problem.origin());
        plane.directions.clone_from(&directions);
        run.problem.land(&mut plane.origin, &normal, limit, &mut scratch);
        let Finding::Minimum { mut point, .. } = on_subspace(run, &plane)? else {
            return Ok(Finding::Unbounded);
        };
        run.problem.land(&mut point, &normal, limit, &mut scratch);
        let value = point.objective.value.rounded();
        if !matches!(best, Finding::Minimum { bound, .. } if bound <= value) {
            let multiplier = Some(-point.objective.slope(&normal) / dot(&normal, &normal));
            best = Finding::Minimum { point, bound: value, multiplier };
        }
    }
    Ok(best)
}

/// An orthonormal basis of the vectors orthogonal to `normal`, by Householder's reflection.
fn complement(normal: &[f64]) -> Vec<Vec<f64>> {
    let size = normal.len();
    let pivot = (0..size).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
    let mut mirror = normal.to_vec();
    mirror[pivot] += norm(normal).copysign(normal[pivot]);
    let weight = 2.0 / dot(&mirror, &mirror);
    let reflect = |index: usize| {
        let mut direction = vec![0.0; size];
        direction[index] = 1.0;
        add_scaled(&mut direction, -weight * mirror[index], &mirror);
        direction
    };
    (0..size).filter(|&index| index != pivot).map(reflect).collect()
}
