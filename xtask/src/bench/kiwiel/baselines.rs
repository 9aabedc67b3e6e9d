//! The two methods that the ellipsoid bundle method combines. Each runs while `go_on` says so.

use quadric_bundle::Ellipsoid;
use quadric_convex::simplex::SimplexQp;
use quadric_ellipsoid::Cut;
use quadric_linop::vector::{add_scaled, dot, norm};

use crate::outcome::Outcome;

pub type Function<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> f64;

/// The ellipsoid method: a call at each centre, and a deep cut at the best value.
pub fn ellipsoid(function: Function, region: &Ellipsoid, go_on: &dyn Fn() -> bool) -> Outcome {
    let (mut region, mut slope) = (region.clone(), vec![0.0; region.dimension()]);
    let mut best = f64::INFINITY;
    while go_on() {
        let value = function(region.centre(), &mut slope);
        best = best.min(value);
        if region.cut(&slope, dot(&slope, region.centre()) + best - value) != Ok(Cut::Shrunk) {
            break;
        }
    }
    Ok(())
}

/// A proximal bundle method whose weight follows a safeguarded quadratic interpolation along the
/// step. It has our default memory, and its first step is as long as ours would be in a ball.
pub fn proximal_bundle(
    function: Function,
    region: &Ellipsoid,
    go_on: &dyn Fn() -> bool,
) -> Outcome {
    /// The shares of the predicted change that make a step serious, and good.
    const SERIOUS: f64 = 0.1;
    const GOOD: f64 = 0.5;
    /// The most by which one step changes the weight.
    const CHANGE: f64 = 10.0;
    /// Null steps in a row before the weight may rise.
    const PATIENCE: usize = 3;

    let size = region.dimension();
    let (mut x, mut slope) = (region.centre().to_vec(), vec![0.0; size]);
    let mut value = function(&x, &mut slope);
    let (mut slopes, mut errors, mut multipliers) = (slope.clone(), vec![0.0], vec![1.0]);
    let mut weight = norm(&slope) * 4.0 * size as f64 / region.diameter()?;
    let (mut program, mut trial, mut nulls) = (SimplexQp::new(size), x.clone(), 0);
    while go_on() {
        let step = program.solve(&slopes, &errors, weight, &mut multipliers)?.step;
        let predicted = -weight * dot(step, step) - dot(&multipliers, &errors);
        if predicted >= 0.0 {
            break;
        }
        trial.copy_from_slice(&x);
        add_scaled(&mut trial, 1.0, step);
        let change = function(&trial, &mut slope) - value;

        let unused = (0..errors.len()).filter(|&plane| multipliers[plane] == 0.0);
        let weakest = unused.max_by(|&a, &b| errors[a].total_cmp(&errors[b]));
        if let Some(plane) = weakest.filter(|_| errors.len() >= 4 * size) {
            slopes.drain(plane * size..(plane + 1) * size);
            errors.remove(plane);
            multipliers.remove(plane);
        }
        let error = (dot(&slope, step) - change).abs();
        slopes.extend(&slope);
        errors.push(error);
        multipliers.push(0.0);

        let interpolated = weight * (2.0 * (1.0 - change / predicted)).clamp(1.0 / CHANGE, CHANGE);
        if change <= SERIOUS * predicted {
            for (error, slope) in errors.iter_mut().zip(slopes.chunks(size)) {
                *error = (*error + change - dot(slope, step)).abs();
            }
            if change <= GOOD * predicted && nulls == 0 {
                weight = interpolated;
            }
            x.copy_from_slice(&trial);
            (value, nulls) = (value + change, 0);
        } else if nulls >= PATIENCE && error > -CHANGE * predicted {
            (weight, nulls) = (interpolated, 1);
        } else {
            nulls += 1;
        }
    }
    Ok(())
}
