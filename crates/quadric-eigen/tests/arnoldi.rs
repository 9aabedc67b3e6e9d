//! Arnoldi on planted spectra, and on the cases that other solvers get wrong.

mod common;

use common::*;
use ndarray::{Array1, Array2, array};
use quadric_eigen::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use sprs::{CsMat, TriMat};

type Pairs<T = f64> = Eigenpairs<T, Complex<T>>;

fn complex_merit(which: Which) -> impl Fn(Complex<f64>) -> f64 {
    move |value| {
        if which == Which::LargestMagnitude { value.norm() } else { merit(which)(value.re) }
    }
}

fn wide<T: Real>(value: &Complex<T>) -> Complex<f64> {
    Complex::new(value.re.to_f64().unwrap(), value.im.to_f64().unwrap())
}

/// Each value matches its own member of the spectrum, and none that is left over outranks one.
#[track_caller]
fn assert_leading<T: Real>(
    found: &Pairs<T>,
    count: usize,
    spectrum: &[Complex<f64>],
    merit: impl Fn(Complex<f64>) -> f64,
    error: f64,
) {
    assert_eq!(
        (found.status, found.values.len()),
        (Status::Converged, count),
        "{:?}",
        found.residuals
    );
    assert!(found.values.is_sorted_by_key(|value| (value.re, value.im)));
    let mut left = spectrum.to_vec();
    for value in found.values.iter().map(wide) {
        left.sort_by(|a, b| (b - value).norm().total_cmp(&(a - value).norm()));
        let nearest = left.pop().unwrap();
        assert!((nearest - value).norm() <= error, "{value} for {nearest}");
    }
    let worst = found.values.iter().map(wide).map(&merit).fold(f64::INFINITY, f64::min);
    assert_eq!(left.iter().find(|&&other| merit(other) > worst + 2.0 * error), None, "{worst}");
}

#[track_caller]
fn assert_residuals<T: Real>(found: &Pairs<T>, matrix: &Array2<f64>) {
    let rounding = 100.0 * T::epsilon().to_f64().unwrap();
    let length = |x: &Array1<Complex<f64>>| x.mapv(|entry| entry.norm_sqr()).sum().sqrt();
    for (index, vector) in found.vectors.iter().enumerate() {
        let x: Array1<_> = vector.iter().map(wide).collect();
        let residual = matrix.mapv(Complex::from).dot(&x) - &x * wide(&found.values[index]);
        let error = length(&residual) - widen(&found.residuals)[index];
        assert!(error.abs() <= rounding * matrix.pow2().sum().sqrt());
        assert!((length(&x) - 1.0).abs() <= 5.0 * rounding);
    }
}

/// A matrix that is not normal, with real and complex values that repeat and cluster.
fn planted(size: usize, rng: &mut ChaCha8Rng) -> (Array2<f64>, Vec<Complex<f64>>) {
    let (parts, paired) = (awkward_spectrum(size, rng), rng.random_range(0.0..1.0));
    let (mut matrix, mut spectrum) = (Array2::from_diag(&Array1::from(parts.clone())), Vec::new());
    while let Some(&re) = parts.get(spectrum.len()) {
        let row = spectrum.len();
        if row + 1 < size && rng.random_bool(paired) {
            let im = parts[row + 1];
            (matrix[[row, row + 1]], matrix[[row + 1, row]], matrix[[row + 1, row + 1]]) =
                (im, -im, re);
            spectrum.extend([Complex::new(re, im), Complex::new(re, -im)]);
        } else {
            spectrum.push(re.into());
        }
    }
    let stretch: Vec<f64> = random(size, rng).into_iter().map(|x| (x / 2.0).exp()).collect();
    let mut matrix = disguise(matrix, rng);
    matrix.indexed_iter_mut().for_each(|((i, j), entry)| *entry *= stretch[i] / stretch[j]);
    (matrix, spectrum)
}

fn check_planted<T: Real>(seed: u64, error: f64) {
    let rng = &mut rng(seed);
    let size = rng.random_range(1..90);
    let count = rng.random_range(1..=size.min(if seed.is_multiple_of(8) { 90 } else { 8 }));
    let scale = [1e-18, 1.0, 1e18][rng.random_range(0..3)];
    let which = EVERY_END[rng.random_range(0..3)];
    let (matrix, spectrum) = planted(size, rng);
    let matrix = matrix.mapv(|entry| T::from(entry * scale).unwrap());
    let spectrum: Vec<_> = spectrum.iter().map(|value| value * scale).collect();
    println!("seed {seed}: {count} of {size}, {which:?}, scale {scale}");
    let found = arnoldi(&matrix, count, which, &Options::default().with_seed(seed)).unwrap();
    assert_leading(&found, count, &spectrum, complex_merit(which), error * scale);
    assert_residuals(&found, &matrix.mapv(|entry| entry.to_f64().unwrap()));
}

#[test]
fn planted_spectra_are_recovered() {
    (0..80).for_each(|seed| check_planted::<f64>(seed, 2e-10));
}

#[test]
fn planted_spectra_are_recovered_in_single_precision() {
    (0..80).for_each(|seed| check_planted::<f32>(seed, 1e-4));
}

/// Outliers far from the real axis converge at once, while a cluster still hides a better value.
#[test]
fn converged_outliers_do_not_end_a_search() {
    check_planted::<f32>(2058, 1e-4);
    check_planted::<f64>(3642, 2e-10);
}

