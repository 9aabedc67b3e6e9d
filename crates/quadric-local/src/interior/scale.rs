//! The sizes of the variables and the functions near a point.
//!
//! The model itself is never scaled. Each norm, penalty and regularisation is weighted by these
//! sizes instead, so they can follow the iterates, and a loose bound has no say in them.

use quadric_model::Interval;

use super::program::{Program, Values};

/// The sizes are measured again once a variable has grown or shrunk by this factor.
const DRIFT: f64 = 10.0;

#[derive(Debug, Default)]
pub(super) struct Scale {
    /// A large move of each variable; zero if it is fixed.
    pub units: Vec<f64>,
    /// The most that such a move of one variable, or of a pair, changes each row. A row that is
    /// violated by far more than that is sized by its violation.
    pub rows: Vec<f64>,
    /// The most that such a move changes the objective.
    pub objective: f64,
    /// The magnitude of each variable when these were measured.
    magnitudes: Vec<f64>,
    /// The least move of each variable that is large for some row.
    reach: Vec<f64>,
}

/// The size of a coordinate, taken to be at least 1 unless its bounds leave less room.
pub(super) fn magnitude(x: f64, bounds: Interval) -> f64 {
    x.abs().max(1.0).min(bounds.upper - bounds.lower)
}

impl Scale {
    pub fn measure(
        &mut self,
        program: &Program,
        bounds: &[Interval],
        x: &[f64],
        values: &Values,
        jacobian: &[f64],
    ) {
        self.magnitudes.clear();
        self.magnitudes.extend(x.iter().zip(bounds).map(|(&x, &bounds)| magnitude(x, bounds)));
        self.units.clone_from(&self.magnitudes);

        // A variable that only takes up the value of a row, as one that holds the objective does,
        // is as large as that row, however near zero it starts.
        self.reach.clear();
        self.reach.resize(bounds.len(), f64::INFINITY);
        for row in 0..program.rows() {
            let size = self.size(program, row, jacobian).max(program.excess(row, values).abs());
            for (i, slope) in program.gradient(row, jacobian) {
                self.reach[i] = self.reach[i].min(size / slope.abs());
            }
        }
        for (i, bounds) in bounds.iter().enumerate() {
            if !program.curved[i] && self.reach[i].is_finite() {
                self.units[i] = self.units[i].max(self.reach[i]).min(bounds.upper - bounds.lower);
            }
        }

        self.rows.clear();
        for row in 0..program.rows() {
            let violation = program.excess(row, values).abs();
            self.rows.push(self.size(program, row, jacobian).max(violation / DRIFT));
        }
        self.objective = self.size(program, program.rows(), jacobian);
    }

    fn size(&self, program: &Program, function: usize, jacobian: &[f64]) -> f64 {
        let slopes = program.gradient(function, jacobian).map(|(i, slope)| slope * self.units[i]);
        let bends = program.products_of(function).iter().map(|product| {
            product.coefficient
                * self.units[product.variables[0]]
                * self.units[product.variables[1]]
        });
        let size = slopes.chain(bends).fold(0.0, |size, term| term.abs().max(size));
        if size.is_normal() { size } else { 1.0 }
    }

    /// Whether `x` is too far from where the sizes were measured for them to hold.
    pub fn is_stale(&self, x: &[f64], bounds: &[Interval]) -> bool {
        x.iter().zip(bounds).zip(&self.magnitudes).any(|((&x, &bounds), &then)| {
            let now = magnitude(x, bounds);
            now > DRIFT * then || then > DRIFT * now
        })
    }
}
