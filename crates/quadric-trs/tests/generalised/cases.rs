//! Small problems solved by hand, and bad input.

use std::f64::consts::SQRT_2;
use std::ops::RangeBounds;
use std::time::Duration;

use ndarray::{Array2, array, aview1};
use quadric_core::{Cancel, Gap, Limits, Stop};
use quadric_trs::Error;
use quadric_trs::generalised::{Case, Options, Quadratic, Solution, Status, solve};

fn diagonal(hessian: &[f64], gradient: &[f64]) -> Quadratic {
    Quadratic::new(&Array2::from_diag(&aview1(hessian)), gradient, 0.0).unwrap()
}

/// `‖x‖²/2`, so that the multiplier is that of a trust region.
fn ball(size: usize) -> Quadratic {
    diagonal(&vec![1.0; size], &vec![0.0; size])
}

fn product() -> Quadratic {
    Quadratic::new(&array![[0.0, 1.0], [1.0, 0.0]], &[0.0, 0.0], 0.0).unwrap()
}

fn run(objective: &Quadratic, constraint: &Quadratic, range: impl RangeBounds<f64>) -> Solution {
    solve(objective, constraint, range, &Options::default()).unwrap()
}

/// Compares the magnitudes of `x`, since hard cases leave a sign free.
#[track_caller]
fn expect(solution: &Solution, case: Case, value: f64, multiplier: Option<f64>, x: &[f64]) {
    let near = |found: f64, wanted: f64| (found - wanted).abs() <= 1e-9 * wanted.abs();
    assert_eq!((solution.status, solution.case), (Status::Optimal, Some(case)), "{solution:?}");
    assert!(near(solution.objective, value) && near(solution.bound, value), "{solution:?}");
    assert_eq!(solution.multiplier.is_some(), multiplier.is_some());
    assert!(solution.multiplier.zip(multiplier).is_none_or(|(a, b)| near(a, b)), "{solution:?}");
    let mut entries = solution.x.iter().flatten().zip(x);
    assert!(
        entries.all(|(found, wanted)| (found.abs() - wanted.abs()).abs() < 1e-9),
        "{solution:?}"
    );
}

#[test]
fn trust_regions() {
    let solution = run(&diagonal(&[-3.0, 1.0], &[0.0, 4.0]), &ball(2), ..=2.0);
    expect(&solution, Case::HardLower, -8.0, Some(3.0), &[3.0_f64.sqrt(), 1.0]);
    let solution = run(&diagonal(&[2.0, -4.0, 1.0], &[0.0; 3]), &ball(3), ..=4.5);
    expect(&solution, Case::HardLower, -18.0, Some(4.0), &[0.0, 3.0, 0.0]);
    for unit in [1e-18, 1.0, 1e18] {
        let objective = diagonal(&[unit, 3.0 * unit], &[-1.8 * unit, -4.0 * unit]);
        let solution = run(&objective, &ball(2), ..=0.5);
        expect(&solution, Case::Easy, (1.14 - 4.28) * unit, Some(2.0 * unit), &[0.6, 0.8]);
        assert!(!solution.is_ill_posed && solution.violation < 1e-15);
    }
    let solution = run(&diagonal(&[0.0, 0.0], &[3.0, 4.0]), &ball(2), ..=0.5);
    expect(&solution, Case::Easy, -5.0, Some(5.0), &[0.6, 0.8]);
}

#[test]
fn either_limit_of_a_shell_may_bind_or_neither() {
    let shell = |centre: f64| run(&diagonal(&[1.0, 1.0], &[-centre, 0.0]), &ball(2), 2.0..=8.0);
    expect(&shell(0.5), Case::Easy, 1.0, Some(-0.75), &[2.0, 0.0]);
    expect(&shell(3.0), Case::Interior, -4.5, Some(0.0), &[3.0, 0.0]);
    expect(&shell(6.0), Case::Easy, -16.0, Some(0.5), &[4.0, 0.0]);
}

#[test]
fn a_hyperbola_has_a_hard_case_at_each_end() {
    let hyperbola = diagonal(&[1.0, -1.0], &[0.0, 0.0]);
    expect(&run(&ball(2), &hyperbola, 1.0..=1.0), Case::HardLower, 1.0, Some(-1.0), &[SQRT_2, 0.0]);
    expect(&run(&ball(2), &hyperbola, ..=-1.0), Case::HardUpper, 1.0, Some(1.0), &[0.0, SQRT_2]);
}

