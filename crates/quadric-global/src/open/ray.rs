//! A feasible half-line along which the objective falls without limit.
//!
//! Minimisers over growing balls suggest a direction; it is cleaned, and then checked against the
//! model's own coefficients, so the search may be as rough as it likes.

use ndarray::{Array2, Axis, s};
use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, dot, max_abs, norm, scale};
use quadric_local::descent::Descent;
use quadric_model::{DenseProgram, Interval, Model, Quadratic};
use rand_chacha::ChaCha8Rng;

use crate::dense::{curvature, size, times};
use crate::halt::Halt;
use crate::points::{Point, normal};
use crate::presolve::{Reduced, Simplified};

const RADII: [f64; 4] = [1e1, 1e3, 1e5, 1e7];
const ATTEMPTS: usize = 6;
/// In a guessed direction of length 1, anything smaller is taken to be zero.
const GUESS_ERROR: f64 = 1e-4;
/// How far to slide the start along the ray, past any stretch where a function first rises.
const SLIDES: [f64; 6] = [0.0, 1.0, 1e1, 1e2, 1e4, 1e6];

/// A feasible point, and the ray from it. The ray is missing if the way down is a parabola,
/// because an equality ties a variable to a quadratic.
type Witness = (Point, Option<Vec<f64>>);

pub(crate) fn find_ray(
    problem: &Simplified,
    reduced: &Reduced,
    best: &Option<Point>,
    rng: &mut ChaCha8Rng,
    budget: &Budget,
) -> Result<Option<Witness>, Halt> {
    let balls = RADII
        .iter()
        .map(|&radius| within_ball(&reduced.program, radius))
        .collect::<Result<Vec<_>, _>>()?;
    let mut descent = Descent::new(&reduced.program);
    for _ in 0..ATTEMPTS {
        let mut starts: Vec<Vec<f64>> = best.iter().map(|point| point.x.clone()).collect();
        let mut previous = normal(rng, reduced.frame.dimension(), RADII[0]);
        let mut last_radius = RADII[0];
        for (ball, radius) in balls.iter().zip(RADII) {
            let mut z = previous.clone();
            scale(&mut z, last_radius.recip());
            z = Descent::new(ball).minimise(&z, budget)?.x;
            budget.check()?;
            scale(&mut z, radius);
            if descent.restore(&mut z, 0.0).is_ok_and(|violation| violation <= 1e-9) {
                starts.push(reduced.frame.point(&z));
                // Far out, rounding would blur the check of the rows.
                starts.sort_by(|a, b| norm(a).total_cmp(&norm(b)));
            }
            let mut guess = z.clone();
            add_scaled(&mut guess, -1.0, &previous);
            for direction in cleaned(&reduced.program, guess)? {
                let direction = reduced.frame.direction(&direction);
                if let Some(witness) =
                    starts.iter().find_map(|start| confirm(problem, start, &direction))
                {
                    return Ok(Some(thinned(problem, witness, direction, budget)));
                }
            }
            (previous, last_radius) = (z, radius);
        }
    }
    Ok(None)
}

/// The program in units of `radius`, confined to the unit ball.
fn within_ball(program: &DenseProgram, radius: f64) -> Result<DenseProgram, Halt> {
    let zoom = |mut lifted: Array2<f64>| {
        lifted.row_mut(0).mapv_inplace(|entry| entry / radius);
        lifted.column_mut(0).mapv_inplace(|entry| entry / radius);
        &lifted / size(&lifted).max(f64::MIN_POSITIVE)
    };
    let mut ball = DenseProgram::new(&zoom(program.objective().to_owned()))?;
    for (row, &is_equality) in program.rows().outer_iter().zip(program.equalities()) {
        let row = zoom(row.to_owned());
        if is_equality { ball.add_equality(&row) } else { ball.add_inequality(&row) }?;
    }
    for mut form in program.forms().to_owned().rows_mut() {
        form[0] /= radius;
        ball.add_form(&form)?;
    }
    let mut sphere = Array2::eye(program.order());
    sphere[[0, 0]] = -1.0;
    ball.add_inequality(&sphere)?;
    Ok(ball)
}

