//! How one solver did on one convex program.

use std::time::Instant;

use quadric_convex::Solution;

pub struct Run {
    pub x: Vec<f64>,
    pub objective: Option<f64>,
    pub iterations: u64,
    pub seconds: f64,
}

impl Run {
    pub fn new(solution: Solution, started: Instant) -> Self {
        let Solution { x, objective, iterations, .. } = solution;
        Self { x, objective, iterations, seconds: started.elapsed().as_secs_f64() }
    }
}
