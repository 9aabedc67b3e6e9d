//! Functions that fail or are not convex, limits, and bad input.

mod common;

use std::cell::Cell;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use common::{assert_encloses, ball, random, solve};
use quadric_bundle::{
    Cancel, Ellipsoid, Error, Fallible, Fault, Limits, Options, Progress, Status, Stop, minimise,
};
use quadric_testgen::nonsmooth;

#[test]
fn a_function_that_fails_now_and_then_is_still_minimised() {
    for problem in (0..24).map(random) {
        let calls = Cell::new(0_u64);
        let flaky = |x: &[f64], slope: &mut [f64]| {
            let value = problem.evaluate(x, slope);
            calls.set(calls.get() + 1);
            if calls.get().is_multiple_of(3) {
                slope[0] = f64::INFINITY;
            }
            value
        };
        let solution = minimise(&flaky, &ball(&problem, 5.0), &Options::default()).unwrap();
        assert_eq!((&solution.status, solution.calls), (&Status::Optimal, calls.get()));
        assert_encloses(&solution, problem.minimum, 1e-6);
    }
}

#[test]
fn a_small_domain_is_mostly_overcome_and_otherwise_named() {
    let mut solved = 0;
    for problem in (0..100).map(random) {
        let boxed = |x: &[f64], slope: &mut [f64]| {
            if x.iter().all(|x| x.abs() < 1.05) { problem.evaluate(x, slope) } else { f64::NAN }
        };
        let solution = minimise(&boxed, &ball(&problem, 50.0), &Options::default()).unwrap();
        let is_solved = solution.status == Status::Optimal;
        assert!(is_solved || solution.status == Status::Failed(Fault::NotFinite), "{solution:?}");
        assert_encloses(&solution, problem.minimum, if is_solved { 1e-6 } else { f64::MAX });
        solved += usize::from(is_solved);
    }
    assert!(solved >= 90, "{solved}");
}

#[test]
fn a_lasting_failure_gives_its_cause_and_the_best_point() {
    let (problem, calls, least) = (nonsmooth::shor(), Cell::new(0), Cell::new(f64::MAX));
    let dying = Fallible(|x: &[f64], slope: &mut [f64]| {
        if calls.replace(calls.get() + 1) >= 10 {
            return Err("out of fuel");
        }
        let value = problem.evaluate(x, slope);
        least.set(least.get().min(value));
        Ok(value)
    });
    let (region, cause) = (ball(&problem, 5.0), Fault::Failed("out of fuel".into()));
    let solution = minimise(&dying, &region, &Options::default()).unwrap();
    assert_eq!(solution.status, Status::Failed(cause.clone()));
    assert_eq!(solution.objective, least.get());
    assert_eq!(solution.objective, problem.evaluate(&solution.x, &mut [0.0; 5]));
    assert!(solution.calls < 30);
    assert_eq!(minimise(&dying, &region, &Options::default()).err(), Some(Error::Function(cause)));
}

#[test]
fn a_function_caught_being_concave_gets_no_bound() {
    let wavy = |x: &[f64], slope: &mut [f64]| {
        slope.iter_mut().zip(x).for_each(|(slope, x)| *slope = 0.2 * x + 3.0 * (3.0 * x).cos());
        x.iter().map(|x| 0.1 * x * x + (3.0 * x).sin()).sum::<f64>()
    };
    let region = Ellipsoid::ball(&[2.0, -3.0, 1.0], 20.0).unwrap();
    let solution = minimise(&wavy, &region, &Options::default()).unwrap();
    assert_eq!((solution.status, solution.bound), (Status::Unproved, None));
}

#[test]
fn the_line_search_follows_a_curved_kink() {
    let valley = |x: &[f64], slope: &mut [f64]| {
        let across = x[1] - x[0] * x[0];
        let side = 8.0 * across.signum();
        slope.copy_from_slice(&[2.0 * (x[0] - 1.0) - 2.0 * side * x[0], side]);
        (x[0] - 1.0).powi(2) + side * across
    };
    let region = Ellipsoid::ball(&[-1.2, 1.0], 5.0).unwrap();
    let solution = minimise(&valley, &region, &Options::default().with_nonconvex(10.0)).unwrap();
    assert_eq!((&solution.status, solution.bound), (&Status::Unproved, None));
    assert!(solution.objective < 1e-4 && solution.calls > solution.iterations, "{solution:?}");
}

#[test]
fn shell_dual_is_solved_within_600_calls() {
    let problem = nonsmooth::shell_dual();
    let reach =
        [0.3, 0.3335, 0.4, 0.4283, 0.224, 0.1, 0.1, 10.0, 0.1, 5.0, 15.0, 100.0, 0.1, 1.0, 0.1];
    let mut region = Ellipsoid::around_box(&reach.map(|reach| -reach), &reach).unwrap();
    region.set_centre(&problem.start).unwrap();
    let limits = Limits::default().with_steps(600);
    let options = Options::default()
        .with_absolute_tolerance(1e-4)
        .with_relative_tolerance(1e-4)
        .with_nonconvex(10.0);
    let solution = solve(&problem, &region, &options.with_limits(limits));
    assert!(solution.objective < 32.36, "{}", solution.objective);
}

#[test]
fn limits_stop_the_run_and_observers_see_it() {
    let problem = nonsmooth::maxquad();
    let run = |options: Options| solve(&problem, &ball(&problem, 5.0), &options);
    let limited = |limits| Options::default().with_limits(limits);
    let counted = run(limited(Limits::default().with_steps(7)));
    assert_eq!((counted.status, counted.calls), (Status::Stopped(Stop::StepLimit), 7));
    let timed = run(limited(Limits::default().with_time(Duration::ZERO)));
    assert_eq!((timed.status, timed.calls), (Status::Stopped(Stop::TimeLimit), 1));

    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let (options, log) = (limited(Limits::default().with_cancel(cancel.clone())), seen.clone());
    let cancelled = run(options.with_observer(move |progress: &Progress| {
        log.lock().unwrap().push((progress.objective.unwrap(), progress.bound.unwrap()));
        if progress.steps == 40 {
            cancel.cancel();
        }
    }));
    assert_eq!((cancelled.status, cancelled.calls), (Status::Stopped(Stop::Interrupted), 40));
    assert!(seen.lock().unwrap().is_sorted_by(|a, b| a.0 >= b.0 && a.1 <= b.1));
}

#[test]
fn bad_input_is_named() {
    let flat = |_: &[f64], slope: &mut [f64]| {
        slope.fill(0.0);
        1.0
    };
    let (region, plain) = (Ellipsoid::ball(&[0.0], 1.0).unwrap(), Options::default);
    assert_eq!(minimise(&flat, &region, &plain()).unwrap().status, Status::Optimal);
    for (options, cause) in [
        (plain().with_absolute_tolerance(-1.0).with_relative_tolerance(0.0), "absolute tolerance"),
        (
            plain().with_absolute_tolerance(0.0).with_relative_tolerance(f64::NAN),
            "relative tolerance",
        ),
        (plain().with_bundle_size(0), "bundle size"),
        (plain().with_radius_share(1.5), "radius"),
        (plain().with_nonconvex(-1.0), "locality"),
        (plain().with_start(&[0.0, 0.0]), "length 2"),
        (plain().with_start(&[f64::NAN]), "NaN"),
    ] {
        assert!(minimise(&flat, &region, &options).unwrap_err().to_string().contains(cause));
    }
}
