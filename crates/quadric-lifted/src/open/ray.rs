//! A feasible half-line along which the objective falls without limit.
//!
//! Minimisers over growing balls suggest a direction; it is cleaned, and then checked against the
//! model's own coefficients, so the search may be as rough as it likes.

use ndarray::{Array2, Axis, s};
use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, norm, scale};
use quadric_local::descent::Descent;
use quadric_model::DenseProgram;
use rand_chacha::ChaCha8Rng;

use crate::points::normal;
use quadric_core::halt::Halt;
use quadric_presolve::Point;
use quadric_presolve::Simplified;
use quadric_presolve::ray::{Witness, confirm, thinned};
use quadric_region::enclosure::Reduced;
use quadric_region::enclosure::matrix::{curvature, size, times};

/// From the size of the frame to where rounding would hide the rows.
const RADII: [f64; 4] = [1e1, 1e3, 1e5, 1e7];
/// Random starts, since each finds only a local minimiser.
const ATTEMPTS: usize = 6;
/// In a guessed direction of length 1, anything smaller is taken to be zero.
const GUESS_ERROR: f64 = 1e-4;
/// The violation at which a restored point, in rows of norm 1, is worth a check.
const RESTORED: f64 = 1e-9;
/// What a projection leaves of an entry that should be zero.
const PROJECTION_ERROR: f64 = 1e-13;

pub(crate) fn find_ray(
    problem: &Simplified,
    reduced: &Reduced,
    best: Option<&Point>,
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
            if descent.restore(&mut z, 0.0).is_ok_and(|violation| violation <= RESTORED) {
                starts.push(reduced.frame.point(&z));
                // Far out, rounding would spoil the check of the rows.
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
        snap(&mut direction, PROJECTION_ERROR);
        directions.extend((norm(&direction) > 0.5).then_some(direction));
    }
    Ok(directions)
}
