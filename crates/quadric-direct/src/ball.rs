//! A sparse objective over one ellipsoid whose axes are the variables: a trust-region subproblem.

use quadric_core::Budget;
use quadric_linop::vector::norm;
use quadric_model::{Interval, Model};
use quadric_trs::{Options, Region};

use quadric_method::{Block, Frontier, Halt, Method, Prospect, Search};
use quadric_presolve::{Point, Simplified};

use crate::attempt::{Attempt, Findings};
use crate::sparse::{factor_fits, hessian, prospect, row_norm};

/// Covers the few roundings of each entry in the change of variables.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The method of Moré and Sorensen (1983), on a sparse factor.
pub struct SparseBall;

impl Method for SparseBall {
    fn assess(&self, block: &Block, memory: usize) -> Option<Prospect> {
        let model = block.model();
        let fits = || factor_fits(&hessian(model.objective(), model.bounds().len()), memory);
        prospect(model).filter(|_| Ball::of(model).is_some() && fits())
    }

    fn start<'a>(&self, block: Block<'a>, _: Option<Frontier>) -> Box<dyn Search + 'a> {
        Box::new(Attempt { block, solve })
    }
}

/// The row is `‖u‖ ≤ radius`, or `=`, where `x = centre + units · u`.
struct Ball {
    centre: Vec<f64>,
    units: Vec<f64>,
    radius: f64,
    region: Region,
}

impl Ball {
    fn of(model: &Model) -> Option<Self> {
        let ([row], size) = (model.rows(), model.bounds().len()) else { return None };
        let (function, Interval { lower, upper }) = (row.function(), row.range());
        let sign = function.products().next()?.2.signum();
        let (level, other) = if sign > 0.0 { (upper, lower) } else { (lower, upper) };
        let is_diagonal = function.products().all(|(i, j, square)| i == j && sign * square > 0.0);
        let is_free = model.bounds().iter().all(|&bounds| bounds == Interval::from(..));
        if !(is_free && is_diagonal && function.products().len() == size) {
            return None;
        }
        let squares: Vec<f64> = function.products().map(|term| term.2).collect();
        let mut centre = vec![0.0; size];
        function.linear().for_each(|(i, slope)| centre[i] = -0.5 * slope / squares[i]);
        let radius = (-sign * function.value_above(&centre, level)).sqrt();
        let units = squares.iter().map(|square| square.abs().sqrt().recip()).collect();
        let region = if level == other { Region::Sphere } else { Region::Ball };
        (radius.is_normal() && (level == other || other.is_infinite())).then_some(Self {
            centre,
            units,
            radius,
            region,
        })
    }
}

fn solve(problem: &Simplified, budget: &Budget) -> Result<Findings, Halt> {
    let objective = problem.model.objective();
    let Ball { centre, units, radius, region } = Ball::of(&problem.model).ok_or(Halt::Breakdown)?;
    let mut matrix = hessian(objective, centre.len());
    for (mut row, unit) in matrix.outer_iterator_mut().zip(&units) {
        row.iter_mut().for_each(|(j, entry)| *entry *= unit * units[j]);
    }
    let gradient: Vec<f64> =
        objective.gradient(&centre).iter().zip(&units).map(|(g, unit)| g * unit).collect();

    // Only a factorisation proves the bound; products alone can miss an eigenvalue.
    let options = Options::default()
        .with_method(quadric_trs::Method::MoreSorensen)
        .with_region(region)
        .with_limits(budget.remaining(0).with_steps(u64::MAX));
    let solved = quadric_trs::solve(&matrix, &gradient, radius, &options)?;

    let offset = objective.value(&centre);
    let distance = norm(&centre.iter().zip(&units).map(|(c, unit)| c / unit).collect::<Vec<_>>());
    let steepest = norm(&gradient) + row_norm(&matrix) * radius;
    let noise = ROUNDING * (offset.abs() + steepest * (radius + distance));
    let x = centre.iter().zip(&units).zip(&solved.x).map(|((c, unit), u)| c + unit * u).collect();
    Ok((Point::checked(problem, x), offset + solved.bound - noise))
}
