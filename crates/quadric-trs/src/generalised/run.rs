//! The state that the stages of a solve share.

use quadric_core::Budget;

use super::meter::{Halt, Meter};
use super::pencil::Pencil;
use super::problem::{Blend, Point, Problem};
use super::survey::{Subspace, Survey};
use super::{Case, Solution, Status};

impl Solution {
    pub(super) fn take(&mut self, problem: &Problem, point: &Point, case: Case) {
        self.x.get_or_insert_default().clone_from(&point.x);
        self.objective = point.objective.value.rounded();
        self.violation = problem.violation(point);
        self.case = Some(case);
    }
}

pub struct Run {
    pub problem: Problem,
    pub pencil: Pencil,
    pub meter: Meter,
    pub best: Solution,
    /// Whether a survey has taken something as zero, and whether it had reason to doubt that.
    pub flattened: bool,
    pub doubtful: bool,
}

impl Run {
    pub fn new(problem: Problem, budget: Budget) -> Self {
        let best = Solution {
            status: Status::PrecisionLimit,
            x: None,
            objective: f64::INFINITY,
            violation: 0.0,
            bound: f64::NEG_INFINITY,
            multiplier: None,
            case: None,
            is_ill_posed: false,
            factorisations: 0,
        };
        let (pencil, meter) = (Pencil::new(&problem), Meter::new(budget));
        Self { problem, pencil, meter, best, flattened: false, doubtful: false }
    }

    pub fn minimise(&mut self, blend: Blend) -> Result<bool, Halt> {
        self.pencil.minimise(&self.problem, blend, &mut self.meter)
    }

    /// A survey on which the verdict will rest.
    pub fn survey(&mut self, blend: Blend, space: &Subspace) -> Result<Survey, Halt> {
        let survey = Survey::new(&self.problem, blend, space, &mut self.meter)?;
        self.flattened |= !survey.flat.directions.is_empty();
        self.doubtful |= survey.doubtful;
        Ok(survey)
    }
}
