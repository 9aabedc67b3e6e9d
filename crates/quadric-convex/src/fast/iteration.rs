//! The iteration of the quadratic form, from a feasible point.

use ndarray::{aview_mut1, s};
use quadric_factor::multiply;
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, norm};

use super::basis::Basis;
use crate::balls::{Balls, Diagonal, Dual, NOISE};
use crate::phase_one::Goal;
use crate::rows::Rows;
use crate::run::{Watch, reach, sensitivity};
use crate::{Error, Intersection, Quadratic, Solution, Status};

/// A flat objective is given just enough curvature to keep a step within this many times the size
/// of `x`. It makes the dual smooth, and as a proximal term it does not move the solution.
const LONGEST_STEP: f64 = 1e6;
/// Eigenvalues below this share of the largest would make the dual's Hessian singular.
const LEAST_EIGENVALUE: f64 = 1e-10;
/// A ball's curvature falls by at most this factor at a time. Too flat a ball wastes a step.
const FLATTENING: f64 = 0.25;

/// A finite side of the box, as the constraint `sign · (x[variable] − level) ≤ 0`.
#[derive(Clone, Copy, Debug)]
struct Side {
    variable: usize,
    sign: f64,
    level: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Iteration {
    pub objective: Quadratic,
    pub region: Intersection,
    basis: Basis,
    sides: Vec<Side>,
    /// In the new variables: one for each constraint, and then one for each side.
    balls: Balls,
    dual: Dual,
    x: Vec<f64>,
    /// The size of `x` in the new variables.
    length: f64,
    value: f64,
    /// The objective's gradient, in the old variables and in the new.
    slope: Vec<f64>,
    pulled: Vec<f64>,
    /// The constraints' values, and their gradients in the old variables.
    values: Vec<f64>,
    slopes: Rows,
    /// The step in the old variables, and each constraint's Hessian times it.
    step: Vec<f64>,
    images: Rows,
    diagonal: Vec<f64>,
    scratch: Vec<f64>,
}

impl Iteration {
    pub fn new(objective: Quadratic, region: Intersection) -> Result<Self, Error> {
        let (size, count) = (region.size(), region.constraints.len());
        let basis = Basis::new(&objective, &region.constraints)?;
        let levels = [(-1.0, region.bounds.lower()), (1.0, region.bounds.upper())];
        let sides: Vec<Side> = (0..size)
            .flat_map(|i| levels.map(|(sign, level)| Side { variable: i, sign, level: level[i] }))
            .filter(|side| side.level.is_finite())
            .collect();
        let mut balls = Balls::new(count + sides.len(), size);
        for (index, side) in sides.iter().enumerate() {
            let mut normal = aview_mut1(balls.normals.row_mut(count + index));
            normal.scaled_add(side.sign, &basis.vectors.row(side.variable));
        }
        // These would be exact if all the Hessians were multiples of one another.
        let curved = region.constraints.iter().filter(|g| g.hessian.is_some()).count().max(1);
        for (curvature, constraint) in balls.curvatures.iter_mut().zip(&region.constraints) {
            *curvature = constraint.trace() / curved as f64;
        }
        let vector = || vec![0.0; size];
        Ok(Self {
            dual: Dual::new(count + sides.len(), size),
            x: vector(),
            length: 0.0,
            value: 0.0,
            slope: vector(),
            pulled: vector(),
            values: vec![0.0; count],
            slopes: Rows::zeros(count, size),
            step: vector(),
            images: Rows::zeros(count, size),
            diagonal: vector(),
            scratch: vector(),
            objective,
            region,
            basis,
            sides,
            balls,
        })
    }

    pub fn run(&mut self, start: &[f64], goal: Goal, watch: &mut Watch) -> Solution {
        self.start_at(start);
        watch.restart();
        let mut residual = f64::INFINITY;
        let status = self.iterate(goal, watch, &mut residual).err().unwrap_or(Status::Converged);
        let multipliers = self.dual.point.multipliers[..self.values.len()].to_vec();
        if status != Status::Converged {
            self.dual.point.multipliers.fill(0.0);
        }
        let (x, objective) = (self.x.clone(), Some(self.value));
        Solution { status, x, objective, multipliers, residual, iterations: watch.iterations }
    }

    fn iterate(&mut self, goal: Goal, watch: &mut Watch, residual: &mut f64) -> Result<(), Status> {
        while !goal.is_met_by(self.value) {
            self.fit_balls()?;
            self.solve_subproblem()?;
            *residual = self.residual();
            if *residual <= goal.tolerance() {
                break;
            }
            watch.allow(self.value, *residual, norm(&self.x))?;
            let length = self.longest_feasible_step().min(self.longest_useful_step(goal));
            self.advance(length)?;
        }
        Ok(())
    }

    fn start_at(&mut self, start: &[f64]) {
        self.x.copy_from_slice(start);
        self.length = self.basis.length(start, &mut self.scratch);
        self.value = self.objective.at(start, &mut self.slope);
        for (index, constraint) in self.region.constraints.iter().enumerate() {
            self.values[index] = constraint.at(start, self.slopes.row_mut(index));
        }
    }

