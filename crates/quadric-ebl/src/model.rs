//! Quadratic models are searched in coordinates where their enclosure is the unit ball. There σ is
//! as small as it can be, whatever the model's units.

use quadric_core::Budget;
use quadric_ellipsoid::Ellipsoid;
use quadric_model::{Model, Options, Solution, SolveError, Solver, Status};
use quadric_region::{Findings, Halt, Region, memory};

use crate::search::{self, Client, Point};
use crate::{Bound, Ebl, Error, Problem};

/// A point that rounding has left outside a row is drawn towards the centre by these shares.
const RETREATS: [f64; 5] = [0.0, 1e-13, 1e-11, 1e-9, 1e-7];

impl<B: Bound> Solver for Ebl<B> {
    /// Refuses a model unless it is continuous, every row is convex and the constraints bound every
    /// variable, or if its dense matrices would pass the memory limit. The tree may fill the rest.
    fn solve(&self, model: &Model, options: &Options) -> Result<Solution, SolveError> {
        options.check()?;
        self.scope().check(model)?;
        let (budget, mut findings) = (options.limits().start(), Findings::default());
        let dense_bytes = memory::dense_form(model).saturating_add(self.bound.bytes(model));
        let searched = memory::spare(dense_bytes, &budget).and_then(|for_tree| {
            let region = Region::new(model, &budget, &mut findings)?;
            let known = findings.best.clone();
            Ok(self.search(model, region, known, options, &budget.with_memory(for_tree)))
        });
        let conclude = |halt| findings.conclude("EBL", model, Some(halt), options);
        let mut solution = match searched {
            Ok(Ok(found)) if found.status == Status::Infeasible => {
                let mut solution = conclude(Halt::infeasible(model))?;
                solution.nodes = found.nodes;
                solution
            }
            Ok(Ok(found)) => found,
            Ok(Err(Error::Solve(error))) => return Err(error),
            Ok(Err(error)) => conclude(Halt::failed(error))?,
            Err(halt) => conclude(halt)?,
        };
        solution.elapsed = budget.elapsed();
        Ok(solution)
    }
}

impl<B: Bound> Ebl<B> {
    fn search(
        &self,
        model: &Model,
        region: Region,
        known: Option<Point>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let Region { frame, objective, allowance, constraints, .. } = region;
        let ball = Ellipsoid::ball(&vec![0.0; constraints.size()], 1.0)?;
        let mut problem = Problem::enclosed(objective, constraints, ball)?;
        problem.allowance += allowance;
        let judge = |z: &[f64], _| {
            let mut findings = Findings::default();
            RETREATS.iter().any(|retreat| findings.offer(model, frame.point(z, 1.0 - retreat)));
            findings.best
        };
        let client = Client { judge: &judge, sign: model.sense().sign(), known };
        search::run(&problem, &self.bound, client, options, budget)
    }
}
