//! Symmetric eigenproblems.

use numpy::PyArray1;
use pyo3::prelude::*;
use quadric::eigen::{self, Mass, Options, ShiftInvert, Which};

use crate::matrix::{Matrix, Packed, Vector};
use crate::reply::{Fields, fields};
use crate::run::Run;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    count: usize,
    /// `SA`, `LA` or `LM`.
    which: String,
    sigma: Option<f64>,
    start: Option<Vector<'py>>,
    basis: Option<usize>,
    products: Option<u64>,
    tol: f64,
    seed: u64,
}

/// `inverse` undoes `A − σM` if there is a shift, and otherwise `M`.
#[pyfunction]
pub fn lanczos<'py>(
    py: Python<'py>,
    matrix: Packed,
    mass: Option<Packed>,
    inverse: Option<Packed>,
    settings: Settings,
) -> Fields<'py> {
    let run = Run::default();
    let unpack =
        |packed: Option<Packed>| packed.map(|packed| Matrix::new(packed, &run)).transpose();
    let (matrix, mass, inverse) = (Matrix::new(matrix, &run)?, unpack(mass)?, unpack(inverse)?);
    let Settings { count, sigma, .. } = settings;
    let which = match &*settings.which {
        "SA" => Which::Smallest,
        "LA" => Which::Largest,
        _ => Which::LargestMagnitude,
    };
    let options = Options::default()
        .with_relative_tolerance(settings.tol)
        .with_seed(settings.seed)
        .with_limits(run.limits(None, settings.products)?);
    let start = settings.start.map(|start| start.as_slice().map(Vec::from)).transpose()?;
    let options = settings
        .basis
        .into_iter()
        .fold(start.into_iter().fold(options, Options::with_start), Options::with_basis);

    let calls_back = mass.iter().chain(&inverse).chain([&matrix]).any(Matrix::calls_back);
    let found = run.finish(py, calls_back, || match (&mass, &inverse, sigma) {
        (Some(mass), Some(inverse), Some(sigma)) => eigen::lanczos_generalised_near(
            &matrix,
            mass,
            count,
            &ShiftInvert::new(inverse, sigma),
            &options,
        ),
        (None, Some(inverse), Some(sigma)) => {
            eigen::lanczos_near(&matrix, count, &ShiftInvert::new(inverse, sigma), &options)
        }
        (Some(mass), Some(inverse), None) => {
            eigen::lanczos_generalised(&matrix, &Mass::new(mass, inverse), count, which, &options)
        }
        _ => eigen::lanczos(&matrix, count, which, &options),
    })?;
    fields!(py;
        status: found.status.to_string(),
        values: PyArray1::from_slice(py, &found.values),
        vectors: PyArray1::from_vec(py, found.vectors.concat()),
        residuals: PyArray1::from_slice(py, &found.residuals),
    )
}