#[test]
fn the_counterexamples_of_the_paper() {
    // The Hessian of the Lagrangian is indefinite.
    let solution =
        run(&diagonal(&[2.0, -2.0], &[0.0; 2]), &diagonal(&[0.0; 2], &[0.0, 1.0]), 0.0..=0.0);
    expect(&solution, Case::Linear, 0.0, Some(0.0), &[0.0, 0.0]);
    assert!(!solution.is_ill_posed);
    // There is no multiplier.
    let solution =
        run(&diagonal(&[2.0, 0.0], &[0.0, 1.0]), &diagonal(&[0.0, 2.0], &[0.0; 2]), 0.0..=0.0);
    expect(&solution, Case::NoInterior, 0.0, None, &[0.0, 0.0]);
    // Only zero is semidefinite.
    let sum = Quadratic::new(&array![[1.0, 1.0], [1.0, 1.0]], &[0.0; 2], 1.0).unwrap();
    let hyperbola = diagonal(&[1.0, -1.0], &[0.0; 2]);
    expect(&run(&sum, &hyperbola, 0.0..=0.0), Case::SinglePoint, 1.0, Some(0.0), &[0.0, 0.0]);
    let solution = run(&sum, &hyperbola, 1.0..=1.0);
    assert_eq!(
        (solution.status, solution.bound, solution.is_ill_posed),
        (Status::Unattained, 1.0, true)
    );
}

#[test]
fn an_objective_held_in_an_extra_variable() {
    let solution =
        run(&diagonal(&[0.0; 2], &[0.0, 1.0]), &diagonal(&[2.0, 0.0], &[-4.0, -1.0]), ..=0.0);
    assert_eq!((solution.status, solution.x), (Status::Optimal, Some(vec![2.0, -4.0])));
}

#[test]
fn problems_without_a_minimum() {
    let verdict = |solution: Solution| (solution.status, solution.is_ill_posed);
    assert_eq!(verdict(run(&product(), &ball(2), ..=-1.0)), (Status::Infeasible, false));
    assert_eq!(verdict(run(&product(), &ball(2), 2.0..=1.0)), (Status::Infeasible, false));
    assert_eq!(verdict(run(&product(), &ball(2), 1.0..)), (Status::Unbounded, false));
    assert_eq!(verdict(run(&product(), &ball(2), ..)), (Status::Unbounded, false));
    // Every multiplier fails, though large ones by less and less.
    let strip = diagonal(&[1.0, 0.0], &[0.0; 2]);
    assert_eq!(run(&product(), &strip, ..=1.0).status, Status::Unbounded);
    assert_eq!(run(&product(), &strip, ..=0.0).status, Status::Optimal);
}

#[test]
fn a_tiny_coefficient_is_not_taken_for_zero() {
    let (objective, needle) =
        (diagonal(&[1.0, -1.0], &[0.0; 2]), diagonal(&[1.0, 1e-20], &[0.0; 2]));
    let solution = run(&objective, &needle, ..=1.0);
    assert!(solution.status == Status::Optimal && (solution.bound / -1e20 - 1.0).abs() < 1e-9);
    let (objective, needle) =
        (diagonal(&[1.0, -1.0, 1.0], &[0.0; 3]), diagonal(&[1.0, 1e-20, 0.0], &[0.0; 3]));
    let solution = run(&objective, &needle, ..=1.0);
    assert!(solution.status == Status::Optimal && (solution.bound / -1e20 - 1.0).abs() < 1e-9);
    let (objective, strip) =
        (diagonal(&[1.0, 0.0], &[1e9, 1e-20]), diagonal(&[1.0, 0.0], &[0.0; 2]));
    assert_eq!(run(&objective, &strip, ..=1.0).status, Status::Unbounded);
}

#[test]
fn a_unit_disc_where_plain_arithmetic_cannot_see_it() {
    let centre = 2.0_f64.powi(26);
    let disc = Quadratic::new(&Array2::eye(2), &[-centre, -centre], centre * centre).unwrap();
    let slope = Quadratic::new(&Array2::zeros((2, 2)), &[3.0, 4.0], -7.0 * centre).unwrap();
    let solution = run(&slope, &disc, ..=0.5);
    assert_eq!((solution.status, solution.is_ill_posed), (Status::Optimal, false));
    assert!(solution.bound <= -5.0 && solution.duality_gap() < 1e-6);
}

