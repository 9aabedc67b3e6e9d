//! Planted problems of every kind, in every unit, near the origin and far from it.

use quadric_core::{Limits, Stop};
use quadric_trs::generalised::{Case, Options, Solution, Status, solve};

use crate::planted::{Kind, Planted, plant};

/// Relative to the minimum, or to the objective's unit where the minimum is zero.
const ACCURACY: f64 = 1e-9;

fn run(problem: &Planted, options: &Options) -> Solution {
    let [lower, upper] = problem.range;
    solve(&problem.objective, &problem.constraint, lower..=upper, options).unwrap()
}

/// The first claim of `solution` that is false.
fn fault(kind: Kind, problem: &Planted, solution: &Solution) -> Option<&'static str> {
    let Planted { minimum, units, range, .. } = *problem;
    // Floats far from the origin lie too far apart to do better.
    let spacing = 1e3 * f64::EPSILON * problem.shift;
    // Rounding the data may open an interior, and that problem has another answer.
    if kind == Kind::NoInterior && !problem.exact && solution.case != Some(Case::NoInterior) {
        return None;
    }
    let error = (ACCURACY + spacing) * if minimum.is_normal() { minimum.abs() } else { units[0] };
    let rigorous = problem.exact && !solution.is_ill_posed && solution.case != Some(Case::Linear);
    if solution.bound > minimum + if rigorous { 0.0 } else { error } {
        return Some("the bound is above the minimum");
    }
    if let Some(x) = &solution.x {
        let value = problem.constraint.value(x).unwrap();
        let leeway =
            if solution.is_ill_posed || minimum.is_infinite() { 1.0 + problem.shift } else { 1.0 };
        if (value - range[1]).max(range[0] - value) > (ACCURACY + spacing * leeway) * units[1] {
            return Some("the point is infeasible");
        }
        if problem.objective.value(x).unwrap() != solution.objective {
            return Some("the objective is not that of the point");
        }
    }
    match solution.status {
        Status::Stopped(_) => None,
        status if status != problem.status => Some("the status is wrong"),
        Status::Infeasible => solution.x.as_ref().map(|_| "there is a point"),
        _ if solution.x.is_none() => Some("there is no point"),
        Status::Unbounded => None,
        _ if solution.bound < minimum - 10.0 * error => Some("the bound is weak"),
        Status::Optimal if solution.objective > minimum + error => Some("the point is poor"),
        _ => None,
    }
}

fn check(kinds: &[Kind]) {
    let (trials, mut faults) = (crate::trials(), Vec::new());
    for &kind in kinds {
        let (mut total, mut most, mut is_ill_posed) = (0, 0, 0);
        for seed in 0..trials {
            let problem = plant(kind, seed);
            let solution = run(&problem, &Options::default());
            (total, most) = (total + solution.factorisations, most.max(solution.factorisations));
            is_ill_posed += u64::from(solution.is_ill_posed);
            if let Some(fault) = fault(kind, &problem, &solution) {
                let Planted { minimum, shift, units, .. } = problem;
                let Solution {
                    status, case, objective, bound, is_ill_posed, factorisations, ..
                } = solution;
                let [minimum, objective, bound] =
                    [minimum, objective, bound].map(|value| value / units[0]);
                faults.push(format!(
                    "{kind:?} {seed}: {fault}: {status:?} {case:?} {is_ill_posed} {factorisations} shift {shift} {minimum} in [{bound}, {objective}]"
                ));
            }
        }
        let mean = total as f64 / trials as f64;
        println!(
            "{kind:?}: {mean:.1} factorisations, at most {most}; {is_ill_posed} of {trials} ill posed"
        );
    }
    assert!(faults.is_empty(), "{} faults\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn with_a_definite_interval() {
    use Kind::*;
    check(&[Interior, Easy, HardLower, HardUpper, NearlyHard, Singular]);
}

#[test]
fn without_a_definite_interval() {
    use Kind::*;
    check(&[SinglePoint, Defective, IdleVariable, Epigraph, Linear, NoInterior]);
}

#[test]
fn without_a_minimiser() {
    check(&[Kind::Unattained, Kind::Infeasible, Kind::Unbounded]);
}

#[test]
fn a_run_cut_short_at_any_step_claims_nothing_false() {
    for kind in [Kind::Easy, Kind::HardUpper, Kind::IdleVariable, Kind::Unbounded] {
        for seed in 0..crate::trials() / 10 {
            let problem = plant(kind, seed);
            for steps in 0..run(&problem, &Options::default()).factorisations {
                let limits = Limits::default().with_steps(steps);
                let solution = run(&problem, &Options::default().with_limits(limits));
                assert!(
                    [Status::Stopped(Stop::StepLimit), Status::Optimal].contains(&solution.status)
                );
                assert_eq!(solution.factorisations, steps);
                assert_eq!(fault(kind, &problem, &solution), None, "{kind:?} {seed} {steps}");
            }
        }
    }
}
