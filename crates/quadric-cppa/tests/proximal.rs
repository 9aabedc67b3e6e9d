//! The paper's Examples 1 to 3, and other functions that are known only by an oracle.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use quadric_convex::{Bounds, Status};
use quadric_core::{Fallible, Fault, Limits, Oracle, Progress, Stop};
use quadric_cppa::{Cppa, Error, LocalSolution, Problem};
use quadric_model::Options;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn cap(x: &[f64], slope: &mut [f64]) -> f64 {
    slope[0] = -2.0 * x[0];
    -x[0] * x[0]
}

fn sine(x: &[f64], slope: &mut [f64]) -> f64 {
    slope[0] = x[0].cos();
    x[0].sin()
}

fn steps(count: u64) -> Options {
    Options::default().with_limits(Limits::default().with_steps(count))
}

/// `−x²` on `[−0.5, 1]`, with `c = ¼`: half of the longest step.
fn example_1(
    objective: &dyn Oracle,
    start: f64,
    options: &Options,
) -> Result<LocalSolution, Error> {
    let mut interval = Bounds::new(&[-0.5], &[1.0])?;
    let mut problem = Problem::new(objective, 1.0, &mut interval)?;
    Cppa::new().with_step_share(0.5).minimise(&mut problem, &[start], options)
}

#[test]
fn example_1_ends_where_the_sign_of_the_start_leads() {
    for (start, end) in [(0.0, 0.0), (-1e-3, -0.5), (-0.5, -0.5), (1e-3, 1.0), (7.0, 1.0)] {
        let descent = example_1(&cap, start, &Options::default()).unwrap();
        assert_eq!((descent.status, descent.x[0]), (Status::Converged, end));
        assert_eq!(descent.objective, Some(-end * end));
    }
}

#[test]
fn example_1_doubles_the_point_and_clips_it() {
    for (count, end) in [(1, 0.2), (2, 0.4), (3, 0.8), (4, 1.0)] {
        let descent = example_1(&cap, 0.1, &steps(count)).unwrap();
        assert_eq!((descent.status, descent.steps), (Status::Stopped(Stop::StepLimit), count));
        assert!((descent.x[0] - end).abs() < 1e-7);
    }
}

/// Theorem 4, on each of the example's global optimality locally convex sets.
#[test]
fn example_2_stays_in_each_set_and_reaches_its_minimiser() {
    let mut interval = Bounds::new(&[-0.5 * PI], &[2.0 * PI]).unwrap();
    let mut problem = Problem::new(&sine, 0.5, &mut interval).unwrap();
    let sets = [(-0.25, 0.25), (-0.375, 0.125), (1.5, 0.5), (1.5, 0.25), (1.25, 0.25)];
    for (centre, radius) in sets.map(|(centre, radius)| (centre * PI, radius * PI)) {
        let minimiser = if centre < 0.0 { -0.5 * PI } else { 1.5 * PI };
        for start in (-4..=4).map(|k| centre + radius * f64::from(k) / 4.0) {
            let mut run = |count| Cppa::new().minimise(&mut problem, &[start], &steps(count));
            assert!((1..4).all(|k| (run(k).unwrap().x[0] - centre).abs() <= radius + 1e-7));
            let descent = run(100).unwrap();
            assert_eq!(descent.status, Status::Converged);
            assert!((descent.x[0] - minimiser).abs() < 1e-6, "{start}: {descent:?}");
        }
    }
}

/// Theorem 5, on the global optimality sets `[2a − 1, 1]`, where the function is concave.
#[test]
fn example_3_reaches_the_global_minimiser_from_each_set() {
    for a in [0.501, 0.6, 0.75, 0.99] {
        for start in [2.0 * a - 1.0, a, 1.0] {
            assert_eq!(example_1(&cap, start, &Options::default()).unwrap().x, [1.0]);
        }
    }
}