#[test]
fn the_values_nearest_a_shift_are_recovered() {
    for seed in 0..60 {
        let rng = &mut rng(seed);
        let size = rng.random_range(1..80);
        let (count, shift) = (rng.random_range(1..=size.min(6)), rng.random_range(-1.0..1.0));
        let (matrix, spectrum) = planted(size, rng);
        let inverse = match seed % 2 {
            0 => ShiftInvert::factor(&matrix, shift),
            _ => ShiftInvert::factor(&CsMat::csr_from_dense(matrix.view(), 0.0), shift),
        };
        println!("seed {seed}");
        let found = arnoldi_near(&matrix, count, &inverse.unwrap(), &Options::default()).unwrap();
        assert_leading(&found, count, &spectrum, |value| -(value - shift).norm(), 2e-10);
        assert_residuals(&found, &matrix);
    }
}

#[test]
fn copies_of_a_value_get_independent_vectors() {
    let triple = diagonal([100.0; 3].into_iter().chain((1..=97).map(f64::from)));
    for (matrix, count, value) in
        [(diagonal([0.0; 7]), 2, 0.0), (diagonal([3.0; 80]), 4, 3.0), (triple, 3, 100.0)]
    {
        for seed in 0..10 {
            let options = Options::default().with_seed(seed).with_start(vec![1.0; matrix.rows()]);
            let found = arnoldi(&matrix, count, Which::Largest, &options).unwrap();
            assert_leading(&found, count, &vec![value.into(); count], |value| value.re, 1e-10);
            for (index, x) in found.vectors.iter().enumerate() {
                for y in &found.vectors[..index] {
                    let overlap: Complex<f64> = x.iter().zip(y).map(|(x, y)| x * y.conj()).sum();
                    assert!(overlap.norm() < 1e-6, "{overlap}");
                }
            }
        }
    }
}

#[test]
fn a_start_in_an_invariant_subspace_is_left_behind() {
    let start = (0..100).map(|i| f64::from(i < 2)).collect();
    let options = Options::default().with_start(start).with_search(false);
    let found = arnoldi(&counting(100), 1, Which::Largest, &options).unwrap();
    assert_leading(&found, 1, &[100.0.into()], |value| value.re, 1e-9);
}

#[test]
fn a_cycle_has_the_roots_of_unity() {
    for size in [2, 3, 4, 9, 60] {
        let cycle = Array2::from_shape_fn((size, size), |(i, j)| f64::from(j == (i + 1) % size));
        let root = |i| Complex::cis(std::f64::consts::TAU * i as f64 / size as f64);
        let options = Options::default().with_start(cycle.row(0).to_vec());
        for which in EVERY_END {
            let found = arnoldi(&cycle, 2, which, &options).unwrap();
            assert_leading(
                &found,
                2,
                &Vec::from_iter((0..size).map(root)),
                complex_merit(which),
                1e-10,
            );
        }
    }
}

#[test]
fn a_defective_value_is_as_accurate_as_its_condition_allows() {
    let jordan = array![[2.0, 1.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    let found = arnoldi(&jordan, 2, Which::Largest, &Options::default()).unwrap();
    assert_leading(&found, 2, &[2.0, 2.0, 1.0].map(Complex::from), |value| value.re, 1e-5);
    assert_residuals(&found, &jordan);
}

/// Convection and diffusion on a square grid, whose values are real and mostly double.
#[test]
fn a_large_sparse_operator_has_its_closed_form_spectrum() {
    let (side, forward, backward) = (40, -1.02_f64, -0.98);
    let mut matrix = TriMat::new((side * side, side * side));
    for (&entry, (i, j)) in &laplacian(side).0 {
        matrix.add_triplet(
            i,
            j,
            if i == j {
                entry
            } else if i < j {
                forward
            } else {
                backward
            },
        );
    }
    let shrink = (forward * backward).sqrt();
    let spectrum: Vec<_> =
        laplacian(side).1.iter().map(|x| (4.0 + shrink * (x - 4.0)).into()).collect();
    let found =
        arnoldi(&matrix.to_csr::<usize>(), 6, Which::Smallest, &Options::default()).unwrap();
    assert_leading(&found, 6, &spectrum, |value| -value.re, 1e-10);
}

#[test]
fn a_limit_returns_what_has_converged() {
    let matrix = diagonal((0..3000).map(|i| f64::from(i) / 3000.0).chain([5.0, 9.0]));
    for (steps, values) in [(0, &[][..]), (40, &[5.0, 9.0])] {
        let options = Options::default().with_limits(Limits::default().with_steps(steps));
        let found = arnoldi(&matrix, 4, Which::Largest, &options).unwrap();
        assert_eq!(
            (found.status, found.values.len()),
            (Status::Stopped(Stop::StepLimit), values.len())
        );
        assert!(
            found.values.iter().zip(values).all(|(found, value)| (found - value).norm() < 1e-10)
        );
    }
}

#[test]
fn bad_input_is_named() {
    let fail =
        |matrix: Array2<f64>, count| arnoldi(&matrix, count, Which::Largest, &Options::default());
    assert_eq!(fail(Array2::eye(3), 4).unwrap_err(), Error::Count { count: 4, size: 3 });
    assert!(matches!(fail(array![[1.0, f64::NAN], [0.0, 1.0]], 1), Err(Error::NotFinite(_))));
}
