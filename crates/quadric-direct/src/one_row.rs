//! Models with one quadratic row and, beside it, only linear equalities. They have no duality gap,
//! and the method of Moré (1993) solves them in a few factorisations, with no enclosure.

use ndarray::Array2;
use quadric_core::Budget;
use quadric_linop::vector::dot;
use quadric_model::{Interval, Model, Row};
use quadric_trs::generalised::{self, Options, Quadratic, Status};

use quadric_method::{Block, Frontier, Halt, Method, Prospect, Role, Search, Work};
use quadric_presolve::{Point, Simplified};
use quadric_region::enclosure::{Expressed, Frame, dense_bytes, free_variables};

use crate::attempt::{Attempt, Findings};

/// A few dense factorisations, for each cube of the variables.
const WORK_PER_CUBE: Work = 2;

/// Moré's method, on the solutions of the equalities.
pub struct OneRow;

impl Method for OneRow {
    fn assess(&self, block: &Block, _: usize) -> Option<Prospect> {
        let model = block.model();
        sole_row(model)?;
        let (kept_bytes, working_bytes) = dense_bytes(model);
        let root_work =
            (free_variables(model) as Work).saturating_pow(3).saturating_mul(WORK_PER_CUBE);
        let (role, is_certified) = (Role::Direct, false);
        Some(Prospect {
            role,
            first_work: None,
            root_work,
            kept_bytes,
            working_bytes,
            is_certified,
        })
    }

    fn start<'a>(&self, block: Block<'a>, _: Option<Frontier>) -> Box<dyn Search + 'a> {
        Box::new(Attempt { block, solve })
    }
}

/// A minimiser and a bound. An `Err` leaves the model to another method, which also finds the
/// evidence for one that is infeasible or unbounded.
fn solve(problem: &Simplified, budget: &Budget) -> Result<Findings, Halt> {
    let model = &problem.model;
    let row = sole_row(model).ok_or(Halt::Breakdown)?;
    let frame = Frame::around(model, model.bounds(), budget)?;
    let Interval { lower, upper } = row.range();
    let level = if upper.is_finite() { upper } else { lower };
    let (objective, constraint) =
        (frame.express(model.objective(), 0.0)?, frame.express(row.function(), level)?);

    // The caller's steps are nodes, and this takes none.
    let options = Options::default().with_limits(budget.remaining(0).with_steps(u64::MAX));
    let solved = generalised::solve(
        &convert(&objective)?,
        &convert(&constraint)?,
        lower - level..=upper - level,
        &options,
    )?;
    let (Status::Optimal, false, Some(z), Some(multiplier)) =
        (solved.status, solved.is_ill_posed, solved.x, solved.multiplier)
    else {
        return Err(Halt::Breakdown);
    };
    let distance = 1.0 + dot(&z, &z) / z.len().max(1) as f64;
    let noise = distance * (objective.noise + multiplier.abs() * constraint.noise);
    let point = Point::checked(problem, frame.point(&z)).ok_or(Halt::Breakdown)?;
    Ok((Some(point), solved.bound - noise))
}

pub(crate) fn sole_row(model: &Model) -> Option<&Row> {
    let is_point = |range: Interval| range.lower == range.upper;
    let is_unbounded =
        model.bounds().iter().all(|&bounds| is_point(bounds) || bounds == Interval::from(..));
    let mut rows =
        model.rows().iter().filter(|row| !(row.function().is_affine() && is_point(row.range())));
    rows.next().filter(|row| is_unbounded && !row.function().is_affine() && rows.next().is_none())
}

fn convert(function: &Expressed) -> Result<Quadratic, Halt> {
    let size = function.form.len() - 1;
    let mut hessian =
        function.curvature.as_ref().map_or_else(|| Array2::zeros((size, size)), |half| half * 2.0);
    quadric_factor::symmetrise(&mut hessian)?;
    Ok(Quadratic::new(&hessian, &function.form[1..], function.form[0])?)
}
