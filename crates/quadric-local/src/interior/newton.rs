//! The optimality conditions of the elastic form, and Newton's step for them.

use quadric_linop::vector::add_scaled;

use super::elastic::Elastic;
use super::kkt::{Kkt, Structure};
use super::program::{Program, zero};
use super::scale::Scale;

/// Where large multipliers cancel, an imbalance is measured against this share of their terms.
const CANCELLATION: f64 = 0.01;

/// The conditions at an iterate. Each vector has an entry for every variable, extras included.
#[derive(Debug, Default)]
pub(super) struct Conditions {
    /// The gradient of the objective and the fines.
    cost: Vec<f64>,
    /// The same, with the rows' gradients times their multipliers.
    lagrangian: Vec<f64>,
    /// The sum of the sizes of the terms in that.
    sizes: Vec<f64>,
    /// The same, with the duals: what is zero at a solution.
    imbalance: Vec<f64>,
    /// The gradient of the barrier.
    repulsion: Vec<f64>,
    /// `Σ`, the primal-dual curvature of the barrier.
    stiffness: Vec<f64>,
}

/// A direction for the iterate.
#[derive(Debug, Default)]
pub(super) struct Step {
    pub variables: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl Conditions {
    /// Finds the gradients at the iterate.
    pub fn linearise(&mut self, program: &Program, form: &Elastic) {
        zero(&mut self.cost, form.point.variables.len());
        program
            .gradient(program.rows(), &form.jacobian)
            .for_each(|(i, slope)| self.cost[i] = slope);
        for (variable, extra) in form.extras().filter(|(_, extra)| extra.is_elastic) {
            self.cost[variable] = form.penalties[extra.row];
        }
        self.lagrangian.clone_from(&self.cost);
        self.sizes.clear();
        self.sizes.extend(self.cost.iter().map(|cost| cost.abs()));
        let mut add = |variable: usize, term: f64| {
            self.lagrangian[variable] += term;
            self.sizes[variable] += term.abs();
        };
        for (row, multiplier) in form.multipliers.iter().enumerate() {
            program.gradient(row, &form.jacobian).for_each(|(i, slope)| add(i, multiplier * slope));
        }
        form.extras().for_each(|(i, extra)| add(i, extra.sign * form.multipliers[extra.row]));
        self.imbalance.clone_from(&self.lagrangian);
        for (side, dual) in form.sides.iter().zip(&form.duals) {
            self.imbalance[side.variable] += side.sign * (form.barrier * side.damping - dual);
        }
    }

    /// How far the iterate is from solving the barrier problem, relative to the scale.
    pub fn error(&self, form: &Elastic, scale: &Scale) -> f64 {
        let point = &form.point;
        let extra_units = form.extras.iter().map(|extra| &scale.rows[extra.row]);
        let units = scale.units.iter().chain(extra_units);
        let dual =
            self.imbalance.iter().zip(&self.sizes).zip(units).map(|((imbalance, size), unit)| {
                imbalance.abs() * unit / (scale.objective + CANCELLATION * size * unit)
            });
        let primal = (point.residuals.iter().zip(&point.values.noise).zip(&scale.rows))
            .map(|((residual, noise), size)| (residual.abs() - noise) / size);
        let products = point.gaps.iter().zip(&form.duals).map(|(gap, dual)| gap * dual);
        let central =
            products.fold(0.0, |worst, product| (product - form.barrier).abs().max(worst));
        dual.chain(primal).fold(central / scale.objective, f64::max)
    }

    /// Forms Newton's matrix, from which the extras and the duals are eliminated.
    pub fn assemble(&mut self, structure: &Structure, form: &Elastic, kkt: &mut Kkt) {
        zero(&mut self.repulsion, self.cost.len());
        zero(&mut self.stiffness, self.cost.len());
        for ((side, gap), dual) in form.sides.iter().zip(&form.point.gaps).zip(&form.duals) {
            let nearness = gap.recip();
            self.repulsion[side.variable] += side.sign * form.barrier * (side.damping - nearness);
            self.stiffness[side.variable] += dual * nearness;
        }
        kkt.load_jacobian(structure, &form.jacobian);
        kkt.add_hessian(&structure.program, &form.multipliers);
        let (variables, rows) = kkt.diagonal.split_at_mut(form.bounds.len());
        variables
            .iter_mut()
            .zip(&self.stiffness)
            .for_each(|(entry, stiffness)| *entry += stiffness);
        form.extras().for_each(|(i, extra)| rows[extra.row] -= self.stiffness[i].recip());
    }

    /// Finds the step that would remove `residuals` if the rows were linear.
    pub fn solve(
        &self,
        structure: &Structure,
        form: &Elastic,
        residuals: &[f64],
        kkt: &mut Kkt,
        step: &mut Step,
    ) {
        let count = form.bounds.len();
        let force = |variable: usize| -self.lagrangian[variable] - self.repulsion[variable];
        kkt.target.clear();
        kkt.target.extend((0..count).map(force).chain(residuals.iter().map(|residual| -residual)));
        for (i, extra) in form.extras() {
            kkt.target[count + extra.row] -= extra.sign * force(i) / self.stiffness[i];
        }
        kkt.solve(structure);

        let (moves, changes) = kkt.solution.split_at(count);
        changes.clone_into(&mut step.multipliers);
        moves.clone_into(&mut step.variables);
        step.variables
            .extend(form.extras().map(|(i, extra)| {
                (force(i) - extra.sign * changes[extra.row]) / self.stiffness[i]
            }));
        // That quotient is all rounding for a slack far from its limits, so its row gives its move.
        for (slack, extra) in form.extras().filter(|(_, extra)| !extra.is_elastic) {
            if self.stiffness[slack] * kkt.compliance[extra.row] < 1.0 {
                let slopes = structure.program.gradient(extra.row, &form.jacobian);
                let rise: f64 = slopes.map(|(i, slope)| slope * moves[i]).sum();
                let elastics = (form.extras[slack - count..].iter().zip(&step.variables[slack..]))
                    .skip(1)
                    .take_while(|(other, _)| other.row == extra.row);
                let stretch: f64 = elastics.map(|(elastic, change)| elastic.sign * change).sum();
                step.variables[slack] = residuals[extra.row] + rise + stretch;
            }
        }
    }

    /// The rate at which the merit changes along `step`.
    pub fn slope(&self, step: &Step) -> f64 {
        let gradient = self.cost.iter().zip(&self.repulsion).map(|(cost, push)| cost + push);
        gradient.zip(&step.variables).map(|(slope, change)| slope * change).sum()
    }
}

impl Step {
    /// The longest length, up to 1, that takes no more than the share `reach` of any gap.
    pub fn longest(&self, form: &Elastic, reach: f64) -> f64 {
        let changes = form.sides.iter().map(|side| side.sign * self.variables[side.variable]);
        to_boundary(&form.point.gaps, changes, reach)
    }

    /// Moves the duals as far as `reach` lets them go, and the multipliers by `length`.
    pub fn move_duals(&self, form: &mut Elastic, length: f64, reach: f64, changes: &mut Vec<f64>) {
        changes.clear();
        changes.extend(form.sides.iter().zip(&form.point.gaps).zip(&form.duals).map(
            |((side, gap), dual)| {
                (form.barrier - dual * side.sign * self.variables[side.variable]) / gap - dual
            },
        ));
        let dual_length = to_boundary(&form.duals, changes.iter().copied(), reach);
        add_scaled(&mut form.duals, dual_length, changes);
        add_scaled(&mut form.multipliers, length, &self.multipliers);
    }
}

/// The fraction-to-the-boundary rule, for `values` that must stay positive.
fn to_boundary(values: &[f64], changes: impl Iterator<Item = f64>, reach: f64) -> f64 {
    values.iter().zip(changes).fold(1.0, |length, (value, change)| {
        if -change * length > reach * value { -reach * value / change } else { length }
    })
}
