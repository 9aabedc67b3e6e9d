//! The five-point Laplacian on a square grid, which the sine transform makes diagonal.

use std::f64::consts::PI;

use ndarray::Array2;
use quadric_factor::multiply;
use sprs::CsMat;

use super::diagonal::{Diagonal, NOISE};
use super::{Case, MAX_SIZE, Problem};
use crate::random::Random;
use crate::{Error, check_range};

/// The stencil's 4, less the 5 that moves the spectrum from `(0, 8)` to `(−5, 3)`.
const CENTRE: f64 = -1.0;
/// The middle of the range from which Fortin (2004) draws the radius.
const EASY_RADIUS: f64 = 50.0;

/// `L − 5I`, for the five-point Laplacian `L` on a grid of `side` × `side` points.
pub fn laplacian(side: usize) -> Result<CsMat<f64>, Error> {
    check_side(side)?;
    let size = side * side;
    let mut starts = Vec::with_capacity(size + 1);
    let (mut columns, mut values) = (Vec::with_capacity(5 * size), Vec::with_capacity(5 * size));
    starts.push(0);
    for at in 0..size {
        let stencil = [
            (at >= side).then(|| at - side),
            (at % side > 0).then(|| at - 1),
            Some(at),
            ((at + 1) % side > 0).then_some(at + 1),
            (at + side < size).then_some(at + side),
        ];
        for column in stencil.into_iter().flatten() {
            columns.push(column);
            values.push(if column == at { CENTRE } else { -1.0 });
        }
        starts.push(columns.len());
    }
    Ok(CsMat::new((size, size), starts, columns, values))
}

/// The eigenvalues of [`laplacian`], ascending. Most of them are double.
pub fn laplacian_eigenvalues(side: usize) -> Result<Vec<f64>, Error> {
    check_side(side)?;
    let mut values = mode_values(side);
    values.sort_by(f64::total_cmp);
    Ok(values)
}

/// The [`laplacian`] with a gradient uniform in `(0, 2)`.
///
/// The easy case has radius 50. The others lose the gradient's part along the lowest eigenvector,
/// and have half ([`Case::Hard1`]) or twice the radius at which hard case 2 begins.
pub fn shifted_laplacian(side: usize, case: Case, seed: u64) -> Result<Problem, Error> {
    on_grid(side, case, 2.0, EASY_RADIUS, &mut Random::new(seed))
}

/// The easy problems of Tables 2.3 to 2.5 in Fortin (2004), whose radius is uniform in `(0, 100)`.
///
/// His `x'Ax − 2a'x`, with `a` uniform in `(−2, 0)`, makes the gradient uniform in `(0, 4)`.
pub fn fortin_laplacian(side: usize, seed: u64) -> Result<Problem, Error> {
    let mut random = Random::new(seed);
    let radius = random.uniform(0.0, 100.0);
    on_grid(side, Case::Easy, 4.0, radius, &mut random)
}

fn on_grid(
    side: usize,
    case: Case,
    steepest: f64,
    easy_radius: f64,
    random: &mut Random,
) -> Result<Problem, Error> {
    let hessian = laplacian(side)?;
    let sines = sines(side);
    let gradient = transform(&sines, &random.uniforms(side * side, 0.0, steepest))?;
    let mut diagonal = Diagonal::new(mode_values(side), gradient);
    diagonal.shape(case, NOISE, random)?;
    let radius = if case == Case::Easy { easy_radius } else { diagonal.radius(case, 2.0) };
    diagonal.into_problem(hessian, radius, |vector| transform(&sines, vector))
}

fn check_side(side: usize) -> Result<(), Error> {
    check_range("the side of the grid", side, 1, MAX_SIZE.isqrt())
}

/// The eigenvalues, in the order of the sine transform.
fn mode_values(side: usize) -> Vec<f64> {
    let wave = |mode: usize| 2.0 * (PI * mode as f64 / (side + 1) as f64).cos();
    let waves: Vec<f64> = (1..=side).map(wave).collect();
    waves.iter().flat_map(|down| waves.iter().map(move |across| CENTRE - (down + across))).collect()
}

/// The eigenvectors of one line of the grid: a symmetric matrix that is its own inverse.
fn sines(side: usize) -> Array2<f64> {
    let intervals = (side + 1) as f64;
    Array2::from_shape_fn((side, side), |(point, mode)| {
        // Whole turns are dropped in integers, where that is exact.
        let phase = (point + 1) * (mode + 1) % (2 * (side + 1));
        (2.0 / intervals).sqrt() * (PI * phase as f64 / intervals).sin()
    })
}

/// The sine transform along both axes.
fn transform(sines: &Array2<f64>, vector: &[f64]) -> Result<Vec<f64>, Error> {
    let side = sines.nrows();
    let mut grid = Array2::from_shape_fn((side, side), |(row, column)| vector[row * side + column]);
    let mut half = Array2::zeros((side, side));
    multiply(&mut half, sines, &grid)?;
    multiply(&mut grid, &half, sines)?;
    Ok(grid.into_raw_vec_and_offset().0)
}
