//! From a model to a well-scaled dense program whose feasible set lies in a known ball.

mod convex;
mod eliminate;
mod ellipsoid;
mod entry;
mod frame;
mod monotone;
mod propagate;
mod reduced;
mod scaling;
mod simplify;
mod support;

pub(crate) use convex::{ConvexRow, Plane};
pub(crate) use frame::{Expressed, Frame};
pub(crate) use reduced::Reduced;
pub(crate) use simplify::Simplified;

use quadric_core::Budget;
use quadric_model::{Constraint, Interval, Model};

use crate::certificate::Notary;
use crate::halt::Halt;

/// Each pass can shrink a box by about nine digits, and limits end at twenty.
const MAX_PASSES: usize = 4;
/// A box that shrank by this factor was too coarse a frame to find its own limits well.
const MARKED_SHRINKING: f64 = 100.0;

/// A program whose feasible points all have `1 + ‖z‖² ≤ trace_bound`.
pub(crate) struct Enclosed {
    pub reduced: Reduced,
    pub trace_bound: f64,
    pub entry: entry::Entry,
}

pub(crate) enum Region {
    Enclosed(Enclosed),
    /// No enclosure was found, for want of the bounds named.
    Open(Reduced, Vec<Constraint>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Take the first enclosure at hand.
    Quick,
    /// Solve a convex program for each bound.
    Thorough,
}

/// The bounds of the variables, tightened by one row at a time.
pub(crate) fn implied_bounds(model: &Model, budget: &Budget) -> Result<Vec<Interval>, Halt> {
    let mut bounds = model.bounds().to_vec();
    propagate::tighten(model, &mut bounds, budget, Notary::default())?;
    Ok(bounds)
}

/// The bounds that no single row implies.
pub(crate) fn missing_bounds(model: &Model, budget: &Budget) -> Result<Vec<Constraint>, Halt> {
    let sides = implied_bounds(model, budget)?.into_iter().enumerate().flat_map(|(i, bounds)| {
        [(bounds.lower, Constraint::Lower(i)), (bounds.upper, Constraint::Upper(i))]
    });
    Ok(sides.filter(|side| side.0.is_infinite()).map(|side| side.1).collect())
}

/// The region, and a lower bound on the objective by interval arithmetic.
pub(crate) fn enclose(
    model: &Model,
    effort: Effort,
    budget: &Budget,
    notary: Notary,
) -> Result<(Region, f64), Halt> {
    let mut bounds = model.bounds().to_vec();
    propagate::tighten(model, &mut bounds, budget, notary)?;
    let region = find_region(model, &mut bounds, effort, budget, notary)?;
    let floor = propagate::least_value(model.objective(), &bounds);
    if floor.is_finite() {
        notary.note(b'I', |step| step);
    }
    Ok((region, floor))
}

fn find_region(
    model: &Model,
    bounds: &mut [Interval],
    effort: Effort,
    budget: &Budget,
    notary: Notary,
) -> Result<Region, Halt> {
    let reduce = |stated: &[Interval], implied: &[Interval]| {
        Reduced::new(model, stated, Frame::around(model, implied, budget)?, budget)?
            .unless_empty(notary)
    };
    if effort == Effort::Quick {
        // Implied bounds only add cuts to try, so do without them where the rows enclose.
        let stated = reduce(model.bounds(), bounds)?;
        let implied_too = model.rows().iter().any(|row| row.function().is_affine());
        if (!implied_too || stated.has_ellipsoid())
            && let Some(enclosed) =
                ellipsoid::whiten(model, model.bounds(), stated, budget, notary)?
        {
            return Ok(Region::Enclosed(enclosed));
        }
    }
    let mut reduced = reduce(bounds, bounds)?;
    if effort == Effort::Thorough || bounds.iter().any(|&bounds| width(bounds).is_infinite()) {
        for _ in 0..MAX_PASSES {
            let before = bounds.to_vec();
            let missing = support::tighten(model, &reduced, bounds, budget, notary)?;
            if !missing.is_empty() {
                return Ok(Region::Open(reduced, missing));
            }
            propagate::tighten(model, bounds, budget, notary)?;
            reduced = reduce(bounds, bounds)?;
            let shrank =
                |(old, new): (&Interval, &Interval)| width(*old) > MARKED_SHRINKING * width(*new);
            if !before.iter().zip(&*bounds).any(shrank) {
                break;
            }
        }
    }
    ellipsoid::whiten(model, bounds, reduced, budget, notary)?
        .map(Region::Enclosed)
        .ok_or(Halt::Breakdown)
}

fn width(interval: Interval) -> f64 {
    interval.upper - interval.lower
}

/// A conflict smaller than this, in a row whose terms add up to `magnitude`, is put down to
/// rounded data: a point that ignores it still counts as feasible.
fn forgivable(magnitude: f64) -> f64 {
    (0.5 * Model::TOLERANCE).min(1e-7 * magnitude)
}
