//! Checks a guess at a feasible half-line along which the objective falls without limit.

use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, dot, max_abs};
use quadric_model::{Interval, Model, Quadratic};

use crate::point::Point;
use crate::simplify::Simplified;

/// A rate this small beside the largest is rounding.
const NEGLIGIBLE_RATE: f64 = 1e-15;
/// The objective must fall by this share of the steepest slope that its gradient allows. A
/// direction that is off a flat valley by 1e-8 has a bend that passes for zero, and a slope of that
/// share of the steepest.
const LEAST_STEEPNESS: f64 = 1e-6;
/// And by this share of the terms, which is far more than their rounding.
const LEAST_FALL: f64 = 1e-11;
/// The slowest integer may move by up to this much in a step, and a rate this near to a whole number
/// is rounded to it.
const MAX_STEP: u32 = 1000;
const WHOLE_RATE: f64 = 1e-9;
/// How far to slide the start along the ray, past any stretch where a function first rises.
const SLIDES: [f64; 6] = [0.0, 1.0, 1e1, 1e2, 1e4, 1e6];

/// A feasible point, and the ray from it. The ray is missing if the way down is a parabola,
/// because an equality ties a variable to a quadratic.
pub type Witness = (Point, Option<Vec<f64>>);

/// Stops each variable that the ray can do without, so that what is left shows the cause.
pub fn thinned(
    problem: &Simplified,
    mut witness: Witness,
    mut direction: Vec<f64>,
    budget: &Budget,
) -> Witness {
    for index in (0..direction.len()).take_while(|_| budget.check().is_ok()) {
        let rate = std::mem::take(&mut direction[index]);
        let thinner = (rate != 0.0).then(|| confirm(problem, &witness.0.x, &direction)).flatten();
        match thinner.filter(|(_, ray)| ray.is_some()) {
            Some(thinner) => witness = thinner,
            None => direction[index] = rate,
        }
    }
    witness
}

/// A witness near `start`, if the simplified model has a ray along `direction`.
pub fn confirm(problem: &Simplified, start: &[f64], direction: &[f64]) -> Option<Witness> {
    let negligible = NEGLIGIBLE_RATE * max_abs(direction);
    let rates = direction.iter().map(|&rate| if rate.abs() < negligible { 0.0 } else { rate });
    let direction = in_whole_steps(problem, rates.collect())?;
    let witnesses = SLIDES.iter().filter_map(|&slide| {
        let mut x = start.to_vec();
        add_scaled(&mut x, slide, &direction);
        for (x, bounds) in x.iter_mut().zip(problem.model.bounds()) {
            *x = x.max(bounds.lower).min(bounds.upper);
        }
        let point =
            is_ray(&problem.model, &x, &direction).then(|| Point::checked(problem, x))??;
        let ray = completed_ray(problem, &point.x, direction.clone());
        Some((point, ray))
    });
    witnesses.min_by_key(|(_, ray)| ray.is_none())
}

/// A ray of the simplified model as one of the original, unless a folded variable bends it.
pub fn completed_ray(problem: &Simplified, x: &[f64], mut ray: Vec<f64>) -> Option<Vec<f64>> {
    problem.complete_direction(x, &mut ray);
    let largest = max_abs(&ray);
    ray.iter_mut().for_each(|rate| *rate /= largest);
    in_whole_steps(problem, ray).filter(|ray| is_ray(problem.original, x, ray))
}

/// A multiple of `direction` that moves each integer by a whole number.
fn in_whole_steps(problem: &Simplified, mut direction: Vec<f64>) -> Option<Vec<f64>> {
    let moves = |&i: &usize| problem.is_integer(i) && direction[i] != 0.0;
    let integers: Vec<usize> = (0..direction.len()).filter(moves).collect();
    let Some(slowest) = integers.iter().map(|&i| direction[i].abs()).reduce(f64::min) else {
        return Some(direction);
    };
    let is_whole = |rate: f64| (rate - rate.round()).abs() <= WHOLE_RATE * rate.abs().min(1e3);
    let factor = (1..=MAX_STEP)
        .map(|step| f64::from(step) / slowest)
        .find(|factor| integers.iter().all(|&i| is_whole(factor * direction[i])))?;
    direction.iter_mut().for_each(|rate| *rate *= factor);
    integers.into_iter().for_each(|i| direction[i] = direction[i].round());
    Some(direction)
}

/// Whether no constraint gets any tighter from `x` along `direction`, and the objective falls.
fn is_ray(model: &Model, x: &[f64], direction: &[f64]) -> bool {
    let allows = |range: Interval, never_rises: &dyn Fn(f64) -> bool| {
        (range.upper.is_infinite() || never_rises(1.0))
            && (range.lower.is_infinite() || never_rises(-1.0))
    };
    let trend =
        |function: &Quadratic, sign: f64| Trend::new(&(sign * function.clone()), x, direction);
    model
        .bounds()
        .iter()
        .zip(direction)
        .all(|(&bounds, rate)| allows(bounds, &|sign| sign * rate <= 0.0))
        && trend(model.objective(), model.sense().sign()).falls()
        && model
            .rows()
            .iter()
            .all(|row| allows(row.range(), &|sign| trend(row.function(), sign).never_rises()))
}

/// `slope · t + bend · t²`: the change of a function along a ray, with the sizes of the terms.
struct Trend {
    slope: f64,
    slope_terms: f64,
    /// The slope that the gradient could give, were its entries not to cancel.
    steepest: f64,
    bend: f64,
    bend_terms: f64,
}

impl Trend {
    fn new(function: &Quadratic, x: &[f64], d: &[f64]) -> Self {
        let gradient = function.gradient(x);
        let mut products = Quadratic::default();
        let mut slope_terms: f64 = function.linear().map(|(i, a)| (a * d[i]).abs()).sum();
        let mut bend_terms = 0.0;
        for (i, j, a) in function.products() {
            products.add_product(i, j, a);
            slope_terms += (a * x[i] * d[j]).abs() + (a * d[i] * x[j]).abs();
            bend_terms += (a * d[i] * d[j]).abs();
        }
        let steepest = gradient.iter().zip(d).map(|(slope, d)| (slope * d).abs()).sum();
        Self {
            slope: dot(&gradient, d),
            slope_terms,
            steepest,
            bend: products.value(d),
            bend_terms,
        }
    }

    /// To within the rounding of the coefficients and of the direction.
    fn never_rises(&self) -> bool {
        self.bend <= 2.0 * f64::EPSILON * self.bend_terms
            && self.slope <= 32.0 * f64::EPSILON * self.slope_terms
    }

    fn falls(&self) -> bool {
        let steep = self.slope < -LEAST_STEEPNESS * self.steepest
            && self.slope < -LEAST_FALL * self.slope_terms;
        self.never_rises() && (steep || self.bend < -LEAST_FALL * self.bend_terms)
    }
}
