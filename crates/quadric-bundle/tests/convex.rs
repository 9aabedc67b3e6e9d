//! Convex functions whose minimum is known.

mod common;

use std::cell::RefCell;

use common::{assert_encloses, ball, random, solve};
use quadric_bundle::{Cuts, Ellipsoid, Limits, Options, Status, Weight, minimise};
use quadric_testgen::nonsmooth;

#[test]
fn every_variant_encloses_the_minimum_of_random_quadratics() {
    let plain = Options::default;
    let variants = [
        plain(),
        plain().with_weight(Weight::Fixed),
        plain().with_cuts(Cuts::Deepest),
        plain().with_cuts(Cuts::Aggregate).with_radius_share(1.0),
        plain().with_bundle_size(1),
        plain().with_bundle_size(4),
    ];
    for (seed, options) in (0..88).flat_map(|seed| variants.iter().map(move |each| (seed, each))) {
        let problem = random(seed);
        let solution = solve(&problem, &ball(&problem, 5.0), options);
        assert_eq!(solution.status, Status::Optimal, "seed {seed}, {options:?}");
        assert_encloses(&solution, problem.minimum, 1e-6);
        assert!(solution.region.contains(&problem.minimiser).unwrap());
    }
}

#[test]
fn the_invariant_variant_has_a_valid_bound_wherever_it_stops() {
    for (seed, calls) in (0..88).flat_map(|seed| [1, 3, 10, 30, 1000].map(|calls| (seed, calls))) {
        let (problem, limits) = (random(seed), Limits::default().with_steps(calls));
        let options = Options::default()
            .with_absolute_tolerance(0.0)
            .with_relative_tolerance(1e-8)
            .with_limits(limits);
        let solution = solve(&problem, &ball(&problem, 5.0), &options);
        assert!(solution.calls <= calls);
        assert_encloses(&solution, problem.minimum, if calls == 1000 { 1e-8 } else { f64::MAX });
    }
}

#[test]
fn scaling_by_a_power_of_two_changes_no_iterate() {
    let problems = [nonsmooth::shor(), nonsmooth::maxquad()].into_iter().chain((0..8).map(random));
    for problem in problems {
        for (cuts, memory) in
            [(Cuts::Ordinary, 20), (Cuts::Deepest, 20), (Cuts::Aggregate, 20), (Cuts::Ordinary, 2)]
        {
            let options = Options::default()
                .with_absolute_tolerance(0.0)
                .with_relative_tolerance(1e-5)
                .with_cuts(cuts)
                .with_bundle_size(memory);
            let iterates = |scale: f64| {
                let points = RefCell::new(Vec::new());
                let scaled = |x: &[f64], slope: &mut [f64]| {
                    points.borrow_mut().push(x.to_vec());
                    let value = problem.evaluate(x, slope);
                    slope.iter_mut().for_each(|slope| *slope *= scale);
                    scale * value
                };
                let solution = minimise(&scaled, &ball(&problem, 5.0), &options).unwrap();
                assert_eq!(solution.status, Status::Optimal);
                (points.into_inner(), solution.bound.unwrap() / scale)
            };
            let unscaled = iterates(1.0);
            assert!(
                [-200, -1, 11, 200].iter().all(|&power| iterates(2f64.powi(power)) == unscaled)
            );
        }
    }
}

#[test]
fn published_problems_take_few_calls() {
    for (problem, most) in [
        (nonsmooth::shor(), 70),
        (nonsmooth::rosen_suzuki(), 60),
        (nonsmooth::maxquad(), 220),
        (nonsmooth::mxhilb(30).unwrap(), 25),
        (nonsmooth::l1hilb(50).unwrap(), 30),
    ] {
        let solution = solve(&problem, &ball(&problem, 20.0), &Options::default());
        assert_eq!(solution.status, Status::Optimal);
        assert_encloses(&solution, problem.minimum, 1e-6);
        assert!(solution.calls <= most, "{}: {} calls", problem.name, solution.calls);
    }
}

#[test]
fn a_minimum_outside_the_region_is_never_called_optimal() {
    for seed in 0..40 {
        let problem = random(seed);
        let distance = ball(&problem, 1.0).gauge(&problem.minimiser).unwrap();
        let solution = solve(&problem, &ball(&problem, 0.3 * distance), &Options::default());
        assert_eq!(solution.status, Status::MayLieOutside);
    }
    // A linear function has no minimum, and its least value on the disc is −5.
    let linear = |x: &[f64], slope: &mut [f64]| {
        slope.copy_from_slice(&[3.0, 4.0]);
        3.0 * x[0] + 4.0 * x[1]
    };
    let disc = Ellipsoid::ball(&[0.0; 2], 1.0).unwrap();
    let solution = minimise(&linear, &disc, &Options::default()).unwrap();
    assert_eq!(solution.status, Status::MayLieOutside);
    assert_encloses(&solution, -5.0 + 1e-14, 1e-6);
}

#[test]
fn huge_values_far_away_do_not_spoil_the_bound() {
    for seed in 0..24 {
        let problem = random(seed);
        let far = vec![3e9; problem.start.len()];
        let solution = solve(&problem, &ball(&problem, 1e12), &Options::default().with_start(&far));
        assert_eq!(solution.status, Status::Optimal);
        assert_encloses(&solution, problem.minimum, 1e-6);
    }
}

#[test]
fn directions_that_the_function_ignores_do_no_harm() {
    let valley = |x: &[f64], slope: &mut [f64]| {
        let across = x[0] + 2.0 * x[1] - x[2] - 1.0;
        slope.copy_from_slice(&[2.0 * across, 4.0 * across, -2.0 * across, 0.0]);
        across * across
    };
    let region = Ellipsoid::ball(&[0.0; 4], 10.0).unwrap();
    let solution = minimise(&valley, &region, &Options::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_encloses(&solution, 0.0, 1e-6);
}

#[test]
fn slow_null_steps_are_not_taken_for_a_stall() {
    let (problem, limits) = (nonsmooth::maxquad(), Limits::default().with_steps(10_000));
    let options =
        Options::default().with_cuts(Cuts::Aggregate).with_bundle_size(5).with_limits(limits);
    assert_ne!(solve(&problem, &ball(&problem, 5.0), &options).status, Status::Stalled);
}

#[test]
fn a_tolerance_of_zero_ends_near_rounding() {
    for seed in 0..16 {
        let problem = random(seed);
        let options = Options::default().with_absolute_tolerance(0.0).with_relative_tolerance(0.0);
        let solution = solve(&problem, &ball(&problem, 5.0), &options);
        assert_eq!(solution.status, Status::Stalled);
        assert_encloses(&solution, problem.minimum, 1e-12);
    }
}
