//! Lanczos on cases that other solvers get wrong, and on planted spectra.

mod common;

use std::cell::Cell;
use std::time::Duration;

use common::*;
use ndarray::{Array2, array};
use quadric_eigen::*;
use quadric_linop::Bordered;
use rand::RngExt;

#[test]
fn a_multiple_of_the_identity_gives_its_value_k_times() {
    for (value, size, count) in [(0.0, 7, 2), (3.0, 80, 4)] {
        let matrix = Array2::<f64>::eye(size) * value;
        for (seed, which) in (0..30).zip(EVERY_END.into_iter().cycle()) {
            let found =
                lanczos(&matrix, count, which, &Options::default().with_seed(seed)).unwrap();
            assert_best(&found, count, &vec![value; size], merit(which), 1e-14);
            assert_honest(&found, &matrix, &Array2::eye(size));
        }
    }
}

#[test]
fn copies_that_the_start_cannot_tell_apart_are_found() {
    let matrix = diagonal([100.0; 3].into_iter().chain((1..=97).map(f64::from)));
    let options = Options::default().with_start(vec![1.0; 100]);
    let found = lanczos(&matrix, 3, Which::Largest, &options).unwrap();
    assert_best(&found, 3, &[100.0; 3], |value| value, 1e-10);
    assert_honest(&found, &matrix.to_dense(), &Array2::eye(100));
}

#[test]
fn a_start_in_an_invariant_subspace_is_left_behind() {
    let start: Vec<f64> = (0..100).map(|i| f64::from(i < 2)).collect();
    for search in [true, false] {
        let options = Options::default().with_start(start.clone()).with_search(search);
        let found = lanczos(&counting(100), 1, Which::Largest, &options).unwrap();
        assert_best(&found, 1, &[100.0], |value| value, 1e-10);
    }
}

#[test]
fn every_pair_can_be_asked_for() {
    for size in [1, 2, 3, 40] {
        let spectrum: Vec<f64> = (0..size).map(|i| (i / 2) as f64 - 3.0).collect();
        let matrix = with_spectrum(&spectrum, &mut rng(1));
        let found = lanczos(&matrix, size, Which::Smallest, &Options::default()).unwrap();
        assert_best(&found, size, &spectrum, |value| value, 1e-12);
        assert_honest(&found, &matrix, &Array2::eye(size));
    }
}

#[test]
fn a_tiny_value_in_a_tight_cluster_is_right_or_not_claimed() {
    let matrix = diagonal((1..=200).map(|i| (f64::from(i) / 200.0).powi(4)));
    let found = lanczos(&matrix, 1, Which::Smallest, &Options::default()).unwrap();
    assert_best(&found, 1, &[6.25e-10], |value| value, 1e-15);
    let cramped = Options::default().with_basis(6).with_filter(false);
    let found = lanczos(&matrix, 1, Which::Smallest, &cramped).unwrap();
    assert_eq!((found.status, found.values.len()), (Status::Stopped(Stop::StepLimit), 0));
}

#[test]
fn a_loose_tolerance_does_not_hide_an_outlier() {
    let matrix = diagonal((0..20_000).map(|i| if i == 77 { 0.5 } else { 1.0 }));
    let found =
        lanczos(&matrix, 1, Which::Smallest, &Options::default().with_relative_tolerance(0.05));
    assert_best(&found.unwrap(), 1, &[0.5], |value| value, 0.025);
}

#[test]
fn the_slower_end_can_hold_the_largest_magnitude() {
    let crowd = (0..2000).map(|i| -1.0001 + f64::from(i) / 2000.0);
    let matrix = diagonal(crowd.chain([1.0]));
    let found = lanczos(&matrix, 1, Which::LargestMagnitude, &Options::default()).unwrap();
    assert_best(&found, 1, &[-1.0001], |value| value, 1e-10);
}

fn check_planted<T: Real>(seed: u64, error: f64) {
    let rng = &mut rng(seed);
    let size = rng.random_range(1..120);
    let count = rng.random_range(1..=size.min(if seed.is_multiple_of(8) { 120 } else { 8 }));
    let scale = [1e-18, 1.0, 1e18][rng.random_range(0..3)];
    let which = EVERY_END[rng.random_range(0..3)];
    let spectrum: Vec<f64> = awkward_spectrum(size, rng).iter().map(|x| x * scale).collect();
    let matrix = with_spectrum(&spectrum, rng).mapv(|entry| T::from(entry).unwrap());
    println!("seed {seed}: {count} of {size}, {which:?}, scale {scale}");
    let found = lanczos(&matrix, count, which, &Options::default().with_seed(seed)).unwrap();
    assert_best(&found, count, &spectrum, merit(which), error * scale);
    assert_honest(&found, &matrix.mapv(|entry| entry.to_f64().unwrap()), &Array2::eye(size));
}

#[test]
fn planted_spectra_are_recovered() {
    (0..400).for_each(|seed| check_planted::<f64>(seed, 1e-10));
}

#[test]
fn planted_spectra_are_recovered_in_single_precision() {
    (0..400).for_each(|seed| check_planted::<f32>(seed, 6e-5));
}

#[test]
fn the_laplacian_has_its_double_values_with_and_without_the_filter() {
    let (matrix, spectrum) = laplacian(70);
    for which in EVERY_END {
        for filter in [true, false] {
            let found = lanczos(&matrix, 6, which, &Options::default().with_filter(filter));
            assert_best(&found.unwrap(), 6, &spectrum, merit(which), 1e-12);
        }
    }
}

