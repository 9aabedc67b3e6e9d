//! The stages of a solve, and the status that they add up to.

use super::degenerate::{
    Finding, along_null_space, at_multiplier, between_planes, common_null_space, on_subspace,
};
use super::extent::{Extent, Room};
use super::interval::{Interval, guess, search};
use super::iterate::iterate;
use super::meter::Halt;
use super::problem::{Blend, Point, Problem};
use super::run::Run;
use super::survey::{Subspace, Survey};
use super::{Case, Solution, Status};

/// The guesses worth making before an eigendecomposition, which costs a dozen of them.
const FEW_STRIDES: i32 = 2;
/// Where some multiplier is known to be large enough, these reach 1e90.
const MANY_STRIDES: i32 = 60;

impl Run {
    pub fn finish(mut self) -> Solution {
        let status = match self.decide() {
            Ok(status) => status,
            Err(Halt::Stop(stop)) => Status::Stopped(stop),
            Err(Halt::Breakdown) => Status::PrecisionLimit,
        };
        // A point that is infeasible by a rounding error may lie that much below the minimum.
        let bound = self.best.bound.min(self.best.objective);
        Solution { status, bound, factorisations: self.meter.count(), ..self.best }
    }

    fn decide(&mut self) -> Result<Status, Halt> {
        let Problem { lower, upper, .. } = self.problem;
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Ok(self.infeasible(false));
        }
        let extent = Extent::measure(self)?;
        if let (Some((_, flat)), true) = (&extent.convex, extent.room != Room::Ample) {
            return self.without_interior(extent.room, flat);
        }
        let strides = if extent.is_definite() { MANY_STRIDES } else { FEW_STRIDES };
        if let Some(multiplier) = guess(self, strides)? {
            return self.iterate_from(multiplier);
        }
        if self.is_between_planes() {
            let finding = between_planes(self)?;
            return self.conclude(finding, Case::Linear);
        }
        if !extent.is_definite()
            && let Some(space) = common_null_space(self)?
        {
            return self.with_null_space(&space, &extent);
        }
        self.search_interval(&extent)
    }

    fn without_interior(&mut self, room: Room, extremes: &Subspace) -> Result<Status, Halt> {
        let singular = !extremes.directions.is_empty();
        if room == Room::Missed {
            return Ok(self.infeasible(singular));
        }
        if room == Room::Thin {
            let start = guess(self, if singular { FEW_STRIDES } else { MANY_STRIDES })?;
            let status = start.map(|multiplier| iterate(self, multiplier)).transpose()?;
            if let Some(status) = status.filter(|&status| status == Status::Optimal || !singular) {
                return Ok(status);
            }
        }
        self.flattened = true;
        let finding = on_subspace(self, extremes)?;
        self.conclude(finding, Case::NoInterior)
    }

    fn with_null_space(&mut self, space: &Subspace, extent: &Extent) -> Result<Status, Halt> {
        (self.flattened, self.best.is_ill_posed) = (true, true);
        let objective = self.problem.objective.clone();
        if let Some(finding) = along_null_space(self, space)? {
            return self.conclude(finding, Case::CommonNullSpace);
        }
        let status = guess(self, FEW_STRIDES).and_then(|start| match start {
            Some(multiplier) => self.iterate_from(multiplier),
            None => self.search_interval(extent),
        });
        // Report the value of the caller's objective, not of the one that was curved.
        if let Some(Ok(value)) = self.best.x.as_ref().map(|x| objective.value(x)) {
            if status.as_ref().is_ok_and(|&status| status == Status::Optimal) {
                self.best.bound += value - self.best.objective;
            }
            self.best.objective = value;
        }
        status
    }

    /// With no common null space, finds the definite interval or draws the lesson of its absence.
    fn search_interval(&mut self, extent: &Extent) -> Result<Status, Halt> {
        self.doubtful |= extent.doubtful;
        let interval = match &extent.convex {
            None => search(self)?,
            Some((sign, _)) if !self.problem.allows(*sign) => Interval::Point(0.0),
            // A large multiplier serves if and only if the objective is definite where c is flat.
            Some((_, flat)) => {
                self.flattened |= !flat.directions.is_empty();
                let survey = self.survey(Blend::lagrangian(0.0), flat)?;
                if self.doubtful || (!survey.curves(-1.0) && survey.flat.directions.is_empty()) {
                    guess(self, MANY_STRIDES)?.map_or(Interval::Unknown, Interval::Contains)
                } else {
                    Interval::Empty
                }
            }
        };
        match interval {
            Interval::Contains(multiplier) => self.iterate_from(multiplier),
            Interval::Point(multiplier) => {
                let finding = at_multiplier(self, multiplier)?;
                let case = if self.flattened { Case::SinglePoint } else { Case::Indefinite };
                self.conclude(finding, case)
            }
            Interval::Empty => self.conclude(Finding::Unbounded, Case::Indefinite),
            Interval::Unknown => Ok(Status::PrecisionLimit),
        }
    }

    fn iterate_from(&mut self, multiplier: f64) -> Result<Status, Halt> {
        let status = iterate(self, multiplier)?;
        // No factor can show that a singular objective is convex, so a minimum of zero stalls.
        if status == Status::PrecisionLimit
            && let free @ Finding::Minimum { .. } = at_multiplier(self, 0.0)?
        {
            return self.conclude(free, Case::Interior);
        }
        Ok(status)
    }

    /// Turns a finding into a status, if a point bears it out.
    fn conclude(&mut self, finding: Finding, case: Case) -> Result<Status, Halt> {
        let (status, point, bound, multiplier) = match finding {
            _ if self.doubtful => return Ok(Status::PrecisionLimit),
            Finding::Unclear => return Ok(Status::PrecisionLimit),
            Finding::Unbounded => (Status::Unbounded, self.any_point()?, f64::NEG_INFINITY, None),
            Finding::Infimum { bound, multiplier } => {
                (Status::Unattained, self.any_point()?, bound, Some(multiplier))
            }
            Finding::Minimum { point, bound, multiplier } => {
                (Status::Optimal, point, bound, multiplier)
            }
        };
        let problem = &self.problem;
        let leeway = Subspace::point(problem, point.clone()).level_error(problem);
        let feasible = problem.violation(&point) <= problem.feasibility + leeway;
        if !(feasible && (leeway + point.objective.value.rounded()).is_finite()) {
            return Ok(Status::PrecisionLimit);
        }
        self.best.take(problem, &point, case);
        (self.best.bound, self.best.multiplier, self.best.is_ill_posed) =
            (bound, multiplier, self.flattened);
        Ok(status)
    }

    /// A feasible point, or else the nearest to one.
    fn any_point(&mut self) -> Result<Point, Halt> {
        let whole = Subspace::whole(&self.problem);
        if self.problem.is_feasible(&whole.origin) {
            return Ok(whole.origin);
        }
        let survey = Survey::new(&self.problem, Blend::constraint(1.0), &whole, &mut self.meter)?;
        Ok(survey.reach(&self.problem, 0.0, &whole.origin).unwrap_or(survey.flat.origin))
    }

    fn infeasible(&mut self, is_ill_posed: bool) -> Status {
        (self.best.bound, self.best.is_ill_posed) = (f64::INFINITY, is_ill_posed);
        self.best.case = Some(Case::NoInterior);
        Status::Infeasible
    }

    fn is_between_planes(&self) -> bool {
        let Problem { constraint, lower, upper, .. } = &self.problem;
        let vanish = |entries: &[f64]| entries.iter().all(|&entry| entry == 0.0);
        vanish(&constraint.row_sums) && !vanish(&constraint.gradient) && (upper - lower).is_finite()
    }
}
