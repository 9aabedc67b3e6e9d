//! An enclosing ellipsoid from the convex rows and the slabs, and the frame that makes it a ball.

use ndarray::{Array2, Axis};
use quadric_core::Budget;
use quadric_factor::{Cholesky, SymmetricEigen, multiply_add, symmetrise};
use quadric_linop::vector::{dot, norm, scale};
use quadric_model::{Interval, Model};

use super::{Enclosed, Frame, Reduced};
use crate::dense::{curvature, slope};
use crate::halt::Halt;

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

/// `None` if the convex rows and the slabs leave a direction open.
pub(super) fn whiten(
    model: &Model,
    bounds: &[Interval],
    mut reduced: Reduced,
    budget: &Budget,
) -> Result<Option<Enclosed>, Halt> {
    // A feasible set with no interior never becomes a ball, however often the frame shrinks.
    let mut fallback = None;
    for pass in 0..=MAX_PASSES {
        let sum = Sum::new(&reduced)?;
        let Some(frame) = sum.frame(&reduced.frame)? else { break };
        let (radius, roundness) = sum.ball()?;
        let fill = radius * radius / frame.dimension().max(1) as f64;
        let enclosed = Enclosed { reduced, trace_bound: 1.0 + radius * radius };
        let is_ball = fill.ln().abs() <= ROUNDNESS.ln() && roundness <= ROUNDNESS;
        if is_ball || frame.dimension() == 0 {
            return Ok(Some(enclosed));
        }
        if fill <= MAX_FILL {
            fallback = Some(enclosed);
        }
        if pass == MAX_PASSES {
            break;
        }
        reduced = Reduced::new(model, bounds, frame, budget)?;
    }
    Ok(fallback)
}

/// `y'Wy ≤ 0`: the sum of the convex rows and of the products across slabs, each of depth 1.
struct Sum {
    matrix: Array2<f64>,
    noise: f64,
}

impl Sum {
    fn new(reduced: &Reduced) -> Result<Self, Halt> {
        let forms = reduced.program.forms();
        let side = |side: usize| {
            reduced.slabs.iter().map(move |slab| slab.forms[side]).collect::<Vec<_>>()
        };
        let (mut lower, upper) = (forms.select(Axis(0), &side(0)), forms.select(Axis(0), &side(1)));
        for (mut lower, upper) in lower.rows_mut().into_iter().zip(upper.rows()) {
            let thinnest = MIN_DEPTH.sqrt() * (1.0 + lower[0].abs());
            lower /= (0.5 * (lower[0] + upper[0])).max(thinnest).powi(2);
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
        }
        Ok(Self { matrix, noise })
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
        let depth =
            (constant + dot(&centre, &slope(&self.matrix))).abs() + 1e-12 * constant.abs() + 1e-6;
        cholesky.invert_factor(&mut bend)?;
        bend *= (depth / centre.len().max(1) as f64).sqrt();
        current.moved(&centre, &bend.t()).map(Some)
    }

    /// The radius of a ball about the origin that holds the ellipsoid, and the ratio of its
    /// extreme eigenvalues. This is all that validity rests on; the frame is only a preconditioner.
    fn ball(&self) -> Result<(f64, f64), Halt> {
        let bend = curvature(&self.matrix);
        let mut eigen = SymmetricEigen::new(bend.nrows());
        let values = eigen.values(&bend)?;
        let (Some(&least), Some(&greatest)) = (values.first(), values.last()) else {
            return Ok((0.0, 1.0));
        };
        let least = least - 1e-12 * greatest - self.noise / values.len() as f64;
        if least <= 0.0 {
            return Ok((f64::INFINITY, f64::INFINITY));
        }
        let offset = norm(&slope(&self.matrix)) / least;
        let radius =
            offset + (offset * offset + (self.matrix[[0, 0]].abs() + self.noise) / least).sqrt();
        Ok((radius * (1.0 + 1e-9), greatest / least))
    }
}
