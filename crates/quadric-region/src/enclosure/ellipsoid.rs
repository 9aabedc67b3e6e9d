//! An enclosing ellipsoid from the convex rows and the slabs, and the frame that makes it a ball.

use quadric_core::Budget;
use quadric_core::halt::Halt;
use quadric_model::{Interval, Model};
use quadric_proof::Recorder;

use super::effort::Effort;
use super::sum::{Ball, Sum, Weights};
use super::volume::Tuner;
use super::{Enclosed, Reduced, entry};

/// One pass is enough unless the first frame was so far off that it lost digits.
const MAX_PASSES: usize = 4;
/// Eigenvalues within this ratio make a ball, for all that the solvers care.
const ROUNDNESS: f64 = 1.5;
/// A ball this near its ellipsoid loses far less than a usual gap of a bound that is taken over it.
const TIGHTNESS: f64 = 1e-7;
/// The estimates of rounding hold near the frame, so the ball may not be far larger than it.
const MAX_FILL: f64 = 10.0;
/// A ball's proof is off by about the rounding times its roundness and its trace.
const MAX_DISTORTION: f64 = 1e10;

/// `None` if the convex rows and the slabs leave a direction open.
pub(super) fn whiten(
    model: &Model,
    bounds: &[Interval],
    mut reduced: Reduced,
    effort: Effort,
    budget: &Budget,
    proof: Recorder,
) -> Result<Option<Enclosed>, Halt> {
    // A feasible set with no interior never becomes a ball, however often the frame shrinks.
    let (mut latest, mut tuner) = (None, Tuner::default());
    for pass in 0..=MAX_PASSES {
        let dimension = reduced.frame.dimension();
        let fits = |ball: &Ball| dimension == 0 || is_fitting(ball, dimension, effort);
        let (sum, ball) = match effort {
            Effort::LeastVolume => tuner.sum(&reduced, fits, budget)?,
            Effort::Quick | Effort::Thorough => {
                let sum = Sum::new(&reduced, Weights::by_depth(&reduced))?;
                budget.check()?;
                let ball = sum.ball()?;
                (sum, ball)
            }
        };
        if fits(&ball) {
            latest = Some((reduced, sum, ball));
            break;
        }
        budget.check()?;
        let Some(mut frame) = sum.frame(&reduced.frame)? else { break };
        if fill(&ball, dimension) <= MAX_FILL {
            latest = Some((reduced, sum, ball));
        }
        if pass == MAX_PASSES {
            break;
        }
        // The other efforts give the frames that stored checkpoints name, so they must not move.
        if effort == Effort::LeastVolume {
            frame.refine_origin(model)?;
        }
        reduced = Reduced::new(model, bounds, frame, budget)?.unless_empty(proof)?;
    }
    let Some((reduced, sum, ball)) = latest else { return Ok(None) };
    let (entry, trace_bound) =
        (entry::enter(model, &reduced, false, proof)?, 1.0 + ball.radius * ball.radius);
    sum.note_ball(&reduced, &ball, proof);
    if let Some(source) = reduced.contradiction {
        entry::contradict(&reduced, entry, source, proof);
        return Err(Halt::Empty);
    }
    Ok(Some(Enclosed { reduced, trace_bound, entry }))
}

/// The squared radius, over the one that a frame aims at.
fn fill(ball: &Ball, dimension: usize) -> f64 {
    ball.radius * ball.radius / dimension.max(1) as f64
}

/// Whether another change of frame would gain nothing.
fn is_fitting(ball: &Ball, dimension: usize, effort: Effort) -> bool {
    let is_round = match effort {
        Effort::Quick | Effort::Thorough => ball.roundness <= ROUNDNESS,
        Effort::LeastVolume => {
            ball.roundness <= 1.0 + TIGHTNESS && ball.offset <= TIGHTNESS * ball.radius
        }
    };
    is_round && fill(ball, dimension).ln().abs() <= ROUNDNESS.ln()
}

/// Gives the certificate a ball for the frame as it is, if that is round enough for one to be shown.
pub(super) fn note_any_ball(reduced: &Reduced, proof: Recorder) -> Result<(), Halt> {
    if proof.is_recording() {
        let sum = Sum::new(reduced, Weights::by_depth(reduced))?;
        let ball = sum.ball()?;
        if ball.roundness * (1.0 + ball.radius * ball.radius) <= MAX_DISTORTION {
            sum.note_ball(reduced, &ball, proof);
        }
    }
    Ok(())
}
