//! Steps that lower a quadratic model within a ball.

use quadric_core::{Budget, Fault, Stop};
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, divide, dot, norm, scale};
use quadric_trs::{Matrix, Method, Solution, Subproblem};

use super::{Hessian, Options, Status};

/// Up to this size an exact step costs about what a rough one does.
const SMALL: usize = 32;
/// Rounding delays conjugate gradients, so they get up to this many times `n` products.
const DELAY: usize = 20;
/// But a sparse matrix gets no more than about what the factors of one subproblem may cost.
const SPARSE_TRIAL: usize = 10_000;
/// The products that the difference-of-convex algorithm gets for one step, as in Fortin (2004).
const DCA_PRODUCTS: u64 = 5000;
/// It starts on the boundary and comes in slowly, so its ball is at most this many times its last step.
const DCA_REACH: f64 = 10.0;

/// A step, with the two terms of the model's change along it: `g's` and `½s'Hs`.
pub(crate) struct Step {
    pub x: Vec<f64>,
    pub slope: f64,
    pub bend: f64,
}

impl Step {
    fn new(x: Vec<f64>, change: f64, gradient: &[f64]) -> Self {
        let slope = dot(gradient, &x);
        Self { x, slope, bend: change - slope }
    }

    /// The fall in the model at this `share` of the step.
    pub fn promise(&self, share: f64) -> f64 {
        -share * (self.slope + share * self.bend)
    }
}

/// How well a step must solve its subproblem.
#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    Exact,
    /// The residual may be this share of the gradient.
    Rough(f64),
}

/// The model `g's + ½s'Hs` at one point, kept while the radius shrinks.
pub(crate) struct Model<'a> {
    pub(super) hessian: &'a Hessian<'a>,
    gradient: &'a [f64],
    accuracy: Accuracy,
    subproblem: Option<Subproblem<'a>>,
    /// The way out of a saddle point.
    pub(super) escape: Option<Vec<f64>>,
}

impl<'a> Model<'a> {
    pub fn new(hessian: &'a Hessian<'a>, gradient: &'a [f64], accuracy: Accuracy) -> Self {
        Self { hessian, gradient, accuracy, subproblem: None, escape: None }
    }
}

/// Solves the subproblems of one run, and counts their work.
pub(crate) struct Stepper {
    method: Method,
    seed: u64,
    /// The largest radius that the method is given.
    reach: f64,
    pub budget: Budget,
    pub products: u64,
    pub factorisations: u64,
}

impl Stepper {
    pub fn new(options: &Options) -> Self {
        let (method, seed, budget) = (options.method, options.seed, options.limits.start());
        Self { method, seed, reach: f64::INFINITY, budget, products: 0, factorisations: 0 }
    }

    /// A step within `radius` that does about as well as steepest descent on the model, or better.
    pub fn step(&mut self, model: &mut Model, radius: f64) -> Result<Step, Status> {
        if let Some(direction) = &model.escape {
            return Ok(self.along(model, direction.clone(), radius));
        } else if norm(model.gradient) == 0.0 {
            return Ok(Step::new(model.gradient.to_vec(), 0.0, model.gradient));
        }
        let (Method::Auto, Accuracy::Rough(share)) = (self.method, model.accuracy) else {
            let step = self.by_subproblem(model, radius.min(self.reach))?.0;
            if self.method == Method::Dca && norm(&step.x) > 0.0 {
                self.reach = DCA_REACH * norm(&step.x);
            }
            return Ok(step);
        };
        let size = model.gradient.len();
        if size > SMALL && model.subproblem.is_none() {
            let allowance = match model.hessian {
                Hessian::Dense(_) => size,
                Hessian::Sparse(_) => SPARSE_TRIAL.min(DELAY * size),
                Hessian::Products(_) => DELAY * size,
            };
            let (step, is_finished) = self.truncated(model, radius, share, allowance)?;
            if is_finished || matches!(model.hessian, Hessian::Products(_)) {
                return Ok(step);
            }
        }
        let (step, method) = self.by_subproblem(model, radius)?;
        // A Hessian that was worth factoring once is taken to stay so.
        if method == Method::MoreSorensen {
            self.method = method;
        }
        Ok(step)
    }

