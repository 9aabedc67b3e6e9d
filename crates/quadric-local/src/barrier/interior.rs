//! A strictly feasible start: the same method, applied to the largest violation.
//!
//! The linear inequalities are met first, and kept while the others are sought, since a function
//! may have no value outside its bounds.

use std::ops::Range;

use quadric_core::Fault;
use quadric_linop::vector::norm;

use super::path::{Goal, Path};
use super::program::{Program, Side};
use super::run::{Ending, Run};
use crate::smooth::{Error, Status};

/// A start this near a boundary, or this many roundings from it, is moved: the way out from so
/// near takes longer than the search does.
const CLEARANCE: f64 = 1e-8;
const ROUNDINGS: f64 = 1e3;
/// The search starts afresh if a side has flattened by this factor since it was scaled.
const FLATTENED: f64 = 10.0;
/// A round gains about nine digits, so this many cross the range of doubles.
const MAX_ROUNDS: usize = 40;

/// Ends with [`Status::Converged`] at a point inside, given a point `x` of the equalities.
pub(super) fn find(run: &mut Run, program: &Program, x: Vec<f64>) -> Result<Ending, Error> {
    let linear = program.sides.partition_point(Side::is_linear);
    let ending = enter(run, program, 0..linear, x).map_err(Error::Function)?;
    if ending.status != Status::Converged {
        return Ok(ending);
    }
    enter(run, program, linear..program.sides.len(), ending.x).map_err(Error::Function)
}

/// Moves inside the `sought` sides, and stays inside those before them.
fn enter(
    run: &mut Run,
    program: &Program,
    sought: Range<usize>,
    mut x: Vec<f64>,
) -> Result<Ending, Fault> {
    let mut loosened = loosen(program, &sought, &x)?;
    for _ in 0..MAX_ROUNDS {
        let Some((sides, violation)) = loosened else {
            return Ok(Ending::without_multipliers(Status::Converged, x));
        };
        let relaxed = program.relaxed(sides.clone());
        x.push(2.0 * violation.max(0.0) + 1.0);
        let mut path = Path::new(run, &relaxed, &x, Goal::Interior)?;
        let status = path.follow().err().unwrap_or(Status::NoInterior);
        x = path.point.x[..program.size].to_vec();
        if path.is_inside() {
            return Ok(Ending::without_multipliers(Status::Converged, x));
        }
        // A scale taken far away can make a roomy interior look too thin to count.
        loosened = loosen(program, &sought, &x)?;
        let is_stale = loosened.as_ref().is_none_or(|(fresh, _)| {
            fresh.iter().zip(&sides).any(|(new, old)| new.weight / old.weight > FLATTENED)
        });
        if !(is_stale && matches!(status, Status::NoInterior | Status::Stalled)) {
            return Ok(Ending::new(status, &relaxed, &path.point, &path.duals, program.size));
        }
    }
    Ok(Ending::without_multipliers(Status::Stalled, x))
}

/// The sides up to the `sought` ones, with those scaled to measure distance and free to give way,
/// and their largest violation. It is `None` if `x` is clear of them all.
fn loosen<'a>(
    program: &Program<'a>,
    sought: &Range<usize>,
    x: &[f64],
) -> Result<Option<(Vec<Side<'a>>, f64)>, Fault> {
    let mut sides = program.sides[..sought.end].to_vec();
    let (mut normal, mut violation, mut is_clear) = (x.to_vec(), f64::NEG_INFINITY, true);
    for side in &mut sides[sought.start..] {
        let value = side.evaluate(x, x.len(), &mut normal)?;
        is_clear &= -value > CLEARANCE * norm(&normal) + ROUNDINGS * side.resolution(&normal, x);
        // The gradient of a nonlinear side may vanish here, and nowhere that matters.
        let unit = norm(&normal).max(if side.is_linear() { 0.0 } else { value.abs().min(1.0) });
        let unit = if unit.is_normal() { unit } else { 1.0 };
        (side.weight, side.give) = (side.weight / unit, 1.0);
        violation = violation.max(value / unit);
    }
    Ok((!is_clear).then_some((sides, violation)))
}
