//! Small problems with answers known by hand, and input that must be refused.

use std::time::Duration;

use ndarray::{Array2, arr1, array};
use quadric_core::{Cancel, Limits, Stop};
use quadric_linop::vector::{dot, norm};
use quadric_linop::{FromFn, Operator};
use quadric_testgen::trs as generate;
use quadric_trs::*;
use sprs::CsMat;

fn diagonal(entries: &[f64]) -> Array2<f64> {
    Array2::from_diag(&arr1(entries))
}

fn sparse(dense: &Array2<f64>) -> CsMat<f64> {
    CsMat::csr_from_dense(dense.view(), 0.0)
}

fn forms<'a>(dense: &'a Array2<f64>, sparse: &'a CsMat<f64>) -> [Matrix<'a>; 3] {
    [dense.into(), sparse.into(), Matrix::operator(dense)]
}

fn global_methods() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|&method| method != Method::Martinez)
}

/// Every exact method, on every form of `H`. Entries of `x` are compared without their signs.
#[track_caller]
fn assert_answer(
    hessian: &[f64],
    gradient: &[f64],
    radius: f64,
    x: &[f64],
    multiplier: f64,
    case: Case,
) {
    let (dense, compressed) = (diagonal(hessian), sparse(&diagonal(hessian)));
    let value: f64 =
        (0..x.len()).map(|i| 0.5 * hessian[i] * x[i] * x[i] - (gradient[i] * x[i]).abs()).sum();
    for method in global_methods().filter(|method| !matches!(method, Method::Gltr | Method::Dca)) {
        for matrix in forms(&dense, &compressed) {
            let found =
                solve(matrix, gradient, radius, &Options::default().with_method(method)).unwrap();
            let is_refined = matches!(found.method, Method::MoreSorensen | Method::Lanczos);
            let near = |a: f64, b: f64, size: f64| {
                (a - b).abs() <= size * if is_refined { 1e-8 } else { 1e-4 }
            };
            let is_right = (found.objective - value).abs() <= 1e-10 * value.abs()
                && near(found.multiplier, multiplier, multiplier)
                && found
                    .x
                    .iter()
                    .zip(x)
                    .all(|(found, &x)| near(found.abs(), x, norm(&[radius.min(1e3)])));
            assert!(
                is_right && (found.status, found.case) == (Status::Optimal, case),
                "{method}: {found:?}"
            );
        }
    }
}

#[test]
fn the_hard_case_leaves_the_krylov_space() {
    assert_answer(&[-3.0, 1.0], &[0.0, 4.0], 2.0, &[3_f64.sqrt(), 1.0], 3.0, Case::Hard);
    let options = Options::default().with_method(Method::Gltr);
    let blind = solve(&diagonal(&[-3.0, 1.0]), &[0.0, 4.0], 2.0, &options).unwrap();
    assert!(
        blind.status == Status::Stationary
            && (blind.objective + 6.0).abs() < 1e-9
            && blind.bound <= -8.0
    );
}

#[test]
fn a_saddle_with_no_gradient_is_left() {
    assert_answer(&[2.0, -4.0, 1.0], &[0.0; 3], 3.0, &[0.0, 3.0, 0.0], 4.0, Case::Hard);
    assert_answer(&[2.0, 4.0, 1.0], &[0.0; 3], 3.0, &[0.0; 3], 0.0, Case::Interior);
}

#[test]
fn units_do_not_matter() {
    for s in [1e-200, 1e-18, 1.0, 1e18, 1e200] {
        assert_answer(
            &[s, 3.0 * s],
            &[-1.8 * s, -4.0 * s],
            1.0,
            &[0.6, 0.8],
            2.0 * s,
            Case::Boundary,
        );
    }
    assert_answer(
        &[1.0, 3.0],
        &[-1.8e-90, -4e-90],
        1e-90,
        &[0.6e-90, 0.8e-90],
        2.0,
        Case::Boundary,
    );
}

