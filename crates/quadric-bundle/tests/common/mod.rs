use quadric_bundle::{Ellipsoid, Options, Solution, minimise};
use quadric_testgen::nonsmooth::{Problem, max_of_quadratics};

/// From 1 to 8 variables and from 1 to 11 pieces.
pub fn random(seed: u64) -> Problem {
    max_of_quadratics(1 + seed as usize % 8, 1 + seed as usize % 11, seed).unwrap()
}

pub fn ball(problem: &Problem, radius: f64) -> Ellipsoid {
    Ellipsoid::ball(&problem.start, radius).unwrap()
}

pub fn solve(problem: &Problem, region: &Ellipsoid, options: &Options) -> Solution {
    minimise(&|x: &[f64], slope: &mut [f64]| problem.evaluate(x, slope), region, options).unwrap()
}

/// The bound is below the minimum, and the objective within `tolerance` of the bound.
#[track_caller]
pub fn assert_encloses(solution: &Solution, minimum: f64, tolerance: f64) {
    let (bound, objective) = (solution.bound.unwrap(), solution.objective);
    assert!(bound <= minimum, "{bound} is above {minimum}");
    assert!(objective - bound <= tolerance * (1.0 + objective.abs()), "{solution:?}");
}
