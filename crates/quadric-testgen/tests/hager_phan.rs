//! The families of Hager and Phan have the spectra and the geometry that their recipes promise.

use ndarray::{Array1, Array2};
use quadric_factor::{Cholesky, SymmetricEigen};
use quadric_testgen::hager_phan::{Function, definite, nonconvex, semidefinite};

fn spectrum(matrix: &Array2<f64>) -> Vec<f64> {
    SymmetricEigen::new(matrix.nrows()).values(matrix).unwrap().to_vec()
}

fn centre(function: &Function) -> Array1<f64> {
    let (mut cholesky, mut x) = (Cholesky::new(function.gradient.len()), function.gradient.clone());
    cholesky.factor(&function.hessian).unwrap();
    cholesky.solve(&mut x).unwrap();
    -Array1::from(x)
}

#[test]
fn convex_families_pass_close_to_one_point_and_cut_off_the_free_minimum() {
    for seed in 0..10 {
        let (strict, flat) = (definite(25, 4, seed).unwrap(), semidefinite(25, 4, seed).unwrap());
        let values = spectrum(&flat.objective.hessian);
        assert!(values[0].abs() < 1e-12 && values[1] > 1e-6 && values[24] <= 200.0);
        let model = strict.model().unwrap();
        assert!(!model.is_feasible(&centre(&strict.objective).to_vec()));
        for row in model.rows() {
            let excess = row.function().value_above(&strict.inside, row.range().upper);
            assert!((-10.0..0.0).contains(&excess));
        }
    }
}

#[test]
fn nonconvex_ellipsoids_are_offset_along_their_major_axes() {
    for (size, seed) in [(1, 0), (2, 1), (30, 2)] {
        let program = nonconvex(size, 6, seed).unwrap();
        let negative = spectrum(&program.objective.hessian).into_iter().filter(|&v| v < 0.0);
        assert_eq!(negative.count(), program.negative_eigenvalues);
        let model = program.model().unwrap();
        for (index, (function, row)) in program.constraints.iter().zip(model.rows()).enumerate() {
            let share = if index == 1 { 0.0 } else { 0.64 };
            let offset = centre(function) - Array1::from(program.inside.clone());
            let longest = 2.0 / spectrum(&function.hessian)[0];
            assert!(longest <= 60.0 && (offset.dot(&offset) - share * longest).abs() < 1e-6);
            let excess = row.function().value_above(&program.inside, row.range().upper);
            assert!((excess + 1.0 - share).abs() < 1e-6);
        }
    }
}

#[test]
fn seeds_fix_the_program_and_sizes_are_checked() {
    assert_eq!(nonconvex(5, 2, 7), nonconvex(5, 2, 7));
    assert_ne!(nonconvex(5, 2, 7), nonconvex(5, 2, 8));
    for (size, count) in [(0, 1), (3, 0), (usize::MAX, 1), (1000, 1000)] {
        assert!(definite(size, count, 0).is_err() && nonconvex(size, count, 0).is_err());
    }
}
