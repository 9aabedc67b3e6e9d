//! The paper's (30): the least distance from a feasible `x` to a minimiser `y` of the Lagrangian.
//!
//! For a given `x` the best `y` is a projection. What is left is to minimise `‖P(x − y₀)‖²`, where
//! `y₀` is any minimiser and `P` removes the directions along which the minimisers extend.

use ndarray::{Array2, ArrayView1, s};
use quadric_convex::{Options, Quadratic, QuadraticSolver};
use quadric_core::Budget;
use quadric_factor::{SymmetricEigen, multiply};
use quadric_region::{Halt, Region};

use super::dual::Minimisers;

/// A start need not be exact, and this problem starts close to its solution.
const TOLERANCE: f64 = 1e-6;
/// For the same reason a solve that is cut off here still serves.
const MAX_ITERATIONS: u64 = 100;

/// The best `y`, in the model's variables.
pub(super) fn nearest(
    region: &Region,
    minimisers: &Minimisers,
    budget: &Budget,
) -> Result<Vec<f64>, Halt> {
    let anchor = region.frame.point(&minimisers.point, 1.0);
    if minimisers.directions.is_empty() {
        return Ok(anchor);
    }
    let mut directions = Array2::zeros((anchor.len(), minimisers.directions.ncols()));
    multiply(&mut directions, &region.frame.basis(), &minimisers.directions)?;
    let projector = complement(&directions)?;
    let distance = Quadratic::new(&projector, &vec![0.0; anchor.len()], 0.0)?;
    let mut solver = QuadraticSolver::new(distance.with_origin(&anchor)?, region.set.clone())?;
    let options = Options::default().with_tolerance(TOLERANCE);
    let found = solver.minimise(&anchor, &options, &budget.with_steps(MAX_ITERATIONS))?;
    if found.objective.is_none() {
        return Ok(anchor);
    }
    let x = ArrayView1::from(&found.x);
    Ok((&x - projector.dot(&(&x - &ArrayView1::from(&anchor)))).to_vec())
}

/// The orthogonal projector that removes the columns of `directions`, which are independent.
fn complement(directions: &Array2<f64>) -> Result<Array2<f64>, quadric_factor::Error> {
    let (size, count) = directions.dim();
    let (mut matrix, mut eigen) = (Array2::zeros((size, size)), SymmetricEigen::new(size));
    multiply(&mut matrix, directions, &directions.t())?;
    let others = eigen.pairs(&matrix)?.1.slice_move(s![.., ..size - count]);
    multiply(&mut matrix, &others, &others.t())?;
    Ok(matrix)
}

#[cfg(test)]
mod tests {
    use ndarray::array;
    use quadric_core::Limits;
    use quadric_model::Model;
    use quadric_region::Findings;

    use super::*;

    #[test]
    fn a_line_that_misses_a_disc_comes_nearest_at_its_foot() {
        let mut model = Model::builder();
        let (x, y) = (model.variable("x", ..), model.variable("y", ..));
        model.row("disc", x * x + y * y, ..=1.0);
        let (model, budget) = (model.build().unwrap(), Limits::default().start());
        let region = Region::new(&model, &budget, &mut Findings::default()).unwrap();
        // The frame is the disc itself, and the line is x + y = 4.
        let line = Minimisers { point: vec![7.0, -3.0], directions: array![[1.0], [-1.0]] };
        let foot = nearest(&region, &line, &budget).unwrap();
        assert!(foot.iter().all(|entry| (entry - 2.0).abs() < 1e-5), "{foot:?}");
    }
}
