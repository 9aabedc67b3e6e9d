//! The last touches to a point: onto the bounds that it has all but reached, and onto the rows.

use quadric_model::{Interval, Model};

use super::kkt::{Kkt, Structure};
use super::program::{FEASIBLE, Values};
use super::scale::{Scale, magnitude};

/// The distances from a bound, relative to the variable, within which snapping is tried in turn.
const SNAP_DISTANCES: [f64; 3] = [1e-6, 1e-9, 0.0];
/// Projections converge quadratically, if at all.
const MAX_PROJECTIONS: usize = 5;
/// A violation or a rounding error below this is not worth any more work.
const NEGLIGIBLE: f64 = 0.01 * FEASIBLE;
/// How much a row at its limit gives way, relatively. It allows for dependent and constant rows.
const LEAST_ROOM: f64 = 1e-12;

/// What a polish reads.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub model: &'a Model,
    pub structure: &'a Structure,
    pub bounds: &'a [Interval],
    pub scale: &'a Scale,
}

#[derive(Debug, Default)]
pub(super) struct Polish {
    x: Vec<f64>,
    values: Values,
    jacobian: Vec<f64>,
    /// The metric of a projection, in which a variable's unit is the room that it has.
    metric: Scale,
}

impl Polish {
    /// Improves `x` if that costs no feasibility, and no more than `allowance` of the objective.
    /// A point that is not yet feasible may give up any amount of the objective to become so.
    pub fn apply(&mut self, setting: Setting, allowance: f64, kkt: &mut Kkt, x: &mut Vec<f64>) {
        let objective = setting.structure.program.rows();
        self.x.clone_from(x);
        let violation = self.violation(setting);
        let allowance = if violation <= FEASIBLE { allowance } else { f64::INFINITY };
        let ceiling = self.values.levels[objective] + self.values.noise[objective] + allowance;
        for distance in SNAP_DISTANCES {
            self.x.clear();
            self.x.extend(
                x.iter().zip(setting.bounds).map(|(&x, &bounds)| snap(x, bounds, distance)),
            );
            let left = self.project(setting, kkt);
            let is_feasible_enough = left.is_finite() && left <= violation.max(FEASIBLE);
            if is_feasible_enough && self.values.levels[objective] <= ceiling {
                return x.clone_from(&self.x);
            }
        }
    }

    /// Takes Gauss-Newton steps towards the rows while they gain, and gives the violation left.
    fn project(&mut self, setting: Setting, kkt: &mut Kkt) -> f64 {
        let mut violation = self.violation(setting);
        for _ in 0..MAX_PROJECTIONS {
            if violation <= NEGLIGIBLE || self.step(setting, kkt).is_none() {
                break;
            }
            let previous = std::mem::replace(&mut violation, self.violation(setting));
            if violation > 0.5 * previous {
                break;
            }
        }
        violation
    }

    /// The violation as the model will judge it, which is in twice the working precision.
    fn violation(&mut self, Setting { model, structure, .. }: Setting) -> f64 {
        let program = &structure.program;
        program.evaluate(&self.x, &mut self.values);
        let Values { levels, noise } = &mut self.values;
        for ((level, noise), &origin) in levels.iter_mut().zip(noise).zip(&program.origins) {
            if *noise > NEGLIGIBLE {
                *level = model.rows()[origin].function().value(&self.x);
                *noise = noise.min(0.1 * Model::TOLERANCE);
            }
        }
        program.violation(&self.values)
    }

    /// The least move that meets the linearised rows. As in affine scaling (Dikin 1967), each
    /// variable and each row moves in proportion to its distance from its limits.
    fn step(&mut self, setting: Setting, kkt: &mut Kkt) -> Option<()> {
        let Setting { structure, bounds, scale, .. } = setting;
        let program = &structure.program;
        program.differentiate(&self.x, &mut self.jacobian);
        kkt.load_jacobian(structure, &self.jacobian);
        kkt.target.clear();
        self.metric.objective = 1.0;
        self.metric.units.clear();
        for (i, (&x, &bounds)) in self.x.iter().zip(bounds).enumerate() {
            let unit = room(x, bounds).min(scale.units[i]);
            self.metric.units.push(unit);
            kkt.diagonal[i] = unit.powi(-2);
            kkt.target.push(0.0);
        }
        for (row, &range) in program.ranges.iter().enumerate() {
            let room = room(self.values.levels[row], range).max(LEAST_ROOM * scale.rows[row]);
            kkt.diagonal[bounds.len() + row] = -room * room;
            kkt.target.push(-program.excess(row, &self.values));
        }
        kkt.factor(structure, &self.metric, 0.0)?;
        kkt.solve(structure);
        for ((x, change), bounds) in self.x.iter_mut().zip(&kkt.solution).zip(bounds) {
            *x = (*x + change).clamp(bounds.lower, bounds.upper);
        }
        Some(())
    }
}

fn room(value: f64, limits: Interval) -> f64 {
    (value - limits.lower).min(limits.upper - value).max(0.0)
}

fn snap(x: f64, bounds: Interval, distance: f64) -> f64 {
    let nearest = if x - bounds.lower <= bounds.upper - x { bounds.lower } else { bounds.upper };
    if (x - nearest).abs() <= distance * magnitude(x, bounds) { nearest } else { x }
}