#[test]
fn rounding_that_leaves_the_gap_open_is_not_called_optimal() {
    // A long ellipse, askew, whose tip is the answer: 1e-12 of a coefficient decides it.
    let near = 1.0 - 2.0_f64.powi(-40);
    let needle = Quadratic::new(&array![[1.0, near], [near, 1.0]], &[0.0; 2], 0.0).unwrap();
    let solution = run(&diagonal(&[-1.0, -1.0], &[0.0; 2]), &needle, ..=1.0);
    let minimum = -(2.0_f64.powi(40));
    assert_eq!(solution.status, Status::PrecisionLimit);
    assert!(solution.bound <= minimum && (solution.objective / minimum - 1.0).abs() < 1e-6);
}

#[test]
fn no_variables() {
    let constant = Quadratic::new(&Array2::zeros((0, 0)), &[], 3.0).unwrap();
    let solution = run(&constant, &constant, ..=4.0);
    assert_eq!((solution.status, solution.objective), (Status::Optimal, 3.0));
    assert_eq!(run(&constant, &constant, 4.0..).status, Status::Infeasible);
}

#[test]
fn tolerances_are_kept_and_save_work() {
    let values: Vec<f64> = (0..60).map(|index| f64::from(index).powi(2) - 1.0).collect();
    let objective = diagonal(&values, &[1.0; 60]);
    let tight = run(&objective, &ball(60), 0.1..=0.1);
    let options =
        Options::default().with_gap(Gap::default().with_absolute(0.5)).with_feasibility(0.05);
    let loose = solve(&objective, &ball(60), 0.1..=0.1, &options).unwrap();
    assert!(loose.status == Status::Optimal && loose.factorisations < tight.factorisations);
    assert!(
        loose.bound <= tight.objective && loose.duality_gap() <= 0.5 && loose.violation <= 0.05
    );

    let within = Options::default().with_feasibility(1e-6);
    assert_eq!(solve(&product(), &ball(2), ..=-1e-7, &within).unwrap().status, Status::Optimal);
    assert_eq!(run(&product(), &ball(2), ..=-1e-7).status, Status::Infeasible);
}

#[test]
fn time_and_cancellation_stop_a_run() {
    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, stop) in [
        (Limits::default().with_time(Duration::ZERO), Stop::TimeLimit),
        (Limits::default().with_cancel(cancel), Stop::Interrupted),
    ] {
        let solution =
            solve(&product(), &ball(2), ..=1.0, &Options::default().with_limits(limits)).unwrap();
        assert_eq!(
            (solution.status, solution.duality_gap()),
            (Status::Stopped(stop), f64::INFINITY)
        );
    }
}

#[test]
fn bad_input_is_an_error() {
    let new = |hessian: Array2<f64>, gradient: &[f64]| {
        Quadratic::new(&hessian, gradient, 0.0).unwrap_err()
    };
    assert!(matches!(new(Array2::zeros((2, 3)), &[0.0; 2]), Error::NotSquare { .. }));
    assert!(matches!(new(Array2::eye(2), &[0.0; 3]), Error::Length { .. }));
    assert_eq!(new(array![[f64::NAN]], &[0.0]), Error::NotFinite("the Hessian"));
    assert_eq!(new(array![[1.0]], &[f64::INFINITY]), Error::NotFinite("the gradient"));
    assert!(matches!(new(array![[1.0, 2.0], [0.0, 1.0]], &[0.0; 2]), Error::NotSymmetric { .. }));
    assert!(ball(2).value(&[1.0]).is_err());

    let default = Options::default();
    assert!(matches!(solve(&ball(2), &ball(3), .., &default), Err(Error::Length { .. })));
    for (upper, options) in [
        (f64::NAN, default.clone()),
        (1e300, default.clone()),
        (1.0, default.clone().with_feasibility(-1.0)),
        (1.0, default.with_gap(Gap::default().with_relative(f64::NAN))),
    ] {
        assert!(matches!(
            solve(&ball(2), &ball(2), ..=upper, &options),
            Err(Error::OutOfRange { .. })
        ));
    }
}
