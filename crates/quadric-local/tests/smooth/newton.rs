use std::cell::Cell;

use ndarray::Array2;
use quadric_linop::Operator;
use quadric_linop::vector::norm;
use quadric_local::newton::{Solution, minimise};
use quadric_local::smooth::{Options, Status, with_hessian, with_products};
use quadric_testgen::smooth::{Family, Problem};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::polynomial::polynomial;
use crate::{lowest_eigenvalue, methods, sparse};

fn assert_minimiser(problem: &Problem, solution: &Solution, tolerance: f64, label: &str) {
    assert_eq!(solution.status, Status::Converged, "{label}");
    let mut gradient = solution.x.clone();
    assert_eq!(problem.evaluate(&solution.x, &mut gradient), solution.objective, "{label}");
    assert!(norm(&gradient) <= tolerance, "{label}");
    assert!(lowest_eigenvalue(&problem.hessian(&solution.x).to_dense()) >= -tolerance, "{label}");
}

#[test]
fn every_form_of_hessian_reaches_a_minimiser_of_every_function() {
    for &(family, _) in Family::TABLE {
        for size in [12, 42] {
            let problem = family.problem(size).unwrap();
            let oracle = |x: &[f64], slope: &mut [f64]| problem.evaluate(x, slope);
            let dense = with_hessian(oracle, |x| problem.hessian(x).to_dense());
            let options = Options::default();
            for solution in [
                minimise(&sparse(&problem), &problem.start, &options),
                minimise(&dense, &problem.start, &options),
            ] {
                assert_minimiser(&problem, &solution.unwrap(), 1e-6, &format!("{family} {size}"));
            }
        }
        let (problem, products) = (family.problem(16).unwrap(), Cell::new(0));
        let oracle = |x: &[f64], slope: &mut [f64]| problem.evaluate(x, slope);
        let free = with_products(oracle, |x, vector, image| {
            products.set(products.get() + 1);
            problem.hessian(x).apply(vector, image);
        });
        let solution = minimise(&free, &problem.start, &Options::default()).unwrap();
        assert_minimiser(&problem, &solution, 1e-6, &format!("{family} by products"));
        assert_eq!(solution.products, products.get(), "{family}");
    }
}

#[test]
fn every_method_reaches_a_minimiser_of_every_function() {
    for &(family, _) in Family::TABLE {
        let problem = family.problem(10).unwrap();
        for method in methods() {
            let options = Options::default()
                .with_method(method)
                .with_absolute_tolerance(1e-5)
                .with_relative_tolerance(0.0);
            let solution = minimise(&sparse(&problem), &problem.start, &options).unwrap();
            assert_minimiser(&problem, &solution, 1e-5, &format!("{family} {method}"));
        }
    }
}

#[test]
fn the_published_minima_are_reached() {
    let minima = [
        (Family::Brybnd, 1000, 0.0),
        (Family::Cosine, 1000, -999.0),
        (Family::Cragglvy, 1000, 336.42),
        (Family::Dixmaana, 1500, 1.0),
        (Family::Freuroth, 1000, 1.2147e5),
        (Family::Genrose, 100, 1.0),
        (Family::Mancino, 30, 0.0),
        (Family::Sinquad, 5000, -6.757e6),
    ];
    for (family, size, minimum) in minima {
        let problem = family.problem(size).unwrap();
        let found = minimise(&sparse(&problem), &problem.start, &Options::default()).unwrap();
        assert_eq!(found.status, Status::Converged, "{family}");
        let error = (found.objective - minimum).abs() / f64::max(1.0, minimum.abs());
        assert!(error < 2e-5, "{family}: {}", found.objective);
    }
}

/// `½ Σ dᵢxᵢ² + ¼‖x‖⁴` has a saddle point at 0, and its minimum is `−¼ d²` for the least `d < 0`.
#[test]
fn a_saddle_point_is_left_though_the_gradient_never_points_away() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for (size, method) in [3, 60].into_iter().flat_map(|size| methods().map(move |at| (size, at))) {
        let mut diagonal: Vec<f64> = (0..size).map(|_| random.random_range(0.5..5.0)).collect();
        diagonal[1] = -0.04;
        let oracle = |x: &[f64], slope: &mut [f64]| {
            let square = norm(x).powi(2);
            (0..size).for_each(|i| slope[i] = (diagonal[i] + square) * x[i]);
            0.25 * square * square + (0..size).map(|i| 0.5 * diagonal[i] * x[i] * x[i]).sum::<f64>()
        };
        let function = with_products(oracle, |x, vector, image| {
            let (square, along) = (norm(x).powi(2), quadric_linop::vector::dot(x, vector));
            (0..size)
                .for_each(|i| image[i] = (diagonal[i] + square) * vector[i] + 2.0 * along * x[i]);
        });
        for offset in [0.0, 1.0] {
            let start: Vec<f64> = (0..size).map(|i| if i == 1 { 0.0 } else { offset }).collect();
            let found =
                minimise(&function, &start, &Options::default().with_method(method)).unwrap();
            assert_eq!(found.status, Status::Converged, "{method} {size} {offset}");
            assert!((found.objective + 4e-4).abs() < 1e-10, "{method} {size} {offset}");
        }
    }
}

#[test]
fn flat_and_singular_minima_are_accepted() {
    let flat = with_hessian(polynomial("3"), |_| Array2::zeros((2, 2)));
    let found = minimise(&flat, &[1.0, 2.0], &Options::default()).unwrap();
    assert_eq!((found.status, found.iterations), (Status::Converged, 0));
    let ring = polynomial("a^4 + 2 a^2 b^2 + b^4 - 2 a^2 - 2 b^2");
    let found = minimise(&ring, &[0.0, 0.0], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!((norm(&found.x) - 1.0).abs() < 1e-6);
}

#[test]
fn a_large_constant_does_not_hide_the_minimiser() {
    let valley = polynomial("1e14 + 100 b^2 - 200 a^2 b + 100 a^4 + a^2 - 2 a");
    let found = minimise(&valley, &[-1.2, 1.0], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!((found.x[0] - 1.0).abs() < 1e-5);
}

#[test]
fn factors_take_over_where_conjugate_gradients_crawl() {
    let size = 80;
    let stiffness = ndarray::Array1::from_shape_fn(size, |i| 10_f64.powf(i as f64 / 6.0));
    let oracle = |x: &[f64], slope: &mut [f64]| {
        (0..size).for_each(|i| slope[i] = stiffness[i] * x[i] - 1.0);
        (0..size).map(|i| (0.5 * stiffness[i] * x[i] - 1.0) * x[i]).sum()
    };
    let function = with_hessian(oracle, |_| Array2::from_diag(&stiffness));
    let found = minimise(&function, &vec![0.0; size], &Options::default()).unwrap();
    assert_eq!(found.status, Status::Converged);
    assert!(found.iterations < 20 && found.products < 400, "{found:?}");
}
