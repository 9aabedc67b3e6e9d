//! Each answer against the conditions for a global minimum, and each spectrum against a dense one.

use ndarray::{Array1, aview1};
use quadric_factor::{SparseCholesky, SymmetricEigen};
use quadric_testgen::Error;
use quadric_testgen::trs::{self, Case, Kind, Optimum, Problem};

const CASES: [Case; 4] = [Case::Easy, Case::Hard1, Case::Hard2, Case::NearlyHard];

fn norm(vector: &[f64]) -> f64 {
    vector.iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}

fn scale(problem: &Problem) -> f64 {
    let entries = problem.hessian.data().iter().chain(&problem.eigenvalues);
    entries.fold(0.0, |scale, entry| entry.abs().max(scale))
}

/// Stationarity, feasibility, complementarity and the sign of `H + λI`.
fn check_optimum(problem: &Problem, optimum: &Optimum, ball: bool) {
    let Optimum { x, objective, multiplier, .. } = optimum;
    let product: Array1<f64> = &problem.hessian * &aview1(x);
    let residual = product + *multiplier * &aview1(x) + aview1(&problem.gradient);
    let force = (scale(problem) + multiplier.abs()) * problem.radius;
    assert!(norm(&residual.to_vec()) <= 1e-12 * force);
    assert!((problem.objective(x).unwrap() - objective).abs() <= 1e-13 * force * problem.radius);
    let excess = norm(x) / problem.radius - 1.0;
    assert!(excess.abs() < 1e-12 || (ball && *multiplier == 0.0 && excess < 0.0));
    assert!(*multiplier >= -problem.eigenvalues[0] && (!ball || *multiplier >= 0.0));
}

fn check_answers(problem: &Problem) {
    assert!(
        problem.hessian.is_csr() && problem.hessian == problem.hessian.transpose_view().to_csr()
    );
    check_optimum(problem, problem.ball.as_ref().unwrap(), true);
    check_optimum(problem, problem.sphere.as_ref().unwrap(), false);
}

/// Checks the eigenvalues given, and returns the gradient's part along each eigenvector.
fn check_spectrum(problem: &Problem) -> Vec<(f64, f64)> {
    let mut eigen = SymmetricEigen::new(problem.gradient.len());
    let (values, vectors) = eigen.pairs(&problem.hessian.to_dense()).unwrap();
    let mut pairs = problem.eigenvalues.iter().zip(values);
    assert!(pairs.all(|(given, value)| (given - value).abs() <= 1e-12 * scale(problem)));
    values.iter().copied().zip(vectors.t().dot(&aview1(&problem.gradient))).collect()
}

fn check_case(problem: &Problem, case: Case) {
    check_answers(problem);
    let parts = check_spectrum(problem);
    let lowest = parts.iter().filter(|(value, _)| value - parts[0].0 < 1e-10);
    let along = lowest.map(|(_, part)| part.abs()).sum::<f64>() / norm(&problem.gradient);
    let margin = problem.sphere.as_ref().unwrap().multiplier + problem.eigenvalues[0];
    let holds = match case {
        Case::Easy => along > 1e-6 && margin > 0.0,
        Case::Hard1 => along < 1e-10 && margin > 0.0,
        Case::Hard2 => along < 1e-10 && margin == 0.0,
        _ => along < 0.5 && margin < 0.1,
    };
    assert!(holds, "{case:?}: {along:e} along the eigenvectors, margin {margin:e}");
}

#[test]
fn dense_problems_are_of_their_kind() {
    let mut interior = 0;
    for seed in 0..300 {
        let size = 2 + seed as usize % 19;
        for &kind in Kind::ALL {
            let problem = trs::dense(size, kind, seed).unwrap();
            check_answers(&problem);
            check_spectrum(&problem);
            interior += usize::from(problem.ball != problem.sphere);
            match kind {
                Kind::Easy => check_case(&problem, Case::Easy),
                Kind::Hard1 => check_case(&problem, Case::Hard1),
                Kind::Hard2 => check_case(&problem, Case::Hard2),
                Kind::NearlyHard => check_case(&problem, Case::NearlyHard),
                Kind::Singular => assert_eq!(problem.eigenvalues[0], 0.0),
                _ => assert_eq!(problem.eigenvalues[0], problem.eigenvalues[1]),
            }
        }
    }
    assert!(interior > 10);
    check_case(&trs::with_spectrum(&[-1.0], Case::Easy, 0).unwrap(), Case::Easy);
    check_case(&trs::with_spectrum(&[3.0, 1.0, 1.0], Case::Hard2, 0).unwrap(), Case::Hard2);
}

