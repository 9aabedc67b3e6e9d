//! The values that the constraint takes, and how much room its range leaves among them.

use super::meter::Halt;
use super::problem::{Blend, Point, Problem};
use super::run::Run;
use super::survey::{Subspace, Survey};

#[derive(Clone, Copy, PartialEq)]
pub enum Room {
    /// The range misses every value.
    Missed,
    /// It touches the extreme value, or misses it by no more than rounding.
    Touching,
    /// It passes the extreme value, but by no more than rounding the data would change that.
    Thin,
    Ample,
}

pub struct Extent {
    pub room: Room,
    /// For a semidefinite Hessian, the sign that makes the constraint convex, and the null space.
    /// That starts from the extreme point, if there is one.
    pub convex: Option<(f64, Subspace)>,
    /// Whether the null space may be an illusion of scale.
    pub doubtful: bool,
}

impl Extent {
    /// Looks at the diagonal, then tries a Cholesky factor, and only then takes eigenvalues.
    pub fn measure(run: &mut Run) -> Result<Self, Halt> {
        let indefinite = Self { room: Room::Ample, convex: None, doubtful: false };
        let diagonal = run.problem.constraint.hessian.diag();
        let mut entries = diagonal.iter().zip(&run.problem.constraint.row_sums);
        let clear = run.problem.rounding.sqrt();
        let rises = entries.clone().any(|(entry, sum)| *entry > clear * sum);
        let falls = entries.any(|(entry, sum)| *entry < -clear * sum);
        if rises && falls {
            return Ok(indefinite);
        }
        let sign = if falls { -1.0 } else { 1.0 };
        if (rises || falls)
            && diagonal.iter().all(|entry| sign * entry > 0.0)
            && run.minimise(Blend::constraint(sign))?
        {
            let flat = Subspace::point(&run.problem, run.pencil.point.clone());
            let room = room(&run.problem, sign, &flat.origin);
            return Ok(Self { room, convex: Some((sign, flat)), doubtful: false });
        }

        let whole = Subspace::whole(&run.problem);
        let survey = Survey::new(&run.problem, Blend::constraint(1.0), &whole, &mut run.meter)?;
        let signs = [1.0, -1.0].into_iter().filter(|&sign| !survey.curves(-sign));
        let bounded = !survey.has_slope() && !survey.doubtful;
        let room = |sign| {
            if bounded { room(&run.problem, sign, &survey.flat.origin) } else { Room::Ample }
        };
        // A constant has both signs, and either may be the one that matters.
        let tightest = signs.map(|sign| (room(sign), sign)).min_by_key(|&(room, _)| room as u8);
        Ok(match tightest {
            Some((room, sign)) => {
                Self { room, doubtful: survey.doubtful, convex: Some((sign, survey.flat)) }
            }
            None => indefinite,
        })
    }

    pub fn is_definite(&self) -> bool {
        self.convex.as_ref().is_some_and(|(_, flat)| flat.directions.is_empty())
    }
}

/// The room that the range leaves, if `sign` times the constraint is least at `extreme`.
fn room(problem: &Problem, sign: f64, extreme: &Point) -> Room {
    let limit = if sign > 0.0 { problem.upper } else { problem.lower };
    let depth = -sign * extreme.constraint.value.minus(limit);
    // The terms of a constant are exact.
    let gross = extreme.constraint.gross - problem.constraint.constant.abs();
    let error = problem.rounding * gross;
    if depth > error {
        Room::Ample
    } else if depth > extreme.grain() {
        Room::Thin
    } else if depth >= -(error + problem.feasibility) {
        Room::Touching
    } else {
        Room::Missed
    }
}