/// The guess, projected on ever smaller cones: that of the linear rows; then also the null space
/// of each quadratic that it nearly lies in, and strictly inside the cones of the others.
fn cleaned(program: &DenseProgram, mut guess: Vec<f64>) -> Result<Vec<Vec<f64>>, Halt> {
    let length = norm(&guess);
    if !length.is_normal() {
        return Ok(Vec::new());
    }
    scale(&mut guess, length.recip());
    let mut cone = DenseProgram::new(&Array2::zeros(program.objective().dim()))?;
    let through_origin = |cone: &mut DenseProgram, gradient: &[f64], sign: f64| {
        let length = norm(gradient).max(f64::MIN_POSITIVE);
        let form = [0.0].into_iter().chain(gradient.iter().map(|entry| sign * entry / length));
        cone.add_form(&form.collect::<ndarray::Array1<f64>>())
    };
    program
        .forms()
        .rows()
        .into_iter()
        .try_for_each(|form| through_origin(&mut cone, &form.to_vec()[1..], 1.0))?;
    let mut cones = vec![cone.clone()];
    let (rows, objective) = (program.rows(), program.objective());
    for (index, lifted) in rows.axis_iter(Axis(0)).chain([objective]).enumerate() {
        let bend = curvature(&lifted);
        if norm(&times(&bend, &guess)) <= 100.0 * GUESS_ERROR * size(bend) {
            for (row, sign) in bend.rows().into_iter().flat_map(|row| [(row, 1.0), (row, -1.0)]) {
                through_origin(&mut cone, &row.to_vec(), sign)?;
            }
            through_origin(&mut cone, &lifted.slice(s![0, 1..]).to_vec(), -1.0)?;
        } else if program.equalities().get(index) == Some(&false) {
            let mut inside = Array2::zeros(lifted.dim());
            inside.slice_mut(s![1.., 1..]).assign(&(&bend / size(bend)));
            inside[[0, 0]] = GUESS_ERROR;
            cone.add_inequality(&inside)?;
        }
    }
    cones.push(cone);

    let mut directions = Vec::new();
    for (cone, threshold) in cones.iter().flat_map(|cone| [(cone, GUESS_ERROR), (cone, 0.0)]) {
        let snap = |z: &mut [f64], below: f64| {
            z.iter_mut().filter(|z| z.abs() < below).for_each(|z| *z = 0.0)
        };
        let mut direction = guess.clone();
        snap(&mut direction, threshold);
        Descent::new(cone).restore(&mut direction, 0.0)?;
        snap(&mut direction, 1e-13);
        directions.extend((norm(&direction) > 0.5).then_some(direction));
    }
    Ok(directions)
}

/// Stops each variable that the ray can do without, so that what is left shows the cause.
fn thinned(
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

fn confirm(problem: &Simplified, start: &[f64], direction: &[f64]) -> Option<Witness> {
    let negligible = 1e-15 * max_abs(direction);
    let rates = direction.iter().map(|&rate| if rate.abs() < negligible { 0.0 } else { rate });
    let direction: Vec<f64> = rates.collect();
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
pub(crate) fn completed_ray(
    problem: &Simplified,
    x: &[f64],
    mut ray: Vec<f64>,
) -> Option<Vec<f64>> {
    problem.complete_direction(x, &mut ray);
    let largest = max_abs(&ray);
    ray.iter_mut().for_each(|rate| *rate /= largest);
    is_ray(problem.original, x, &ray).then_some(ray)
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

    /// By far more than rounding. A direction that is off a flat valley by 1e-8 has a bend that
    /// passes for zero, and a slope of that share of the steepest.
    fn falls(&self) -> bool {
        let steep = self.slope < -1e-6 * self.steepest && self.slope < -1e-11 * self.slope_terms;
        self.never_rises() && (steep || self.bend < -1e-11 * self.bend_terms)
    }
}