#[test]
fn degenerate_data_is_solved() {
    assert_answer(&[0.0, 0.0], &[3.0, 4.0], 10.0, &[6.0, 8.0], 0.5, Case::Boundary);
    assert_answer(&[-2.0, -2.0], &[3.0, 4.0], 10.0, &[6.0, 8.0], 2.5, Case::Boundary);
    assert_answer(&[-2.0], &[3.0], 2.0, &[2.0], 3.5, Case::Boundary);
    assert_answer(&[2.0, 4.0], &[2.0, 2.0], 1e30, &[1.0, 0.5], 0.0, Case::Interior);
    for method in global_methods() {
        let flat =
            solve(&diagonal(&[0.0; 2]), &[0.0; 2], 1.0, &Options::default().with_method(method))
                .unwrap();
        assert_eq!((flat.status, flat.objective), (Status::Optimal, 0.0), "{method}");
    }
}

#[test]
fn a_stiff_direction_does_not_hide_a_soft_one() {
    let found = solve(&diagonal(&[1e12, -1.0]), &[1.0, 0.5], 1.0, &Options::default()).unwrap();
    assert!(found.status == Status::Optimal && (found.objective + 1.0).abs() < 1e-9, "{found:?}");
}

#[test]
fn a_gap_that_rounding_keeps_wide_open_is_not_closed() {
    let hessian = diagonal(&[1e17, 3e16, -1.0]);
    for method in global_methods() {
        let options = Options::default()
            .with_method(method)
            .with_limits(Limits::default().with_steps(10_000));
        let found = solve(Matrix::operator(&hessian), &[1.0, 1.0, 0.5], 1.0, &options).unwrap();
        assert!(
            found.status != Status::Optimal || (found.objective + 1.0).abs() < 1e-9,
            "{method}: {found:?}"
        );
    }
}

#[test]
fn dca_finds_a_short_step_in_a_wide_ball() {
    let options =
        Options::default().with_method(Method::Dca).with_limits(Limits::default().with_steps(20));
    let found = solve(&diagonal(&[1.0, 1e-3]), &[1.0, 1e-3], 1e9, &options).unwrap();
    assert!((-0.5005..-0.5).contains(&found.objective), "{found:?}");
}

#[test]
fn an_ellipsoidal_norm_meets_its_optimality_conditions() {
    // The larger grid gives the sparse factor of the metric supernodes.
    for side in [4, 40] {
        let problem = generate::shifted_laplacian(side, generate::Case::Easy, 3).unwrap();
        let (hessian, gradient, size) = (&problem.hessian, &problem.gradient, side * side);
        let weights = CsMat::new(
            (size, size),
            (0..=size).collect(),
            (0..size).collect(),
            gradient.iter().map(|g| 6.0 + g).collect(),
        );
        for metric in [&weights + hessian, weights] {
            let dense = [hessian, &metric]
                .map(|matrix| if side < 10 { matrix.to_dense() } else { Array2::zeros((0, 0)) });
            let pairs = (0..9).filter(|&pair| side < 10 || pair == 4);
            for pair in pairs {
                let pick =
                    |dense, sparse, index| forms(dense, sparse).into_iter().nth(index).unwrap();
                let (h, m) =
                    (pick(&dense[0], hessian, pair / 3), pick(&dense[1], &metric, pair % 3));
                let found = Subproblem::with_norm(h, gradient, m)
                    .unwrap()
                    .solve(3.0, &Options::default())
                    .unwrap();
                let (mut slope, mut normal) = (vec![0.0; size], vec![0.0; size]);
                hessian.apply(&found.x, &mut slope);
                metric.apply(&found.x, &mut normal);
                let residual = arr1(&slope) + arr1(gradient) + found.multiplier * arr1(&normal);
                assert!(
                    residual.iter().all(|entry| entry.abs() < 1e-7),
                    "side {side}, pair {pair}"
                );
                assert!(
                    (dot(&found.x, &normal) - 9.0).abs() < 1e-12 && found.status == Status::Optimal
                );
                let mut shifted = quadric_factor::SparseCholesky::new(
                    (hessian + &metric.map(|m| m * found.multiplier)).view(),
                )
                .unwrap();
                assert_eq!(shifted.factor_shifted(0.0), Ok(()));
            }
        }
    }
}