    fn fit_balls(&mut self) -> Result<(), Error> {
        let count = self.values.len();
        let mut normals = self.balls.normals.view_mut()?.slice_move(s![..count, ..]);
        multiply(&mut normals, &self.slopes.view()?, &self.basis.vectors)?;
        let sides = self.sides.iter().map(|side| side.sign * (self.x[side.variable] - side.level));
        let values = self.values.iter().copied().chain(sides);
        self.balls.slacks.iter_mut().zip(values).for_each(|(slack, g)| *slack = (-g).max(0.0));
        Ok(())
    }

    fn solve_subproblem(&mut self) -> Result<(), Error> {
        self.basis.pull(&self.slope, &mut self.pulled);
        let length = if self.length > 0.0 { self.length } else { 1.0 };
        let floor = (norm(&self.pulled) / (LONGEST_STEP * length))
            .max(LEAST_EIGENVALUE * self.largest_eigenvalue())
            .max(f64::MIN_POSITIVE.sqrt());
        for (entry, value) in self.diagonal.iter_mut().zip(&self.basis.values) {
            *entry = value.max(floor);
        }
        let resolution = 0.25 * NOISE * self.length;
        self.dual.solve(&self.balls, &self.pulled, &mut Diagonal(&self.diagonal), resolution)
    }

    fn largest_eigenvalue(&self) -> f64 {
        self.basis.values.last().map_or(0.0, |value| value.max(0.0))
    }

    fn residual(&mut self) -> f64 {
        self.basis.pull(&self.objective.gradient, &mut self.scratch);
        let terms = norm(&self.pulled).max(norm(&self.scratch));
        let multipliers = &self.dual.point.multipliers;
        self.scratch.copy_from_slice(&self.pulled);
        self.balls.add_normals(&mut self.scratch, multipliers);
        // Rounding `x` leaves this much gradient even at a free minimum.
        let noise = NOISE * self.largest_eigenvalue() * self.length;
        let stationarity = (norm(&self.scratch) - noise).max(0.0);
        let gap = dot(multipliers, &self.balls.slacks);
        let relative = |error: f64, size: f64| if error == 0.0 { 0.0 } else { error / size };
        match (relative(stationarity, terms), relative(gap, terms * self.length)) {
            _ if (gap + norm(&self.scratch)).is_nan() => f64::INFINITY,
            (stationarity, gap) => stationarity.max(gap),
        }
    }

    /// The paper's τ. It also resizes each ball to its constraint's curvature along the step.
    fn longest_feasible_step(&mut self) -> f64 {
        let step = &self.dual.point.step;
        self.basis.vectors.apply(step, &mut self.step);
        let square = dot(step, step);
        let mut longest = 1.0_f64;
        for index in 0..self.balls.slacks.len() {
            let mut curvature = 0.0;
            if let Some(Quadratic { hessian: Some(hessian), .. }) =
                self.region.constraints.get(index)
            {
                let image = self.images.row_mut(index);
                hessian.apply(&self.step, image);
                curvature = dot(image, &self.step);
                let ball = &mut self.balls.curvatures[index];
                if (curvature / square).is_finite() {
                    *ball = (curvature / square).max(FLATTENING * *ball);
                }
            }
            // Without room for rounding, a point on the boundary could not move along it, and
            // half the digits would be lost.
            let normal = self.balls.normal(index);
            let noise = NOISE * norm(normal);
            let room = self.balls.slacks[index] * (1.0 + NOISE) + noise * self.length;
            let slope = dot(normal, step) - 2.0 * noise * square.sqrt();
            longest = longest.min(reach(room, slope, curvature));
        }
        longest
    }

    /// Phase one stops a little inside, since the subproblem's minimiser may be very far away.
    fn longest_useful_step(&self, goal: Goal) -> f64 {
        let descent = -dot(&self.slope, &self.step);
        let wanted = self.value + NOISE * sensitivity(&self.slope, &self.x);
        if goal == Goal::Negative && descent > 0.0 { 2.0 * wanted / descent } else { 1.0 }
    }

    fn advance(&mut self, length: f64) -> Result<(), Status> {
        if !(length * norm(&self.step)).is_finite() {
            return Err(Status::Stalled);
        }
        for (index, value) in self.values.iter_mut().enumerate() {
            let slope = self.slopes.row_mut(index);
            let before = dot(slope, &self.step);
            add_scaled(slope, length, self.images.row(index));
            *value += 0.5 * length * (before + dot(slope, &self.step));
        }
        add_scaled(&mut self.x, length, &self.step);
        self.region.bounds.clamp(&mut self.x);
        // The move counts too, or a solution at zero would have no size to be measured against.
        let moved = length * norm(&self.dual.point.step);
        self.length =
            self.basis.length(&self.x, &mut self.scratch).max(moved).max(0.5 * self.length);
        self.value = self.objective.at(&self.x, &mut self.slope);
        Ok(())
    }
}
