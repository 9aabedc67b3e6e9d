//! Bad input, failing functions and limits, for both methods.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use ndarray::{Array2, array};
use quadric_local::barrier::{self, Problem};
use quadric_local::newton;
use quadric_local::smooth::{Cancel, Error, Fallible, Fault, Limits, Method, Options, Oracle};
use quadric_local::smooth::{Progress, Smooth, Status, Stop, with_hessian, with_products};

use crate::polynomial::polynomial;

const VALLEY: &str = "100 b^2 - 200 a^2 b + 100 a^4 + a^2 - 2 a + 1";

type Ending = Result<(Status, Vec<f64>), Error>;

/// By Newton's method, and by the barrier method with a bound far away.
fn both(function: impl Smooth, start: &[f64], options: &Options) -> [Ending; 2] {
    let free = newton::minimise(&function, start, options).map(|found| (found.status, found.x));
    let problem = Problem::new(start.len(), function).with_bounds(0, -100.0..);
    [free, barrier::minimise(&problem, start, options).map(|found| (found.status, found.x))]
}

#[test]
fn a_step_out_of_the_domain_is_shortened() {
    for ending in both(polynomial("a - 2 a^0.5"), &[50.0], &Options::default().with_radius(1e3)) {
        let (status, x) = ending.unwrap();
        assert_eq!(status, Status::Converged);
        assert!((x[0] - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_failure_that_blocks_the_way_is_reported_with_the_best_point() {
    let square = polynomial("a^2");
    let blocked = Fallible(|x: &[f64], slope: &mut [f64]| match x[0] < 1.0 {
        true => Err("too low"),
        false => Ok(square.evaluate(x, slope).unwrap()),
    });
    let no_value = both(with_hessian(blocked, |_| array![[2.0]]), &[3.0], &Options::default());
    let bend = |x: &[f64]| array![[if x[0] < 1.0 { f64::NAN } else { 2.0 }]];
    let no_hessian = both(with_hessian(square.clone(), bend), &[3.0], &Options::default());
    for (endings, fault) in
        [(no_value, Fault::Failed("too low".into())), (no_hessian, Fault::NotFinite)]
    {
        for (status, x) in endings.map(Result::unwrap) {
            assert_eq!(status, Status::Failed(fault.clone()));
            assert!((1.0..1.0 + 1e-9).contains(&x[0]));
        }
    }
}

#[test]
fn a_hessian_that_cannot_be_one_is_named() {
    let options = Options::default();
    let misshapen = with_hessian(polynomial(VALLEY), |_| Array2::eye(3));
    for ending in both(misshapen, &[0.0; 2], &options) {
        assert!(ending.unwrap_err().to_string().contains("3 × 3, for 2 variables"));
    }
    for size in [2, 40] {
        let upper = |_: &[f64]| Array2::from_shape_fn((size, size), |(i, j)| f64::from(i <= j));
        for ending in both(with_hessian(polynomial(VALLEY), upper), &vec![0.0; size], &options) {
            assert!(format!("{ending:?}").contains("not symmetric"), "{ending:?}");
        }
    }
    let void = with_products(polynomial(VALLEY), |_, _, image| image.fill(f64::NAN));
    for ending in both(void, &[0.0; 2], &options) {
        assert!(format!("{ending:?}").contains("NotFinite"), "{ending:?}");
    }
}

#[test]
fn a_wrong_gradient_or_a_kink_is_not_success() {
    let uphill = |x: &[f64], slope: &mut [f64]| {
        slope[0] = 1.0 - 2.0 * x[0];
        x[0] * x[0]
    };
    let kink = |x: &[f64], slope: &mut [f64]| {
        slope[0] = (x[0] - 0.3).signum();
        (x[0] - 0.3).abs()
    };
    let uphill = both(with_hessian(uphill, |_| array![[2.0]]), &[3.0], &Options::default());
    let kink = both(with_hessian(kink, |_| array![[0.0]]), &[3.0], &Options::default());
    for ending in uphill.into_iter().chain(kink) {
        assert_eq!(ending.unwrap().0, Status::Stalled);
    }
}

#[test]
fn an_objective_without_a_minimum_diverges() {
    for text in ["-1 a + b^2", "a^2 - b^2", "-1 a^3 + b^2"] {
        for ending in both(polynomial(text), &[1.0, 0.0], &Options::default()) {
            assert_eq!(ending.unwrap().0, Status::Diverged, "{text}");
        }
    }
}

#[test]
fn a_tolerance_of_zero_has_an_end() {
    let options = Options::default().with_absolute_tolerance(0.0).with_relative_tolerance(0.0);
    for (status, x) in both(polynomial("a^4 - 3 a"), &[2.0], &options).map(Result::unwrap) {
        assert!(matches!(status, Status::Converged | Status::Stalled), "{status:?}");
        assert!((x[0] - 0.75_f64.cbrt()).abs() < 1e-14);
    }
}

#[test]
fn limits_stop_a_run_and_the_observer_sees_each_trial() {
    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, stop, steps) in [
        (Limits::default().with_steps(3), Stop::StepLimit, vec![1, 2, 3, 1, 2, 3]),
        (Limits::default().with_time(Duration::ZERO), Stop::TimeLimit, vec![]),
        (Limits::default().with_cancel(cancel), Stop::Interrupted, vec![]),
    ] {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = seen.clone();
        let observer = move |progress: &Progress| log.lock().unwrap().push(progress.steps);
        let options = Options::default().with_limits(limits).with_observer(observer);
        for ending in both(polynomial(VALLEY), &[-1.2, 1.0], &options) {
            assert_eq!(ending.unwrap().0, Status::Stopped(stop));
        }
        assert_eq!(*seen.lock().unwrap(), steps);
    }
}

#[test]
fn bad_input_is_an_error_that_names_the_cause() {
    let plain = Options::default;
    for (start, options, cause) in [
        (&[f64::NAN][..], plain(), "the start holds a NaN"),
        (&[], plain(), "the number of variables is 0"),
        (&[-1.0], plain(), "at the start, the function returned a NaN"),
        (&[1.0], plain().with_radius(0.0), "the radius is 0"),
        (
            &[1.0],
            plain().with_absolute_tolerance(f64::NAN).with_relative_tolerance(0.0),
            "the absolute tolerance is NaN",
        ),
        (&[1.0], plain().with_method(Method::Martinez), "the method martinez"),
    ] {
        for ending in both(polynomial("a^1.5"), start, &options) {
            assert!(ending.unwrap_err().to_string().starts_with(cause), "{cause}");
        }
    }
    let problem = || Problem::new(1, polynomial("a"));
    for (problem, cause) in [
        (Problem::new(2, polynomial("a")), "the start has 1 entries"),
        (problem().with_bounds(1, 0.0..), "variable 1 does not exist"),
        (problem().with_bounds(0, 1.0..=0.0), "variable 0 has limits that no number meets"),
        (problem().with_linear(&[1.0], f64::NAN), "row 0 has limits"),
        (problem().with_linear(&[1.0, 2.0], 0.0), "row 0 does not have one coefficient"),
        (problem().with_linear(&[f64::INFINITY], 0.0), "row 0 holds a NaN"),
        (problem().with_nonlinear(polynomial("a^2"), 1.0), "row 0 is an equality"),
    ] {
        let error = barrier::minimise(&problem, &[1.0], &plain()).unwrap_err();
        assert!(error.to_string().starts_with(cause), "{error}");
    }
}
