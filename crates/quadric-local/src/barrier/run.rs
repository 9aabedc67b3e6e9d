//! What the phases of a run share, and what each hands on.

use quadric_linop::vector::add_scaled;

use super::point::Point;
use super::program::Program;
use crate::smooth::step::Stepper;
use crate::smooth::{Options, Status};

/// What the phases of a run share.
pub(super) struct Run<'a> {
    pub options: &'a Options,
    pub stepper: Stepper,
    pub iterations: u64,
}

/// Where a phase ended.
pub(super) struct Ending {
    pub status: Status,
    pub x: Vec<f64>,
    pub objective: Option<f64>,
    /// The multipliers of the bounds, and then of the rows, save those of equalities.
    pub multipliers: Vec<f64>,
    /// The gradient of the Lagrangian with those multipliers, which the equalities must cancel.
    pub gradient: Vec<f64>,
}

impl Ending {
    pub fn without_multipliers(status: Status, x: Vec<f64>) -> Self {
        Self { status, gradient: vec![0.0; x.len()], x, objective: None, multipliers: Vec::new() }
    }

    /// The end of a path over `program`, in its first `size` variables.
    pub fn new(
        status: Status,
        program: &Program,
        point: &Point,
        duals: &[f64],
        size: usize,
    ) -> Self {
        let origins = program.sides.iter().filter_map(|side| side.origin);
        let mut multipliers = vec![0.0; origins.max().map_or(0, |last| last + 1)];
        let mut gradient = point.gradient.clone();
        for (index, (side, &dual)) in program.sides.iter().zip(duals).enumerate() {
            add_scaled(&mut gradient, dual, point.normal(index));
            side.origin.into_iter().for_each(|origin| multipliers[origin] += side.weight * dual);
        }
        gradient.truncate(size);
        Self { status, x: point.x[..size].to_vec(), objective: None, multipliers, gradient }
    }
}
