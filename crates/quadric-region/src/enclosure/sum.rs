//! A weighted sum of the convex constraints: an ellipsoid that holds the feasible set, whatever the
//! weights, provided that none is negative.

use ndarray::{Array2, Axis};
use quadric_core::halt::Halt;
use quadric_factor::{Cholesky, SymmetricEigen, multiply_add, symmetrise};
use quadric_linop::vector::{dot, norm, scale};
use quadric_proof::{Factor, Lagrangian, Multiples, Recorder, Step};

use super::matrix::{curvature, slope};
use super::{Frame, Reduced};

/// A sum that is definite by a smaller share of its diagonal may be singular.
const DEFINITENESS: f64 = 1e-13;
/// A slab or a row far shallower than the frame would drown the other terms in its rounding.
const MIN_DEPTH: f64 = 1e4 * DEFINITENESS;
/// The error of an eigenvalue or of a completed square, as a share of the largest term.
const ROUNDING: f64 = 1e-12;
/// An ellipsoid that is a single point is framed as one of this depth.
const POINT_DEPTH: f64 = 1e-6;
/// The radius grows by this share, for the rounding in working it out.
const PADDING: f64 = 1e-9;

/// A ball about the origin that holds the ellipsoid.
pub(super) struct Ball {
    pub radius: f64,
    /// About how far the ellipsoid's centre is from the origin.
    pub offset: f64,
    /// The ratio of the ellipsoid's extreme eigenvalues.
    pub roundness: f64,
    /// `‖z‖² − radius²` is nowhere more than this multiple of the sum.
    multiplier: f64,
}

/// Where a sum is least, and the inverse of the Cholesky factor of its curvature.
pub(super) struct Axes {
    pub centre: Vec<f64>,
    pub inverse_factor: Array2<f64>,
}

/// A weight for each slab and each convex row of a program, in its order.
#[derive(Clone)]
pub(super) struct Weights {
    pub slabs: Vec<f64>,
    pub rows: Vec<f64>,
}

impl Weights {
    /// The weights that give each term a depth of 1.
    pub fn by_depth(reduced: &Reduced) -> Self {
        let forms = reduced.program.forms();
        let slabs = reduced.slabs.iter().map(|slab| {
            let [lower, upper] = slab.forms.map(|place| forms[[place, 0]]);
            let thinnest = MIN_DEPTH.sqrt() * (1.0 + lower.abs());
            (0.5 * (lower + upper)).max(thinnest).powi(-2)
        });
        let rows = reduced
            .convex
            .iter()
            .map(|row| (row.depth().abs() + reduced.row_noise[row.index]).max(MIN_DEPTH).recip());
        Self { slabs: slabs.collect(), rows: rows.collect() }
    }
}

/// `y'Wy ≤ 0`: the weighted sum of the convex rows and of the products across slabs.
pub(super) struct Sum {
    pub matrix: Array2<f64>,
    pub noise: f64,
    pub weights: Weights,
}

/// The lower (`side` 0) or the upper form of each slab, as rows.
pub(super) fn slab_forms(reduced: &Reduced, side: usize) -> Array2<f64> {
    let places: Vec<usize> = reduced.slabs.iter().map(|slab| slab.forms[side]).collect();
    reduced.program.forms().select(Axis(0), &places)
}

impl Sum {
    pub fn new(reduced: &Reduced, weights: Weights) -> Result<Self, Halt> {
        let (mut lower, upper) = (slab_forms(reduced, 0), slab_forms(reduced, 1));
        for (mut lower, &weight) in lower.rows_mut().into_iter().zip(&weights.slabs) {
            lower *= weight;
        }
        let mut matrix = Array2::zeros((upper.ncols(), upper.ncols()));
        multiply_add(&mut matrix, -1.0, &lower.t(), &upper)?;
        symmetrise(&mut matrix)?;
        let mut noise = 0.0;
        for (row, &weight) in reduced.convex.iter().zip(&weights.rows) {
            matrix.scaled_add(weight, &row.matrix);
            noise += weight * reduced.row_noise[row.index];
        }
        Ok(Self { matrix, noise, weights })
    }

    pub fn note_ball(&self, reduced: &Reduced, ball: &Ball, proof: Recorder) {
        let level = -1.0 - ball.radius * ball.radius;
        proof.step(|| {
            let multiples = self.multiples(reduced, ball.multiplier);
            Step::Ball(Lagrangian { level, curvature: 0.0, multiples })
        });
    }

    fn multiples(&self, reduced: &Reduced, factor: f64) -> Multiples {
        let mut multiples = Multiples::default();
        for (row, weight) in reduced.convex.iter().zip(&self.weights.rows) {
            multiples.add_quadric(factor * weight, row.quadric);
        }
        for (slab, weight) in reduced.slabs.iter().zip(&self.weights.slabs) {
            let [lower, upper] = slab.forms.map(|place| Factor::Stated(1 + place));
            multiples.add_product(factor * weight, lower, upper);
        }
        multiples
    }

    /// `None` if the sum may be singular.
    pub fn axes(&self) -> Result<Option<Axes>, Halt> {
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
        cholesky.invert_factor(&mut bend)?;
        Ok(Some(Axes { centre, inverse_factor: bend }))
    }

    /// The frame in which the ellipsoid is the ball `‖z‖² ≤ dimension`.
    pub fn frame(&self, current: &Frame) -> Result<Option<Frame>, Halt> {
        let Some(Axes { centre, mut inverse_factor }) = self.axes()? else { return Ok(None) };
        // An empty ellipsoid is scaled like a full one; the relaxation will find it empty.
        let constant = self.matrix[[0, 0]];
        let depth = (constant + dot(&centre, &slope(&self.matrix))).abs()
            + ROUNDING * constant.abs()
            + POINT_DEPTH;
        inverse_factor *= (depth / centre.len().max(1) as f64).sqrt();
        current.moved(&centre, &inverse_factor.t()).map(Some)
    }

    /// This is all that validity rests on; the frame is only a preconditioner.
    pub fn ball(&self) -> Result<Ball, Halt> {
        let bend = curvature(&self.matrix);
        let mut eigen = SymmetricEigen::new(bend.nrows());
        let values = eigen.values(&bend)?;
        let (Some(&least), Some(&greatest)) = (values.first(), values.last()) else {
            return Ok(Ball { radius: 0.0, offset: 0.0, roundness: 1.0, multiplier: 0.0 });
        };
        let least = least - ROUNDING * greatest - self.noise / values.len() as f64;
        if least <= 0.0 {
            let [radius, offset, roundness] = [f64::INFINITY; 3];
            return Ok(Ball { radius, offset, roundness, multiplier: 0.0 });
        }
        let offset = norm(&slope(&self.matrix)) / least;
        let reach = (offset * offset + (self.matrix[[0, 0]].abs() + self.noise) / least).sqrt();
        Ok(Ball {
            radius: (offset + reach) * (1.0 + PADDING),
            offset,
            roundness: greatest / least,
            multiplier: (1.0 + offset / reach.max(f64::MIN_POSITIVE)) / least,
        })
    }
}
