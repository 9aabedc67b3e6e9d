//! Finds an enclosure: from the convex rows and the bounds, by propagation, or by convex programs.

use quadric_core::Budget;
use quadric_model::{Constraint, Interval, Model};

use quadric_core::halt::Halt;
use quadric_presolve::propagate::{self, width};
use quadric_proof::{Recorder, Step};

use super::effort::Effort;
use super::enclosed::Enclosed;
use super::frame::Frame;
use super::reduced::Reduced;
use super::{ellipsoid, support};

/// Each pass can shrink a box by about nine digits, and limits end at twenty.
const MAX_PASSES: usize = 4;
/// A box that shrank by this factor was too coarse a frame to find its own limits well.
const MARKED_SHRINKING: f64 = 100.0;
/// Up to this many variables, linear rows are worth two convex programs for each, to cut the volume.
const FEW_VARIABLES: usize = 50;

/// What the search for an enclosure came to.
pub enum Enclosure {
    Enclosed(Enclosed),
    /// No enclosure was found, for want of the bounds named.
    Open(Reduced, Vec<Constraint>),
}

/// The region, and a lower bound on the objective by interval arithmetic.
pub fn enclose(
    model: &Model,
    effort: Effort,
    budget: &Budget,
    proof: Recorder,
) -> Result<(Enclosure, f64), Halt> {
    let mut bounds = model.bounds().to_vec();
    propagate::tighten(model, &mut bounds, budget, proof)?;
    let region = find_region(model, &mut bounds, effort, budget, proof)?;
    let floor = propagate::least_value(model.objective(), &bounds);
    if floor.is_finite() {
        proof.step(|| Step::IntervalBound);
    }
    Ok((region, floor))
}

fn find_region(
    model: &Model,
    bounds: &mut [Interval],
    effort: Effort,
    budget: &Budget,
    proof: Recorder,
) -> Result<Enclosure, Halt> {
    let reduce = |stated: &[Interval], implied: &[Interval]| {
        Reduced::new(model, stated, Frame::around(model, implied, budget)?, budget)?
            .unless_empty(proof)
    };
    let whiten = |bounds: &[Interval], reduced| {
        ellipsoid::whiten(model, bounds, reduced, effort, budget, proof)
    };
    let has_planes = model.rows().iter().any(|row| row.function().is_affine());
    let tightens_all = match effort {
        Effort::Quick => false,
        Effort::Thorough => true,
        Effort::LeastVolume => has_planes && bounds.len() <= FEW_VARIABLES,
    };
    if !tightens_all {
        // Implied bounds only add cuts to try, so do without them where the rows enclose.
        let stated = reduce(model.bounds(), bounds)?;
        if (!has_planes || stated.has_ellipsoid())
            && let Some(enclosed) = whiten(model.bounds(), stated)?
        {
            return Ok(Enclosure::Enclosed(enclosed));
        }
    }
    let mut reduced = reduce(bounds, bounds)?;
    if tightens_all || bounds.iter().any(|&bounds| width(bounds).is_infinite()) {
        for _ in 0..MAX_PASSES {
            let before = bounds.to_vec();
            let missing = support::tighten(model, &reduced, bounds, effort, budget, proof)?;
            if !missing.is_empty() {
                // The convex programs can fail on a set with no interior, which a sum still holds.
                if effort == Effort::LeastVolume
                    && let Some(enclosed) = whiten(bounds, reduce(bounds, bounds)?)?
                {
                    return Ok(Enclosure::Enclosed(enclosed));
                }
                return Ok(Enclosure::Open(reduced, missing));
            }
            propagate::tighten(model, bounds, budget, proof)?;
            reduced = reduce(bounds, bounds)?;
            let shrank =
                |(old, new): (&Interval, &Interval)| width(*old) > MARKED_SHRINKING * width(*new);
            if !before.iter().zip(&*bounds).any(shrank) {
                break;
            }
        }
    }
    whiten(bounds, reduced)?.map(Enclosure::Enclosed).ok_or(Halt::Breakdown)
}