/// Spectra that crowd at their ends, so that the filter comes on, and starts that hide half of them.
fn check_crowded<T: Real>(seed: u64, error: f64) {
    let rng = &mut rng(seed);
    let (size, count) = (rng.random_range(300..900), rng.random_range(1..6));
    let (scale, which) =
        ([1e-18, 1.0, 1e18][rng.random_range(0..3)], EVERY_END[rng.random_range(0..3)]);
    let wave = |i: usize| scale * (9.42 * (i / 3) as f64 / size as f64).cos();
    let mut spectrum: Vec<f64> = (0..size).map(wave).collect();
    spectrum[0] *= [1.0, 1.2, -30.0][rng.random_range(0..3)];
    let matrix = diagonal(spectrum.clone()).map(|&entry| T::from(entry).unwrap());
    let start = (0..size).map(|i| T::from(i % 2).unwrap()).collect();
    println!("seed {seed}");
    let found = lanczos(&matrix, count, which, &Options::default().with_start(start)).unwrap();
    assert_best(&found, count, &spectrum, merit(which), error * scale);
}

#[test]
fn the_filter_loses_no_copy_and_no_hidden_outlier() {
    (0..25).for_each(|seed| check_crowded::<f64>(seed, 1e-10));
    (0..25).for_each(|seed| check_crowded::<f32>(seed, 5e-4));
}

#[test]
fn a_seed_fixes_the_result() {
    let matrix = laplacian(12).0;
    let solve = |seed| lanczos(&matrix, 3, Which::Smallest, &Options::default().with_seed(seed));
    assert_eq!(solve(1).unwrap().vectors, solve(1).unwrap().vectors);
    assert_ne!(solve(1).unwrap().vectors, solve(2).unwrap().vectors);
}

#[test]
fn warm_starts_save_products_and_every_product_is_counted() {
    let (matrix, _) = laplacian(30);
    let calls = Cell::new(0);
    let counted = FromFn::new(900, |x: &[f64], y: &mut [f64]| {
        calls.set(calls.get() + 1);
        matrix.apply(x, y);
    });
    let bordered = |corner| Bordered::new(&counted, corner, vec![0.01; 900]).unwrap();
    let solve = |operator: &dyn Operator<f64>, options: &Options<f64>| {
        calls.set(0);
        let found = lanczos(operator, 1, Which::Smallest, options).unwrap();
        assert_eq!((found.status, found.products), (Status::Converged, calls.get()));
        found
    };
    let options = Options::default().with_search(false).with_absolute_tolerance(1e-8);
    let before = solve(&bordered(0.0), &options);
    let cold = solve(&bordered(1e-5), &options);
    let warm = solve(&bordered(1e-5), &options.with_starts(before.vectors));
    assert!((warm.values[0] - cold.values[0]).abs() < 1e-13);
    assert!(2 * warm.products < cold.products, "{} and {}", warm.products, cold.products);
}

#[test]
fn a_limit_returns_what_has_converged() {
    let matrix = diagonal((0..3000).map(|i| f64::from(i) / 3000.0).chain([5.0, 9.0]));
    let solve = |limits| {
        lanczos(&matrix, 4, Which::Largest, &Options::default().with_limits(limits)).unwrap()
    };
    let found = solve(Limits::default().with_steps(40));
    assert_eq!(
        (found.status, found.values.len(), found.products),
        (Status::Stopped(Stop::StepLimit), 2, 42)
    );
    assert!((found.values[0] - 5.0).abs() < 1e-12 && (found.values[1] - 9.0).abs() < 1e-12);
    assert_eq!(
        solve(Limits::default().with_time(Duration::ZERO)).status,
        Status::Stopped(Stop::TimeLimit)
    );
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(
        solve(Limits::default().with_cancel(cancel)).status,
        Status::Stopped(Stop::Interrupted)
    );
}

#[test]
fn a_noisy_operator_ends_at_the_precision_limit() {
    let noisy = FromFn::new(60, |x: &[f64], y: &mut [f64]| {
        (0..60).for_each(|i| y[i] = (i + 1) as f64 * x[i] + 1e-9 * (1e9 * x[i] + i as f64).sin());
    });
    let found = lanczos(&noisy, 2, Which::Smallest, &Options::default()).unwrap();
    assert_eq!(found.status, Status::PrecisionLimit);
    assert!((found.values[0] - 1.0).abs() < 1e-7 && (found.values[1] - 2.0).abs() < 1e-7);
}

#[test]
fn bad_input_is_named() {
    let options = Options::default;
    let fail = |matrix: Array2<f64>, count, options| {
        lanczos(&matrix, count, Which::Smallest, &options).unwrap_err()
    };
    let eye = Array2::eye;
    assert_eq!(fail(eye(3), 0, options()), Error::Count { count: 0, size: 3 });
    assert_eq!(fail(eye(3), 4, options()), Error::Count { count: 4, size: 3 });
    assert_eq!(fail(Array2::zeros((2, 3)), 1, options()), Error::NotSquare(2, 3));
    assert!(matches!(fail(eye(3) * f64::NAN, 1, options()), Error::NotFinite(_)));
    assert!(matches!(fail(eye(3), 1, options().with_start(vec![1.0])), Error::Shape { .. }));
    assert!(matches!(fail(eye(1), 1, options().with_start(vec![f64::NAN])), Error::NotFinite(_)));
    assert!(matches!(fail(eye(3), 1, options().with_relative_tolerance(-1.0)), Error::Option(_)));
    assert!(matches!(fail(eye(9), 2, options().with_basis(4)), Error::Option(_)));
    let triangle = array![[3.0, 1.0], [0.0, 2.0]];
    for options in [options(), options().with_start(vec![1.0, 0.0])] {
        assert_eq!(fail(triangle.clone(), 1, options), Error::NotSymmetric("the operator"));
    }
}