#[test]
fn sparse_problems_are_in_their_case() {
    for (seed, side) in [(1, 2), (2, 5), (3, 12)] {
        for case in CASES {
            check_case(&trs::shifted_laplacian(side, case, seed).unwrap(), case);
            check_case(&trs::householder(side * side, 1, case, seed).unwrap(), case);
            check_case(&trs::householder(side * side + 2, 5, case, seed).unwrap(), case);
        }
        let problem = trs::fortin_laplacian(side, seed).unwrap();
        check_case(&problem, Case::Easy);
        assert!(problem.gradient.iter().all(|entry| (0.0..4.0).contains(entry)));
        assert_eq!(Ok(problem.eigenvalues), trs::laplacian_eigenvalues(side));
    }
    for seed in 0..100 {
        check_case(&trs::dense_border(3 + seed as usize / 2, seed).unwrap(), Case::Hard2);
    }
}

#[test]
fn a_local_nonglobal_minimiser_lies_in_the_bracket() {
    for seed in 0..100 {
        let problem = trs::local_nonglobal(2 + seed as usize, seed).unwrap();
        let parts = check_spectrum(&problem);
        let middle = f64::midpoint(parts[0].0, parts[1].0);
        // ‖x(λ)‖ has a pole at λ₁ and is within the sphere by the middle, so it crosses it.
        let squared: f64 =
            parts.iter().map(|(value, part)| (part / (value - middle)).powi(2)).sum();
        assert!(parts[0].1.abs() > 1e-9 * norm(&problem.gradient) && squared < 1.0);
    }
}

#[test]
fn large_problems_keep_their_accuracy() {
    check_answers(&trs::shifted_laplacian(350, Case::Hard2, 1).unwrap());
    check_answers(&trs::fortin_laplacian(350, 1).unwrap());
    let reflected = trs::householder(128_000, 5, Case::NearlyHard, 1).unwrap();
    assert!(reflected.hessian.nnz() <= 6 * 128_000);
    check_answers(&reflected);
    let bordered = trs::dense_border(2000, 1).unwrap();
    check_answers(&bordered);
    for problem in [bordered, trs::local_nonglobal(2000, 1).unwrap()] {
        let mut cholesky = SparseCholesky::new(problem.hessian.view()).unwrap();
        assert!(cholesky.factor_shifted(-problem.eigenvalues[0] * (1.0 + 1e-10)).is_ok());
        assert!(cholesky.factor_shifted(-problem.eigenvalues[0] * (1.0 - 1e-10)).is_err());
    }
}

#[test]
fn the_seed_decides_the_problem() {
    assert_eq!(trs::dense_border(40, 5), trs::dense_border(40, 5));
    assert_ne!(trs::dense_border(40, 5), trs::dense_border(40, 6));
    // Published tables name their seeds, so a change in the order of draws must not pass unseen.
    let recorded = [
        (trs::dense(200, Kind::Repeated, 1), -2.455_277_972_951),
        (trs::fortin_laplacian(350, 1), -5.578_556_933_925e4),
        (trs::householder(128_000, 5, Case::NearlyHard, 1), -2.049_005_598_548e3),
    ];
    for (problem, minimum) in recorded {
        assert!((problem.unwrap().ball.unwrap().objective / minimum - 1.0).abs() < 1e-11);
    }
}

#[test]
fn bad_input_is_an_error() {
    let out_of_range = [
        trs::shifted_laplacian(0, Case::Easy, 0),
        trs::fortin_laplacian(usize::MAX, 0),
        trs::householder(4, 4, Case::Easy, 0),
        trs::dense(1, Kind::Easy, 0),
        trs::with_spectrum(&[], Case::Easy, 0),
        trs::dense_border(2, 0),
        trs::local_nonglobal(usize::MAX, 0),
    ];
    assert!(out_of_range.iter().all(|made| matches!(made, Err(Error::OutOfRange { .. }))));
    for spectrum in [[2.0, 2.0], [f64::NAN, 1.0], [0.0, 1e-300]] {
        assert!(matches!(trs::with_spectrum(&spectrum, Case::Hard2, 0), Err(Error::Spectrum(_))));
    }
    assert!(trs::dense(3, Kind::Easy, 0).unwrap().objective(&[1.0]).is_err());
}
