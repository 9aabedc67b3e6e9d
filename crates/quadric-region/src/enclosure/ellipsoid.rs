//! An enclosing ellipsoid from the convex rows and the slabs, and the frame that makes it a ball.

use ndarray::{Array2, Axis};
use quadric_core::Budget;
use quadric_factor::{Cholesky, SymmetricEigen, multiply_add, symmetrise};
use quadric_linop::vector::{dot, norm, scale};
use quadric_model::{Interval, Model};

use super::matrix::{curvature, slope};
use super::{Enclosed, Frame, Reduced, entry};
use quadric_core::halt::Halt;
use quadric_proof::{Factor, Lagrangian, Multiples, Recorder, Step};

/// One pass is enough unless the first frame was so far off that it lost digits.
const MAX_PASSES: usize = 4;
/// A sum that is definite by a smaller share of its diagonal may be singular.
const DEFINITENESS: f64 = 1e-13;
/// Eigenvalues within this ratio make a ball, for all that the solvers care.
const ROUNDNESS: f64 = 1.5;
/// The estimates of rounding hold near the frame, so the ball may not be far larger than it.
const MAX_FILL: f64 = 10.0;
/// A slab or a row far shallower than the frame would drown the other terms in its rounding.
const MIN_DEPTH: f64 = 1e4 * DEFINITENESS;
/// A ball's proof is off by about the rounding times its roundness and its trace.
const MAX_DISTORTION: f64 = 1e10;
/// The error of an eigenvalue or of a completed square, as a share of the largest term.
const ROUNDING: f64 = 1e-12;
/// An ellipsoid that is a single point is framed as one of this depth.
const POINT_DEPTH: f64 = 1e-6;
/// The radius grows by this share, for the rounding in working it out.
const PADDING: f64 = 1e-9;

