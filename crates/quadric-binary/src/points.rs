//! Points: a random hyperplane rounds the vectors (Goemans and Williamson 1995), and a tabu search
//! goes on from there.

use ndarray::{Array2, Axis};
use quadric_factor::multiply;
use quadric_method::{Block, Halt, Point, Work};
use quadric_tabu::Landscape;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::face::Face;
use crate::program::Program;
use crate::vector::Vectors;

/// So many planes cost little more than one.
const PLANES: usize = 24;
/// About the length of a random normal.
const MAX_LEAN: f32 = 3.0;

pub(crate) struct Finder<'a> {
    pub block: Block<'a>,
    landscape: Landscape,
}

impl<'a> Finder<'a> {
    pub fn new(block: Block<'a>, program: &Program) -> Self {
        let ends: Vec<_> = program.ends.iter().copied().map(Some).collect();
        Self { block, landscape: Landscape::new(block.model(), &ends) }
    }

    /// A point below `best`, if a search of about `work` finds one, and the work that it took.
    pub fn search(
        &self,
        start: &[f64],
        best: f64,
        work: Work,
        rng: &mut ChaCha8Rng,
    ) -> (Option<Point>, Work) {
        let found = quadric_tabu::search(&self.landscape, start, best, work, rng);
        (found.x.and_then(|x| self.checked(x)), found.work)
    }

    pub fn checked(&self, x: Vec<f64>) -> Option<Point> {
        Point::checked(self.block.problem, x)
    }
}

/// The best of the roundings by some random planes.
pub(crate) fn round(
    program: &Program,
    face: &Face,
    vectors: &Vectors,
    rng: &mut ChaCha8Rng,
) -> Result<Vec<f64>, Halt> {
    // The objective alone would favour a rounding that breaks the rows.
    let count = if program.has_rows() { 1 } else { PLANES };
    let mut normals =
        Array2::from_shape_simple_fn((vectors.ncols(), count), || rng.random_range(-1.0..1.0));
    if program.has_rows() {
        // Rows are kept better by a plane that leans to the constant's vector.
        normals.column_mut(0).scaled_add(rng.random_range(0.0..MAX_LEAN), &vectors.row(0));
    }
    let (mut heights, mut images) =
        (Array2::zeros((face.order(), count)), Array2::zeros((face.order(), count)));
    multiply(&mut heights, vectors, &normals)?;
    let spins = heights.mapv(|height: f32| f64::from(height.signum()));
    multiply(&mut images, &face.costs, &spins)?;
    let values = (images * &spins).sum_axis(Axis(0));
    let best =
        spins.column((0..count).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0));
    Ok(program.point(|spin| {
        (best[face.images[spin].index()] == best[0]) != face.images[spin].is_negated()
    }))
}

/// The operations of [`round`].
pub(crate) fn work(face: &Face) -> Work {
    (face.costs.len() + 10 * PLANES * face.order()) as Work
}
