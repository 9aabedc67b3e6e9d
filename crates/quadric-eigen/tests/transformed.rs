//! Shift-invert and the generalised problem, against planted spectra.

mod common;

use common::*;
use ndarray::{Array1, Array2, array};
use quadric_eigen::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use sprs::CsMat;

fn sparse<T: Real>(matrix: &Array2<T>) -> CsMat<T> {
    let mut entries = sprs::TriMat::new(matrix.dim());
    matrix.indexed_iter().for_each(|((i, j), &entry)| entries.add_triplet(i, j, entry));
    entries.to_csr()
}

#[test]
fn a_singular_shift_is_named_and_a_nearly_singular_one_works() {
    let matrix = counting(100);
    assert_eq!(ShiftInvert::factor(&matrix, 7.0).err(), Some(Error::SingularShift(7.0)));
    assert_eq!(ShiftInvert::factor(&matrix.to_dense(), 7.0).err(), Some(Error::SingularShift(7.0)));
    let by_hand = |shift: f64| {
        let solve = move |x: &[f64], y: &mut [f64]| {
            (0..100).for_each(|i| y[i] = x[i] / ((i + 1) as f64 - shift));
        };
        lanczos_near(
            &matrix,
            3,
            &ShiftInvert::new(FromFn::new(100, solve), shift),
            &Options::default(),
        )
    };
    assert_eq!(by_hand(7.0).unwrap_err(), Error::SingularShift(7.0));
    for offset in [1e-15, 1e-12, 1e-8, 1e-4] {
        assert_best(&by_hand(7.0 + offset).unwrap(), 3, &[6.0, 7.0, 8.0], |value| value, 1e-12);
    }
}

#[test]
fn a_shift_that_is_singular_but_for_rounding_works() {
    let spectrum: Vec<f64> = (1..=60).map(f64::from).collect();
    for seed in 0..20 {
        let matrix = with_spectrum(&spectrum, &mut rng(seed));
        match ShiftInvert::factor(&matrix, 7.0) {
            Ok(shift) => {
                let found = lanczos_near(&matrix, 3, &shift, &Options::default()).unwrap();
                assert_best(&found, 3, &[6.0, 7.0, 8.0], |value| value, 1e-11);
            }
            Err(error) => assert_eq!(error, Error::SingularShift(7.0)),
        }
    }
}

#[test]
fn the_interior_of_the_laplacian_is_reached_through_an_indefinite_factor() {
    let (matrix, spectrum) = laplacian(40);
    for shift in [0.0, 1.3, 3.999] {
        let inverse = ShiftInvert::factor(&matrix, shift).unwrap();
        let found = lanczos_near(&matrix, 7, &inverse, &Options::default()).unwrap();
        assert_best(&found, 7, &spectrum, |value| -(value - shift).abs(), 1e-12);
    }
}

#[test]
fn copies_tie_in_spite_of_the_rounding_in_the_inverse() {
    for seed in [1779, 1918] {
        check_planted::<f32>(seed, 3e-4);
    }
}

/// `A = RDR'` and `B = RR'`, so that the spectrum is the diagonal of `D`.
fn pencil(spectrum: &[f64], rng: &mut ChaCha8Rng) -> [Array2<f64>; 2] {
    let stretch: Vec<f64> = random(spectrum.len(), rng).into_iter().map(f64::exp).collect();
    let root = with_spectrum(&stretch, rng);
    let weighted = &root * &Array1::from(spectrum.to_vec());
    [weighted.dot(&root), root.dot(&root)].map(|matrix| (&matrix + &matrix.t()) / 2.0)
}

