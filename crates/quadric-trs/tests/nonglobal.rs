//! The local-nonglobal minimiser, against bisection on the diagonal form.

use ndarray::{Array2, arr1};
use quadric_factor::SymmetricEigen;
use quadric_testgen::trs::{self as generate, Kind, Problem};
use quadric_trs::nonglobal::Status;
use quadric_trs::{Matrix, Method, Options, Region, Subproblem};

const METHODS: [Method; 4] =
    [Method::Martinez, Method::Lanczos, Method::Fortin, Method::RendlWolkowicz];

/// The multiplier on the sphere, if there is such a minimiser.
fn reference(problem: &Problem, radius: f64) -> Option<f64> {
    let mut eigen = SymmetricEigen::new(problem.gradient.len());
    let (values, vectors) = eigen.pairs(&problem.hessian.to_dense()).unwrap();
    let parts = vectors.t().dot(&arr1(&problem.gradient)) / radius;
    let moment = |at: f64, power: i32| -> f64 {
        values.iter().zip(&parts).map(|(value, part)| part * part / (value - at).powi(power)).sum()
    };
    let bisect = |mut range: [f64; 2], is_right: &dyn Fn(f64) -> bool| {
        (0..100).for_each(|_| {
            let middle = 0.5 * (range[0] + range[1]);
            range[usize::from(is_right(middle))] = middle;
        });
        range[1]
    };
    let valley = bisect([values[0], values[1]], &|at| moment(at, 3) > 0.0);
    let exists = values[1] - values[0] > 1e-13 && parts[0].abs() > 1e-13 && moment(valley, 2) < 1.0;
    exists.then(|| -bisect([values[0], valley], &|at| moment(at, 2) < 1.0))
}

#[test]
fn verdicts_and_multipliers_meet_the_reference() {
    let trials = std::env::var("QUADRIC_TRIALS").map_or(300, |text| text.parse().unwrap());
    let (mut found, mut by_secant, mut absent) = (0, 0, 0);
    for seed in 0..trials {
        let kind =
            [Kind::Easy, Kind::Easy, Kind::Easy, Kind::Hard2, Kind::Repeated][seed as usize % 5];
        let problem = generate::dense([2, 3, 6, 20][seed as usize % 4], kind, seed).unwrap();
        let radius = problem.radius * [1.0, 10.0, 100.0][seed as usize % 3];
        let region = if seed % 7 < 3 { Region::Sphere } else { Region::Ball };
        let expected = reference(&problem, radius)
            .filter(|&multiplier| region == Region::Sphere || multiplier > 0.0);
        let dense = problem.hessian.to_dense();
        for method in METHODS {
            let hessian =
                if seed % 11 < 5 { Matrix::from(&dense) } else { Matrix::from(&problem.hessian) };
            let options = Options::default().with_method(method).with_region(region);
            let solution = Subproblem::new(hessian, &problem.gradient)
                .unwrap()
                .solve_nonglobal(radius, &options)
                .unwrap();
            let context = format!("seed {seed}, {method}: {expected:?}, {solution:?}");
            let Some(multiplier) = expected else {
                assert_eq!(
                    (solution.status, solution.minimiser),
                    (Status::Absent, None),
                    "{context}"
                );
                absent += 1;
                continue;
            };
            let point = solution.minimiser.expect(&context);
            let x = arr1(&point.x);
            let residual = dense.dot(&x) + &x * multiplier + arr1(&problem.gradient);
            assert!(residual.dot(&residual).sqrt() < 1e-7 * radius, "{context}");
            assert!((x.dot(&x).sqrt() / radius - 1.0).abs() < 1e-14, "{context}");
            (found, by_secant) = (found + 1, by_secant + u64::from(solution.method == method));
        }
    }
    assert!(
        found > trials / 2 && absent > trials / 2 && by_secant * 100 >= found * 99,
        "{found} {by_secant} {absent}"
    );
}

#[test]
fn a_faint_gradient_and_one_dimension_are_handled() {
    for (entries, gradient, x) in [
        (&[-2.0][..], &[0.5][..], Some(1.0)),
        (&[-2.0], &[2.5], None),
        (&[-2.0, 1.0], &[1e-11, 1.8], Some(0.8)),
        (&[-2.0, 1.0], &[1e-11, 3.1], None),
        (&[-2.0, 1.0], &[0.0, 1.8], None),
    ] {
        let hessian = Array2::from_diag(&arr1(entries));
        for method in METHODS {
            let options = Options::default().with_method(method);
            let solution = Subproblem::new(&hessian, gradient)
                .unwrap()
                .solve_nonglobal(1.0, &options)
                .unwrap();
            assert_eq!(
                solution.status,
                if x.is_some() { Status::Found } else { Status::Absent },
                "{method}, {gradient:?}"
            );
            assert!(
                solution.minimiser.zip(x).is_none_or(|(found, x)| (found.x[0] - x).abs() < 1e-8),
                "{method}"
            );
        }
    }
}

#[test]
fn large_sparse_problems_agree_across_methods() {
    let problem = generate::local_nonglobal(600, 1).unwrap();
    let multipliers = METHODS.map(|method| {
        let options = Options::default().with_method(method).with_region(Region::Sphere);
        let solution = Subproblem::new(&problem.hessian, &problem.gradient)
            .unwrap()
            .solve_nonglobal(1.0, &options)
            .unwrap();
        assert_eq!((solution.status, solution.method), (Status::Found, method));
        solution.minimiser.unwrap().multiplier
    });
    assert!((problem.eigenvalues[0]..problem.eigenvalues[1]).contains(&-multipliers[0]));
    assert!(multipliers.iter().all(|multiplier| (multiplier / multipliers[0] - 1.0).abs() < 1e-9));
}
