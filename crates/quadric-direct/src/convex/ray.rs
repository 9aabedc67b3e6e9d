//! Turns an interior method's direction of unboundedness into a ray that is exact to rounding.

use quadric_linop::vector::{add_scaled, max_abs};

use super::form::Form;
use super::program::Program;
use super::saddle::{REGULARISATIONS, Saddle, Weighted};

/// A rate below one of these shares of the largest is taken for zero. Curvature hides an error of
/// the square root of the solver's tolerance, hence the second.
const ZERO_RATES: [f64; 2] = [1e-6, 1e-3];
/// A step of refinement gains about five digits.
const STEPS: usize = 4;
/// What projection leaves of a rate that should be zero.
const NOISE: f64 = 1e-14;

/// Directions near `rough` that run exactly along the rows that it nearly runs along.
pub(super) fn straightened(program: &Program, rough: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    ZERO_RATES.into_iter().filter_map(|share| project(program, rough, share * max_abs(rough)))
}

fn project(program: &Program, rough: &[f64], zero: f64) -> Option<Vec<f64>> {
    let mut ray: Vec<f64> =
        rough.iter().map(|&rate| if rate.abs() > zero { rate } else { 0.0 }).collect();
    let moving =
        |form: Form| (form.terms.into_iter().filter(|term| ray[term.0] != 0.0).collect(), 1.0);
    let rows: Vec<Weighted> = level_forms(program, rough, zero).into_iter().map(moving).collect();
    let mut system = Saddle::new(program.size(), &[], &rows, REGULARISATIONS[1])?;
    for _ in 0..STEPS {
        let mut pull = vec![0.0; ray.len()];
        for (terms, _) in &rows {
            let rate: f64 = terms.iter().map(|&(i, a)| a * ray[i]).sum();
            terms.iter().for_each(|&(i, a)| pull[i] += a * rate);
        }
        add_scaled(&mut ray, -1.0, &system.solve(&pull, false).0);
    }
    let noise = NOISE * max_abs(rough);
    Some(ray.into_iter().map(|rate| if rate.abs() > noise { rate } else { 0.0 }).collect())
}

/// The forms that must not change along the ray, with the rows of the objective's Hessian.
fn level_forms(program: &Program, rough: &[f64], zero: f64) -> Vec<Form> {
    let mut level = vec![Form::default(); program.size()];
    for (i, j, a) in program.objective.products() {
        level[i].terms.push((j, a));
        level[j].terms.push((i, a));
    }
    let is_level = |form: &Form| form.rate(rough) <= zero * form.largest_coefficient();
    let limits = program.limits.iter().zip(&program.forms);
    level.extend(
        limits
            .filter(|(limit, form)| limit.is_equality || is_level(form))
            .map(|pair| pair.1.clone()),
    );
    for cone in &program.cones {
        let heads = cone.heads().map(|head| &program.forms[head]);
        if heads.into_iter().any(is_level) {
            level.extend(heads.into_iter().filter(|head| is_level(head)).cloned());
            level.extend_from_slice(&program.forms[cone.tails()]);
        }
    }
    level.retain(|form| !form.is_constant());
    level.iter_mut().for_each(|form| form.scale(form.largest_coefficient().recip()));
    level
}