    /// The step of `quadric-trs`, and the method that found it.
    fn by_subproblem(&mut self, model: &mut Model, radius: f64) -> Result<(Step, Method), Status> {
        let subproblem = match &mut model.subproblem {
            Some(subproblem) => subproblem,
            // GLTR needs no entries, and checking them costs more than a few products.
            empty if self.method == Method::Gltr => {
                empty.insert(Subproblem::new(Matrix::operator(model.hessian), model.gradient)?)
            }
            empty => empty.insert(Subproblem::new(model.hessian.matrix(), model.gradient)?),
        };
        let mut options = quadric_trs::Options::default().with_method(self.method);
        if let Accuracy::Rough(share) = model.accuracy {
            // The residual may be ten tolerances.
            options = options.with_tolerance(0.1 * share);
        }
        let allowance = if self.method == Method::Dca { DCA_PRODUCTS } else { u64::MAX };
        let found = self.solve(subproblem, radius, options, allowance)?;
        let step = Step::new(found.x, found.objective, model.gradient);
        if found.status != quadric_trs::Status::Optimal || step.promise(1.0) <= 0.0 {
            let steepest = self.along(model, model.gradient.to_vec(), radius);
            if steepest.promise(1.0) > step.promise(1.0) {
                return Ok((steepest, found.method));
            }
        }
        Ok((step, found.method))
    }

    /// Conjugate gradients, cut off at the boundary (Toint 1981, Steihaug 1983). The flag is false
    /// if the `allowance` of products ended them first.
    fn truncated(
        &mut self,
        model: &Model,
        radius: f64,
        share: f64,
        allowance: usize,
    ) -> Result<(Step, bool), Status> {
        // The direction has length 1, so that no square leaves the range of doubles.
        let (mut residual, first) = (model.gradient.to_vec(), norm(model.gradient));
        let (mut x, mut image) = (vec![0.0; residual.len()], residual.clone());
        let (mut direction, mut left, mut stretch) = (residual.clone(), first, first);
        divide(&mut direction, -first);
        let (mut change, mut is_finished) = (0.0, false);
        for _ in 0..allowance {
            self.budget.check().map_err(Status::Stopped)?;
            model.hessian.apply(&direction, &mut image);
            self.products += 1;
            let (descent, curvature) = (left * (left / stretch), dot(&direction, &image));
            if !curvature.is_finite() {
                return Err(Status::Failed(Fault::NotFinite));
            }
            let (along, out) = (dot(&x, &direction) / radius, norm(&x) / radius);
            let edge = radius * ((along * along + (1.0 - out * out).max(0.0)).sqrt() - along);
            let is_inside = curvature * edge > descent;
            let length = if is_inside { descent / curvature } else { edge };
            add_scaled(&mut x, length, &direction);
            add_scaled(&mut residual, length, &image);
            change += length * (0.5 * length * curvature - descent);
            let before = std::mem::replace(&mut left, norm(&residual));
            is_finished = !is_inside || left <= share * first;
            if is_finished {
                break;
            }
            scale(&mut direction, stretch * (left / before).powi(2));
            add_scaled(&mut direction, -1.0, &residual);
            stretch = norm(&direction);
            divide(&mut direction, stretch);
        }
        Ok((Step::new(x, change, model.gradient), is_finished))
    }

    /// The model's minimiser on the line of `direction`.
    fn along(&mut self, model: &Model, mut direction: Vec<f64>, radius: f64) -> Step {
        let length = norm(&direction).copysign(-dot(&direction, model.gradient));
        divide(&mut direction, length);
        let mut image = direction.clone();
        model.hessian.apply(&direction, &mut image);
        self.products += 1;
        let (slope, curvature) = (dot(&direction, model.gradient), dot(&direction, &image));
        let length = if curvature * radius > -slope { -slope / curvature } else { radius };
        scale(&mut direction, length);
        Step { x: direction, slope: slope * length, bend: 0.5 * curvature * length * length }
    }

    pub(super) fn solve(
        &mut self,
        subproblem: &mut Subproblem,
        radius: f64,
        options: quadric_trs::Options,
        allowance: u64,
    ) -> Result<Solution, Status> {
        let limits = self.budget.remaining(0).with_steps(allowance);
        let found = subproblem.solve(radius, &options.with_seed(self.seed).with_limits(limits))?;
        self.products += found.work.products;
        self.factorisations += found.work.factorisations;
        match found.status {
            quadric_trs::Status::Stopped(stop) if stop != Stop::StepLimit => {
                Err(Status::Stopped(stop))
            }
            _ => Ok(found),
        }
    }
}