/// Theorem 2, with a constraint that is not quadratic.
#[test]
fn values_fall_until_the_optimality_conditions_hold() {
    for seed in 0..30 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut vector = || [(); 4].map(|()| random.random_range(-2.0..2.0));
        let (phases, tilt, start): ([f64; 4], [f64; 4], _) = (vector(), vector(), vector());
        let waves = |x: &[f64], slope: &mut [f64]| {
            (0..4).for_each(|i| slope[i] = 2.0 * (2.0 * x[i] + phases[i]).cos() + tilt[i]);
            (0..4).map(|i| (2.0 * x[i] + phases[i]).sin() + tilt[i] * x[i]).sum::<f64>()
        };
        let bowl = |x: &[f64], slope: &mut [f64]| {
            (0..4).for_each(|i| slope[i] = x[i].sinh());
            x.iter().map(|x| x.cosh()).sum::<f64>() - 5.0
        };
        let values = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&values);
        let observer = move |now: &Progress| log.lock().unwrap().push(now.objective.unwrap());
        let mut space = Bounds::free(4);
        let mut problem = Problem::new(&waves, 2.0, &mut space).unwrap().with_constraint(&bowl);
        let options = Options::default().with_observer(observer);
        let descent = Cppa::new().minimise(&mut problem, &start, &options).unwrap();
        assert_eq!(descent.status, Status::Converged, "seed {seed}");
        let values = values.lock().unwrap();
        assert!(values.len() as u64 == descent.steps && values.is_sorted_by(|a, b| a >= b));

        let (mut slope, mut normal) = ([0.0; 4], [0.0; 4]);
        assert_eq!(descent.objective, Some(waves(&descent.x, &mut slope)));
        let excess = bowl(&descent.x, &mut normal);
        let along = |v: [f64; 4]| (0..4).map(|i| v[i] * normal[i]).sum::<f64>();
        let multiplier =
            if excess < -1e-6 { 0.0 } else { (-along(slope) / along(normal)).max(0.0) };
        let residual = (0..4).map(|i| slope[i] + multiplier * normal[i]).fold(0.0, f64::hypot);
        assert!(excess < 1e-9 && residual < 1e-5, "seed {seed}: {excess}, {residual}");
    }
}

#[test]
fn the_tolerance_ends_a_run_at_a_short_step_or_a_small_fall() {
    let mut interval = Bounds::new(&[0.0], &[6.0]).unwrap();
    let mut problem = Problem::new(&sine, 0.5, &mut interval).unwrap();
    let mut run = |tolerance| {
        Cppa::new().with_tolerance(tolerance).minimise(&mut problem, &[3.0], &Options::default())
    };
    let [rough, fine] = [1e-2, 1e-8].map(|tolerance| run(tolerance).unwrap());
    assert!(rough.steps < fine.steps);
    assert!((1e-6..1e-2).contains(&(rough.objective.unwrap() + 1.0)));
    assert!(fine.objective.unwrap() + 1.0 < 1e-8);
}

#[test]
fn a_failure_keeps_the_last_point_and_conflicts_are_reported() {
    let fragile = Fallible(|x: &[f64], slope: &mut [f64]| match x[0] < 0.9 {
        true => Ok(cap(x, slope)),
        false => Err("too far"),
    });
    let descent = example_1(&fragile, 0.1, &Options::default()).unwrap();
    assert_eq!(descent.status, Status::Failed(Fault::Failed("too far".into())));
    assert!(descent.x[0] >= 0.1 && descent.objective == Some(-descent.x[0].powi(2)));
    assert!(example_1(&fragile, 1.0, &Options::default()).is_err());

    let beyond = |x: &[f64], slope: &mut [f64]| {
        slope[0] = -1.0;
        2.0 - x[0]
    };
    let mut interval = Bounds::new(&[0.0], &[1.0]).unwrap();
    let mut problem = Problem::new(&cap, 1.0, &mut interval).unwrap().with_constraint(&beyond);
    let descent = Cppa::new().minimise(&mut problem, &[0.5], &Options::default()).unwrap();
    assert!(matches!(descent.status, Status::Infeasible(_)) && descent.objective.is_none());
}

#[test]
fn a_function_with_no_minimum_does_not_converge() {
    let mut line = Bounds::free(1);
    let mut problem = Problem::new(&cap, 1.0, &mut line).unwrap();
    let descent = Cppa::new().minimise(&mut problem, &[1.0], &Options::default()).unwrap();
    assert_eq!(descent.status, Status::Diverged);
}

#[test]
fn bad_input_is_named() {
    let mut interval = Bounds::new(&[0.0], &[1.0]).unwrap();
    assert_eq!(Problem::new(&cap, -1.0, &mut interval).err(), Some(Error::Sigma(-1.0)));
    let mut problem = Problem::new(&cap, 1.0, &mut interval).unwrap();
    for (method, start, cause) in [
        (Cppa::new().with_step_share(1.5), &[0.5][..], "step share"),
        (Cppa::new().with_step_share(0.0), &[0.5], "step share"),
        (Cppa::new().with_tolerance(f64::NAN), &[0.5], "tolerance"),
        (Cppa::new(), &[0.5, 0.5], "size 2"),
        (Cppa::new(), &[f64::NAN], "NaN"),
    ] {
        let error = method.minimise(&mut problem, start, &Options::default()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