#[test]
fn a_limit_leaves_a_feasible_point_and_a_valid_bound() {
    let problem = generate::shifted_laplacian(20, generate::Case::Hard2, 0).unwrap();
    let cancel = Cancel::new();
    cancel.cancel();
    let limits = [
        (Limits::default().with_steps(2), Stop::StepLimit),
        (Limits::default().with_time(Duration::ZERO), Stop::TimeLimit),
        (Limits::default().with_cancel(cancel), Stop::Interrupted),
    ];
    for (method, (limits, stop)) in
        global_methods().flat_map(|method| limits.clone().map(|limit| (method, limit)))
    {
        let options = Options::default().with_method(method).with_limits(limits);
        let found = solve(&problem.hessian, &problem.gradient, problem.radius, &options).unwrap();
        assert_eq!(found.status, Status::Stopped(stop), "{method}");
        assert!(found.bound <= problem.ball.as_ref().unwrap().objective && found.objective <= 0.0);
        assert!(
            norm(&found.x) <= problem.radius * (1.0 + 1e-14) && found.work.products < 12,
            "{method}"
        );
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let refusal = |matrix: Matrix, gradient: &[f64], radius: f64| {
        solve(matrix, gradient, radius, &Options::default()).unwrap_err().to_string()
    };
    for (bad, cause) in [
        (array![[1.0, 0.0], [0.0, f64::NAN]], "H holds a NaN"),
        (array![[1.0, 2.0], [0.5, 1.0]], "H is not symmetric"),
        (array![[1.0, 2.0, 3.0], [2.0, 1.0, 3.0]], "must be square"),
        (array![[1.0]], "g has size 2, where 1 is needed"),
    ] {
        let compressed = sparse(&bad.mapv(|_| 1.0));
        let compressed = CsMat::new(
            bad.dim(),
            compressed.indptr().to_proper().to_vec(),
            compressed.indices().to_vec(),
            bad.iter().copied().collect(),
        );
        for matrix in forms(&bad, &compressed) {
            let message = refusal(matrix, &[1.0, 1.0], 1.0);
            assert!(message.contains(cause), "{message}");
        }
    }
    let good = diagonal(&[1.0, -1.0]);
    assert!(refusal((&good).into(), &[1.0, f64::INFINITY], 1.0).contains("g holds"));
    for radius in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e-300] {
        assert!(refusal((&good).into(), &[1.0, 1.0], radius).starts_with("the radius is"));
    }
    assert!(matches!(Subproblem::with_norm(&good, &[1.0, 1.0], &good), Err(Error::NotDefinite(_))));
    assert!(solve(&good, &[1.0, 1.0], 1.0, &Options::default().with_tolerance(f64::NAN)).is_err());
    assert!(
        solve(&good, &[1.0, 1.0], 1.0, &Options::default().with_method(Method::Martinez)).is_err()
    );
}

#[test]
fn an_operator_that_turns_bad_is_an_error() {
    let problem = generate::shifted_laplacian(10, generate::Case::Hard2, 0).unwrap();
    for method in global_methods() {
        let calls = std::cell::Cell::new(0);
        let operator = FromFn::new(100, |x: &[f64], y: &mut [f64]| {
            problem.hessian.apply(x, y);
            y[0] = if calls.replace(calls.get() + 1) < 9 { y[0] } else { f64::NAN };
        });
        let options = Options::default().with_method(method);
        let error = solve(Matrix::operator(operator), &problem.gradient, problem.radius, &options)
            .unwrap_err();
        assert!(error.to_string().contains("NaN"), "{method}: {error}");
    }
}
