//! The generated functions, in the types of the convex solvers.

use quadric_convex::{Intersection, Quadratic};
use quadric_testgen::hager_phan::Function;

use crate::outcome::Outcome;

pub fn quadratic(function: &Function) -> Outcome<Quadratic> {
    Ok(Quadratic::new(&function.hessian, &function.gradient, function.constant)?)
}

pub fn intersection(size: usize, constraints: &[Function]) -> Outcome<Intersection> {
    constraints
        .iter()
        .try_fold(Intersection::new(size), |region, g| Ok(region.with(quadratic(g)?)?))
}
