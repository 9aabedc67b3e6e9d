//! The families of Zhao and Xing have the spectra that their recipes promise.

use ndarray::Array2;
use quadric_factor::SymmetricEigen;
use quadric_model::{Model, Quadratic};
use quadric_testgen::Error;
use quadric_testgen::zhao_xing::{bqp, ecqp, hqcqp};

type Family = fn(usize, usize, usize, u64) -> Result<Model, Error>;

const FAMILIES: [Family; 3] = [|size, _, negative, seed| bqp(size, negative, seed), ecqp, hqcqp];

/// The eigenvalues of the paper's `Q`.
fn spectrum(function: &Quadratic, size: usize) -> Vec<f64> {
    let mut matrix = Array2::zeros((size, size));
    for (i, j, coefficient) in function.products() {
        matrix[[i, j]] += 0.5 * coefficient;
        matrix[[j, i]] += 0.5 * coefficient;
    }
    SymmetricEigen::new(size).values(&matrix).unwrap().to_vec()
}

#[test]
fn the_objective_has_the_negative_eigenvalues_asked_for() {
    for family in FAMILIES {
        for (size, negative) in [(2, 1), (9, 1), (9, 8), (20, 10)] {
            let model = family(size, 3, negative, 5).unwrap();
            let values = spectrum(model.objective(), size);
            assert!(values[negative - 1] < 0.0 && values[negative] > 0.0);
            assert!(model.is_feasible(&vec![0.0; size]));
        }
    }
}

#[test]
fn the_constraints_follow_their_recipes() {
    let model = bqp(12, 4, 0).unwrap();
    assert!(model.rows().is_empty() && model.bounds() == [(0.0..=1.0).into(); 12]);
    for row in ecqp(12, 6, 4, 0).unwrap().rows() {
        assert!(spectrum(row.function(), 12).iter().all(|value| (1.0..=100.0).contains(value)));
        assert!((1.0..=50.0).contains(&row.range().upper) && row.function().linear().len() == 12);
    }
    let (model, x) = (hqcqp(12, 6, 4, 0).unwrap(), [0.3; 12]);
    assert_eq!(model.objective().value(&x), model.objective().value(&x.map(|x| -x)));
    for row in model.rows() {
        assert!(spectrum(row.function(), 12)[0] > 0.0 && row.range().upper == 1.0);
        assert_eq!(row.function().gradient(&[0.0; 12]), [0.0; 12]);
    }
}

#[test]
fn the_seed_fixes_the_model_and_sizes_are_checked() {
    for family in FAMILIES {
        assert!(
            family(5, 2, 2, 1) == family(5, 2, 2, 1) && family(5, 2, 2, 1) != family(5, 2, 2, 2)
        );
        for (size, negative) in [(0, 0), (1, 1), (5, 0), (5, 5), (usize::MAX, 1)] {
            assert!(matches!(family(size, 2, negative, 0), Err(Error::OutOfRange { .. })));
        }
    }
    assert!(ecqp(5, 0, 2, 0).is_err() && hqcqp(5, usize::MAX, 2, 0).is_err());
}