/// `None` if the convex rows and the slabs leave a direction open.
pub(super) fn whiten(
    model: &Model,
    bounds: &[Interval],
    mut reduced: Reduced,
    budget: &Budget,
    proof: Recorder,
) -> Result<Option<Enclosed>, Halt> {
    // A feasible set with no interior never becomes a ball, however often the frame shrinks.
    let mut latest = None;
    for pass in 0..=MAX_PASSES {
        let sum = Sum::new(&reduced)?;
        budget.check()?;
        let ball = sum.ball()?;
        let dimension = reduced.frame.dimension();
        let fill = ball.radius * ball.radius / dimension.max(1) as f64;
        if dimension == 0 || (fill.ln().abs() <= ROUNDNESS.ln() && ball.roundness <= ROUNDNESS) {
            latest = Some((reduced, sum, ball));
            break;
        }
        budget.check()?;
        let Some(frame) = sum.frame(&reduced.frame)? else { break };
        if fill <= MAX_FILL {
            latest = Some((reduced, sum, ball));
        }
        if pass == MAX_PASSES {
            break;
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

/// Gives the certificate a ball for the frame as it is, if that is round enough for one to be shown.
pub(super) fn note_any_ball(reduced: &Reduced, proof: Recorder) -> Result<(), Halt> {
    if proof.is_recording() {
        let sum = Sum::new(reduced)?;
        let ball = sum.ball()?;
        if ball.roundness * (1.0 + ball.radius * ball.radius) <= MAX_DISTORTION {
            sum.note_ball(reduced, &ball, proof);
        }
    }
    Ok(())
}

/// A ball about the origin that holds the ellipsoid.
struct Ball {
    radius: f64,
    /// The ratio of the ellipsoid's extreme eigenvalues.
    roundness: f64,
    /// `‖z‖² − radius²` is nowhere more than this multiple of the sum.
    multiplier: f64,
}

/// `y'Wy ≤ 0`: the sum of the convex rows and of the products across slabs, each of depth 1.
struct Sum {
    matrix: Array2<f64>,
    noise: f64,
    slab_weights: Vec<f64>,
    row_weights: Vec<f64>,
}

impl Sum {
    fn new(reduced: &Reduced) -> Result<Self, Halt> {
        let forms = reduced.program.forms();
        let side = |side: usize| {
            reduced.slabs.iter().map(move |slab| slab.forms[side]).collect::<Vec<_>>()
        };
        let (mut lower, upper) = (forms.select(Axis(0), &side(0)), forms.select(Axis(0), &side(1)));
        let (mut slab_weights, mut row_weights) = (Vec::new(), Vec::new());
        for (mut lower, upper) in lower.rows_mut().into_iter().zip(upper.rows()) {
            let thinnest = MIN_DEPTH.sqrt() * (1.0 + lower[0].abs());
            let weight = (0.5 * (lower[0] + upper[0])).max(thinnest).powi(-2);
            lower *= weight;
            slab_weights.push(weight);
        }
        let mut matrix = Array2::zeros((forms.ncols(), forms.ncols()));
        multiply_add(&mut matrix, -1.0, &lower.t(), &upper)?;
        symmetrise(&mut matrix)?;
        let mut noise = 0.0;
        for row in &reduced.convex {
            let row_noise = reduced.row_noise[row.index];
            let weight = (row.depth().abs() + row_noise).max(MIN_DEPTH).recip();
            matrix.scaled_add(weight, &row.matrix);
            noise += weight * row_noise;
            row_weights.push(weight);
        }
        Ok(Self { matrix, noise, slab_weights, row_weights })
    }

    fn note_ball(&self, reduced: &Reduced, ball: &Ball, proof: Recorder) {
        let level = -1.0 - ball.radius * ball.radius;
        proof.step(|| {
            let multiples = self.multiples(reduced, ball.multiplier);
            Step::Ball(Lagrangian { level, curvature: 0.0, multiples })
        });
    }

    fn multiples(&self, reduced: &Reduced, factor: f64) -> Multiples {
        let mut multiples = Multiples::default();
        for (row, weight) in reduced.convex.iter().zip(&self.row_weights) {
            multiples.add_quadric(factor * weight, row.quadric);
        }
        for (slab, weight) in reduced.slabs.iter().zip(&self.slab_weights) {
            let [lower, upper] = slab.forms.map(|place| Factor::Stated(1 + place));
            multiples.add_product(factor * weight, lower, upper);
        }
        multiples
    }

    /// The frame in which the ellipsoid is the ball `‖z‖² ≤ dimension`.
    fn frame(&self, current: &Frame) -> Result<Option<Frame>, Halt> {
        let mut bend = curvature(&self.matrix).to_owned();
        bend.diag_mut().mapv_inplace(|entry| entry * (1.0 - DEFINITENESS));
        let mut cholesky = Cholesky::new(bend.nrows());
        if cholesky.factor(&bend).is_err() {
            return Ok(None);
        }
        cholesky.factor(&curvature(&self.matrix))?;
        let mut centre = slope(&self.matrix);
        cholesky.solve(&mut centre)?;
        scale(&mut centre, -1.0);
        // An empty ellipsoid is scaled like a full one; the relaxation will find it empty.
        let constant = self.matrix[[0, 0]];
        let depth = (constant + dot(&centre, &slope(&self.matrix))).abs()
            + ROUNDING * constant.abs()
            + POINT_DEPTH;
        cholesky.invert_factor(&mut bend)?;
        bend *= (depth / centre.len().max(1) as f64).sqrt();
        current.moved(&centre, &bend.t()).map(Some)
    }

    /// This is all that validity rests on; the frame is only a preconditioner.
    fn ball(&self) -> Result<Ball, Halt> {
        let bend = curvature(&self.matrix);
        let mut eigen = SymmetricEigen::new(bend.nrows());
        let values = eigen.values(&bend)?;
        let (Some(&least), Some(&greatest)) = (values.first(), values.last()) else {
            return Ok(Ball { radius: 0.0, roundness: 1.0, multiplier: 0.0 });
        };
        let least = least - ROUNDING * greatest - self.noise / values.len() as f64;
        if least <= 0.0 {
            return Ok(Ball { radius: f64::INFINITY, roundness: f64::INFINITY, multiplier: 0.0 });
        }
        let offset = norm(&slope(&self.matrix)) / least;
        let reach = (offset * offset + (self.matrix[[0, 0]].abs() + self.noise) / least).sqrt();
        Ok(Ball {
            radius: (offset + reach) * (1.0 + PADDING),
            roundness: greatest / least,
            multiplier: (1.0 + offset / reach.max(f64::MIN_POSITIVE)) / least,
        })
    }
}
