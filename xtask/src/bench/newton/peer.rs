//! `argmin`'s trust region with Steihaug's steps, on the same functions and sparse Hessians.
//!
//! It is spared what its interface would cost: a value and a gradient at one point take one call,
//! and its copies of a Hessian share their entries.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use argmin::core::{CostFunction, Error, Gradient, Hessian, IterState, Solver, State};
use argmin::solver::trustregion::{Steihaug, TrustRegion};
use argmin_math::ArgminDot;
use quadric_linop::Operator;
use quadric_testgen::smooth::Problem;

use super::run::{Run, TOLERANCE, is_stationary};
use crate::outcome::Outcome;

/// The tuned setting lifts the cap on the radius, and loosens the tolerance of the steps. It can
/// be no looser, since a gradient below it gets no step at all.
const TUNED_RADIUS: f64 = 1e10;
const TUNED_RESIDUAL: f64 = TOLERANCE;

type Vector = Vec<f64>;

struct Function<'a> {
    problem: &'a Problem,
    /// The last point whose value was asked for, and the gradient there.
    last: RefCell<(Vector, Vector)>,
}

#[derive(Clone)]
struct Shared(Rc<dyn Operator<f64>>);

impl ArgminDot<Vector, Vector> for Shared {
    fn dot(&self, x: &Vector) -> Vector {
        let mut image = vec![0.0; x.len()];
        self.0.apply(x, &mut image);
        image
    }
}

impl CostFunction for Function<'_> {
    type Param = Vector;
    type Output = f64;

    fn cost(&self, x: &Vector) -> Result<f64, Error> {
        let (point, gradient) = &mut *self.last.borrow_mut();
        point.clone_from(x);
        Ok(self.problem.evaluate(x, gradient))
    }
}

impl Gradient for Function<'_> {
    type Param = Vector;
    type Gradient = Vector;

    fn gradient(&self, x: &Vector) -> Result<Vector, Error> {
        if self.last.borrow().0 != *x {
            self.cost(x)?;
        }
        Ok(self.last.borrow().1.clone())
    }
}

impl Hessian for Function<'_> {
    type Param = Vector;
    type Hessian = Shared;

    fn hessian(&self, x: &Vector) -> Result<Shared, Error> {
        Ok(Shared(Rc::new(self.problem.hessian(x))))
    }
}

/// Drives the solver step by step, since it has no stopping test of its own.
pub fn solve(problem: &Problem, is_tuned: bool, limit: Duration) -> Outcome<Run> {
    let (began, size) = (Instant::now(), problem.start.len());
    // Without a cap, one step could outlast the time limit.
    let steps = Steihaug::new().with_max_iters(100 * size as u64);
    let mut solver = match is_tuned {
        true => {
            TrustRegion::new(steps.with_epsilon(TUNED_RESIDUAL)?).with_max_radius(TUNED_RADIUS)?
        }
        false => TrustRegion::new(steps),
    };
    let last = RefCell::new((Vec::new(), vec![0.0; size]));
    let mut function = argmin::core::Problem::new(Function { problem, last });
    let mut state = solver.init(&mut function, IterState::new().param(problem.start.clone()))?.0;
    let (mut iterations, mut failure) = (0, None);
    while !state.get_gradient().is_some_and(|gradient| is_stationary(state.get_cost(), gradient)) {
        if began.elapsed() >= limit {
            failure = Some("TimeLimit".into());
            break;
        }
        state = solver.next_iter(&mut function, state)?.0;
        iterations += 1;
    }
    let x = state.take_param().ok_or("argmin returned no point")?;
    Ok(Run { x, iterations, seconds: began.elapsed().as_secs_f64(), failure })
}