fn check_planted<T: Real>(seed: u64, error: f64) {
    let rng = &mut rng(seed);
    let size = rng.random_range(1..80);
    let count = rng.random_range(1..=size.min(6));
    let (scale, weight) =
        [(1.0, 1.0), (1e18, 1.0), (1e-18, 1.0), (1.0, 1e18), (1.0, 1e-18)][rng.random_range(0..5)];
    let (which, shift) = (EVERY_END[rng.random_range(0..3)], rng.random_range(-1.0..1.0) * scale);
    let spectrum: Vec<f64> = awkward_spectrum(size, rng).iter().map(|x| x * scale).collect();
    let [a, b] = pencil(&spectrum, rng).map(|matrix| matrix.mapv(|x| T::from(x * weight).unwrap()));
    let [wide_a, wide_b] = [&a, &b].map(|matrix| matrix.mapv(|entry| entry.to_f64().unwrap()));
    let (options, narrow_shift) = (Options::default().with_seed(seed), T::from(shift).unwrap());
    let (sparse_a, sparse_b, dense) = (sparse(&a), sparse(&b), seed.is_multiple_of(2));
    let nearness = |value: f64| -(value - shift).abs();
    println!("seed {seed}: {count} of {size}, {which:?}, scales {scale} and {weight}");

    let mass = if dense { Mass::factor(&b) } else { Mass::factor(&sparse_b) };
    let found = lanczos_generalised(&a, &mass.unwrap(), count, which, &options).unwrap();
    assert_best(&found, count, &spectrum, merit(which), error * scale);
    assert_honest(&found, &wide_a, &wide_b);

    let inverse = match dense {
        true => ShiftInvert::factor_generalised(&a, &b, narrow_shift),
        false => ShiftInvert::factor_generalised(&sparse_a, &sparse_b, narrow_shift),
    };
    let found = lanczos_generalised_near(&a, &b, count, &inverse.unwrap(), &options).unwrap();
    assert_best(&found, count, &spectrum, nearness, error * scale);
    assert_honest(&found, &wide_a, &wide_b);

    let plain = with_spectrum(&spectrum, rng).mapv(|entry| T::from(entry).unwrap());
    let inverse = ShiftInvert::factor(&plain, narrow_shift).unwrap();
    let found = lanczos_near(&plain, count, &inverse, &options).unwrap();
    assert_best(&found, count, &spectrum, nearness, error * scale);
}

#[test]
fn planted_pencils_are_recovered() {
    (0..200).for_each(|seed| check_planted::<f64>(seed, 2e-10));
}

#[test]
fn planted_pencils_are_recovered_in_single_precision() {
    (0..200).for_each(|seed| check_planted::<f32>(seed, 3e-4));
}

/// Linear finite elements on a string, slow enough to bring on the filter.
#[test]
fn a_string_has_its_closed_form_frequencies() {
    let size = 600;
    let band = |middle, side| {
        let entry = |(i, j): (usize, usize)| [middle, side, 0.0][i.abs_diff(j).min(2)];
        CsMat::csr_from_dense(Array2::from_shape_fn((size, size), entry).view(), 0.0)
    };
    let (stiffness, mass) = (band(2.0, -1.0), band(4.0, 1.0));
    let cosines = (1..=size).map(|i| (i as f64 * std::f64::consts::PI / (size + 1) as f64).cos());
    let spectrum: Vec<f64> = cosines.map(|cosine| (1.0 - cosine) / (2.0 + cosine)).collect();
    let mass = Mass::factor(&mass).unwrap();
    let found = lanczos_generalised(&stiffness, &mass, 3, Which::Smallest, &Options::default());
    assert_best(&found.unwrap(), 3, &spectrum, |value| -value, 1e-14);
}

#[test]
fn bad_input_is_named() {
    let (eye, options) = (Array2::<f64>::eye(2), Options::default());
    let (indefinite, lopsided) = (array![[1.0, 0.0], [0.0, -1.0]], array![[2.0, 1.0], [0.0, 3.0]]);
    let with_mass =
        |mass: Mass<f64>| lanczos_generalised(&eye, &mass, 2, Which::Largest, &options).err();
    assert_eq!(Mass::factor(&indefinite).err(), Some(Error::NotDefinite));
    assert_eq!(
        ShiftInvert::factor_generalised(&eye, &indefinite, 3.0).err(),
        Some(Error::NotDefinite)
    );
    assert_eq!(with_mass(Mass::new(&indefinite, &indefinite)), Some(Error::NotDefinite));
    assert_eq!(
        with_mass(Mass::factor(&lopsided).unwrap()),
        Some(Error::NotSymmetric("the mass matrix"))
    );
    assert_eq!(
        with_mass(Mass::new(&eye, &eye * 2.0)),
        Some(Error::WrongInverse("the mass matrix"))
    );
    assert!(matches!(with_mass(Mass::factor(&Array2::eye(3)).unwrap()), Some(Error::Shape { .. })));

    let near = |matrix, shift: ShiftInvert<f64>| lanczos_near(matrix, 1, &shift, &options).err();
    let inverse = || ShiftInvert::factor(&lopsided, 0.0).unwrap();
    assert_eq!(near(&lopsided, inverse()), Some(Error::NotSymmetric("the operator")));
    assert_eq!(near(&eye, inverse()), Some(Error::WrongInverse("the shifted operator")));
    assert_eq!(ShiftInvert::factor(&eye, f64::NAN).err(), Some(Error::NotFinite("the shift")));
    assert_eq!(
        ShiftInvert::factor(&Array2::zeros((2, 3)), 1.0).err(),
        Some(Error::NotSquare(2, 3))
    );
}
