//! When a solver has finished, and what is kept of its run.

use quadric_linop::vector::norm;

/// Fortin's test (2.76): `‖∇f‖ ≤ TOLERANCE · (1 + |f|)`.
pub const TOLERANCE: f64 = 1e-5;

/// How one solver did on one function.
pub struct Run {
    pub x: Vec<f64>,
    pub iterations: u64,
    pub seconds: f64,
    /// Why it ended early, if it did.
    pub failure: Option<String>,
}

pub fn is_stationary(value: f64, gradient: &[f64]) -> bool {
    norm(gradient) <= TOLERANCE * (1.0 + value.abs())
}
