//! A model's functions in the coordinates of a frame, each with its rounding error.

use ndarray::Array2;
use quadric_convex::Intersection;
use quadric_core::Budget;
use quadric_factor::{Cholesky, symmetrise};
use quadric_model::{Constraint, Model, Quadratic};
use quadric_presolve::propagate::forgivable;

use crate::dense::{Dense, Excess, rounding};
use crate::enclosure::Expressed;
use crate::enclosure::matrix::size;
use crate::frame::halt;
use crate::scope::{FLATNESS, convex};
use crate::{Frame, Halt};

/// A frame's noise is an estimate, so it is taken twice, as the default engine takes it.
const NOISE_MARGIN: f64 = 2.0;

/// The function to be minimised, and its rounding error on the unit ball.
pub(crate) fn objective(model: &Model, frame: &Frame) -> Result<(Dense, f64), Halt> {
    let (objective, allowance) = express(model, frame, Excess::objective(model))?;
    Ok((objective.filled(), allowance))
}

/// The sides of rows and bounds that the frame does not meet by itself, and where each comes from.
pub(crate) fn constraints(
    model: &Model,
    frame: &Frame,
    budget: &Budget,
) -> Result<(Intersection, Vec<Constraint>), Halt> {
    let variables: Vec<Quadratic> = (0..model.bounds().len()).map(variable).collect();
    let rows = model.rows().iter().enumerate().filter(|&(k, _)| !frame.inner.eliminates(k));
    let rows = rows.map(|(k, row)| (row.function(), row.range(), [Constraint::Row(k); 2]));
    let bounds =
        model.bounds().iter().enumerate().map(|(i, &bounds)| {
            (&variables[i], bounds, [Constraint::Lower(i), Constraint::Upper(i)])
        });
    let (mut constraints, mut sources) = (Intersection::new(frame.basis().ncols()), Vec::new());
    for (function, range, [lower, upper]) in rows.chain(bounds) {
        budget.check()?;
        for (sign, level, source) in [(-1.0, range.lower, lower), (1.0, range.upper, upper)] {
            if level.is_finite()
                && let Some(side) = side(model, frame, Excess { function, sign, level })?
            {
                constraints = constraints.with(convex(&side)?)?;
                sources.push(source);
            }
        }
    }
    Ok((constraints, sources))
}

/// A convex function that is not positive where `excess` is not. `None` if that is everywhere.
fn side(model: &Model, frame: &Frame, excess: Excess) -> Result<Option<Dense>, Halt> {
    let (mut side, allowance) = express(model, frame, excess)?;
    side.constant -= allowance;
    if side.hessian.is_empty() {
        // A dependent equation, or a bound on a variable that equations fix, leaves only rounding.
        let magnitude = frame.inner.magnitude(excess.function) + excess.level.abs();
        let is_met = size(&side.gradient) <= allowance && side.constant <= forgivable(magnitude);
        return Ok((!is_met).then_some(side));
    }
    if Cholesky::new(side.hessian.nrows()).factor(&side.hessian).is_err() {
        // Adding a multiple of ‖z‖² − 1 makes it truly convex, and loses no feasible point.
        let reach = frame.reach();
        let terms = excess.function.products().map(|(i, j, c)| c.abs() * reach[i] * reach[j]);
        let ridge = (FLATNESS + rounding(reach.len())) * terms.sum::<f64>();
        side.hessian.diag_mut().mapv_inplace(|entry| entry + 2.0 * ridge);
        side.constant -= ridge;
    }
    Ok(Some(side))
}

/// The function in terms of `z`, and its rounding error on the unit ball.
fn express(model: &Model, frame: &Frame, excess: Excess) -> Result<(Dense, f64), Halt> {
    let Excess { function, sign, level } = excess;
    let Expressed { form, curvature, noise } =
        frame.inner.express(function, level).map_err(|cause| halt(model, cause))?;
    let mut hessian = Array2::zeros((0, 0));
    if let Some(curvature) = curvature {
        hessian = curvature * (2.0 * sign);
        symmetrise(&mut hessian)?;
    }
    let gradient = form[1..].iter().map(|entry| sign * entry).collect();
    Ok((Dense { hessian, gradient, constant: sign * form[0] }, NOISE_MARGIN * noise))
}

fn variable(index: usize) -> Quadratic {
    let mut function = Quadratic::default();
    function.add_linear(index, 1.0);
    function
}
