//! The first iterate.

use std::ops::RangeInclusive;

use quadric_model::Interval;

use super::elastic::{Elastic, Extra, Side};
use super::program::{INFINITE, Program, without_huge_limits, zero};
use super::scale::{Scale, magnitude};

/// Bounds this close, relative to their size, leave no room for a barrier, and fix their variable.
const NO_ROOM: f64 = 1e-13;
/// The start is moved off each limit by at most this share of its magnitude.
const MAX_PUSH: f64 = 0.1;
/// Its multiples, less their whole parts, never repeat and are evenly spread.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
/// Above most multipliers, relative to the scale, yet not so high that the rows are walls at once.
const FIRST_PRICE: f64 = 10.0;
/// The barrier stops pushing a variable at about its first gap divided by this.
const DAMPING: f64 = 1e-3;
/// A first barrier beyond these would change nothing but the rounding.
const BARRIERS: RangeInclusive<f64> = 1e-12..=1e6;

impl Elastic {
    /// Sets up the form at `start`, moved inside `bounds`, with every gap and dual in balance.
    pub fn start(
        &mut self,
        program: &Program,
        start: &[f64],
        bounds: &[Interval],
        barrier: f64,
        scale: &mut Scale,
    ) {
        let barrier = barrier.clamp(*BARRIERS.start(), *BARRIERS.end());
        let push = barrier.min(MAX_PUSH);
        self.bounds.clear();
        self.sides.clear();
        self.extras.clear();
        self.point.variables.clear();
        self.point.gaps.clear();
        for (index, (&x, &bounds)) in start.iter().zip(bounds).enumerate() {
            let x = x.clamp(-INFINITE, INFINITE).clamp(bounds.lower, bounds.upper);
            let bounds = without_huge_limits(bounds);
            if bounds.upper - bounds.lower <= NO_ROOM * x.abs().max(NO_ROOM) {
                self.bounds.push(x.into());
                self.point.variables.push(x);
                continue;
            }
            // Newton's method keeps any symmetry of its start, so each variable is moved differently.
            let jitter = ((index * index + 1) as f64 * GOLDEN_RATIO).fract();
            let unit = magnitude(x, bounds);
            self.bounds.push(bounds);
            let nudged = x + 0.5 * push * unit * (jitter - 0.5);
            self.add_variable(nudged, bounds, unit, push * (1.0 - 0.5 * jitter));
        }
        program.evaluate(&self.point.variables, &mut self.point.values);
        program.differentiate(&self.point.variables, &mut self.jacobian);
        scale.measure(program, &self.bounds, self.x(), &self.point.values, &self.jacobian);

        self.barrier = barrier * scale.objective;
        self.price = FIRST_PRICE;
        self.penalties.clear();
        self.penalties.extend(scale.rows.iter().map(|size| FIRST_PRICE * scale.objective / size));
        zero(&mut self.multipliers, program.rows());
        for (row, &size) in scale.rows.iter().enumerate() {
            self.add_extras(row, program.ranges[row], size, push);
        }
        self.duals.clear();
        self.duals.extend(self.point.gaps.iter().map(|gap| self.barrier / gap));
        self.refresh(program);
    }

    fn add_extras(&mut self, row: usize, range: Interval, size: f64, push: f64) {
        if range.lower < range.upper {
            self.extras.push(Extra { row, sign: -1.0, is_elastic: false, side: self.sides.len() });
            let unit = size.min(range.upper - range.lower);
            self.add_variable(self.point.values.levels[row], range, unit, push);
        }
        for (limit, sign) in [(range.upper, -1.0), (range.lower, 1.0)] {
            if limit.is_finite() {
                self.extras.push(Extra { row, sign, is_elastic: true, side: self.sides.len() });
                self.add_variable(self.barrier / self.penalties[row], (0.0..).into(), size, 0.0);
            }
        }
    }

    /// Adds a variable near `value`, at least `push` units inside its limits.
    fn add_variable(&mut self, value: f64, limits: Interval, unit: f64, push: f64) {
        let margin = push * unit;
        let value = value.max(limits.lower + margin).min(limits.upper - margin);
        for (limit, sign) in [(limits.lower, 1.0), (limits.upper, -1.0)] {
            if limit.is_finite() {
                let gap = (sign * (value - limit)).max(margin);
                let damping = DAMPING / gap.max(unit);
                self.sides.push(Side {
                    variable: self.point.variables.len(),
                    sign,
                    limit,
                    damping,
                });
                self.point.gaps.push(gap);
            }
        }
        self.point.variables.push(value);
    }
}
