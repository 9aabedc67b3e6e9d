//! The Lagrangian dual bound (An 2000), computed as a semidefinite program in coordinates where
//! the cell is the unit ball.

use ndarray::{Array2, ArrayView1, s};
use quadric_core::Oracle;
use quadric_factor::multiply;
use quadric_linop::layout::flat;
use quadric_linop::vector::norm;
use quadric_model::{DenseProgram, Model, SolveError};
use quadric_region::{absolute_dot, memory, normalise, rounding};
use quadric_sdp::{Form, Options, Relaxation};

use super::{Bound, Cell, Estimate};
use crate::problem::Objective;
use crate::{Error, Problem};

/// `1 + ‖u‖²` on the unit ball.
const TRACE_BOUND: f64 = 2.0;

/// The best bound that multipliers can give, for a quadratic objective and quadratic constraints.
///
/// It is never weaker than [`LinearBound`](super::LinearBound), and is often exact at the root.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DualBound;

impl DualBound {
    /// The bound. It has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl Bound for DualBound {
    fn estimate(&self, problem: &Problem, cell: &Cell) -> Result<Estimate, Error> {
        let (Objective::Quadratic(objective, _), []) = (&problem.objective, &*problem.others)
        else {
            let reason = "the dual bound needs a quadratic objective and quadratic constraints";
            return Err(SolveError::Unsupported(reason.into()).into());
        };
        let lift = Lift { cell, factor: cell.ellipsoid.factor() };
        let mut matrix = lift.matrix(objective, Some(&objective.hessian))?;
        let offset = std::mem::take(&mut matrix[[0, 0]]) - problem.allowance;
        let unit = normalise(&mut matrix);
        let (rows, forms) = lift.constraints(problem)?;
        let options = Options::default().with_cutoff((cell.cutoff - offset) / unit);
        let Some(solution) = solve(&matrix, &rows, &forms, &options, cell) else {
            return Ok(Estimate::new(f64::NEG_INFINITY, cell.start.to_vec()));
        };
        let mut point = cell.start.to_vec();
        let mean = solution.moments.slice(s![0, 1..]).to_vec();
        if norm(&mean).is_finite() {
            cell.ellipsoid.point(&mean, &mut point)?;
        }
        Ok(Estimate::new(offset + unit * solution.bound, point))
    }

    fn bytes(&self, model: &Model) -> usize {
        memory::lagrangian_dual(model)
    }
}

/// `None` if the numbers overflowed.
fn solve(
    objective: &Array2<f64>,
    rows: &[Array2<f64>],
    forms: &[Vec<f64>],
    options: &Options,
    cell: &Cell,
) -> Option<quadric_sdp::Solution> {
    let mut program = DenseProgram::new(objective).ok()?;
    rows.iter().try_for_each(|row| program.add_inequality(row)).ok()?;
    let mut relaxation = Relaxation::new(&program, TRACE_BOUND);
    for form in forms {
        let form = relaxation.add_form(form).ok()?;
        relaxation.add_cut(0.0, &[(1.0, Form::ONE, form)]).ok()?;
    }
    quadric_sdp::solve(&relaxation, options, cell.budget).ok()
}

/// Writes functions of `x = c + Fu` as matrices and forms in `(1, u)`, lowered by their rounding.
struct Lift<'a> {
    cell: &'a Cell<'a>,
    factor: Array2<f64>,
}

type Constraints = (Vec<Array2<f64>>, Vec<Vec<f64>>);

impl Lift<'_> {
    /// The tangent plane at the centre: its value, and then its slope.
    fn plane(&self, function: &dyn Oracle) -> Result<Vec<f64>, Error> {
        let centre = self.cell.ellipsoid.centre();
        let (mut slope, mut plane) = (vec![0.0; centre.len()], vec![0.0; centre.len() + 1]);
        let value = function.evaluate_finite(centre, &mut slope)?;
        let terms = value.abs() + absolute_dot(&slope, centre) + norm(&slope) * self.cell.radius;
        plane[0] = value - rounding(centre.len()) * terms;
        self.cell.ellipsoid.whiten(&slope, &mut plane[1..])?;
        Ok(plane)
    }

    fn matrix(
        &self,
        function: &dyn Oracle,
        hessian: Option<&Array2<f64>>,
    ) -> Result<Array2<f64>, Error> {
        let (plane, size) = (self.plane(function)?, self.factor.nrows());
        let mut matrix = Array2::zeros((size + 1, size + 1));
        matrix.row_mut(0).scaled_add(0.5, &ArrayView1::from(&plane));
        matrix.column_mut(0).scaled_add(0.5, &ArrayView1::from(&plane));
        if let Some(hessian) = hessian {
            let (mut half, mut whole) = (Array2::zeros((size, size)), Array2::zeros((size, size)));
            multiply(&mut half, hessian, &self.factor)?;
            multiply(&mut whole, &self.factor.t(), &half)?;
            matrix.slice_mut(s![1.., 1..]).scaled_add(0.5, &whole);
            let terms = norm(&flat(hessian)) * self.cell.radius.powi(2);
            matrix[[0, 0]] -= rounding(size) * terms;
        }
        Ok(matrix)
    }

    /// The rows `y'Ay ≤ 0`, the cell's first, and the forms `f'y ≥ 0` that cut the cell.
    fn constraints(&self, problem: &Problem) -> Result<Constraints, Error> {
        let (centre, bounds) = (self.cell.ellipsoid.centre(), problem.region.bounds());
        let mut rows = vec![Array2::eye(centre.len() + 1)];
        rows[0][[0, 0]] = -1.0;
        let mut planes = Vec::new();
        for constraint in problem.region.constraints().iter().chain(self.cell.cuts) {
            match constraint.hessian() {
                Some(hessian) => rows.push(self.matrix(constraint, Some(hessian))?),
                None => planes.push(self.plane(constraint)?),
            }
        }
        for i in 0..centre.len() {
            for (sign, side) in [(-1.0, bounds.lower()[i]), (1.0, bounds.upper()[i])] {
                let excess = |x: &[f64], slope: &mut [f64]| {
                    slope[i] = sign;
                    sign * (x[i] - side)
                };
                if side.is_finite() {
                    planes.push(self.plane(&excess)?);
                }
            }
        }
        rows.iter_mut().for_each(|row| _ = normalise(row));
        planes.retain(|plane| plane[0] + norm(&plane[1..]) > 0.0);
        let form = |plane: &Vec<f64>| {
            let length = norm(plane);
            plane.iter().map(|entry| -entry / length).collect()
        };
        Ok((rows, planes.iter().map(form).collect()))
    }
}
