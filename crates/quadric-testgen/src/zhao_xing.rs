//! The random nonconvex programs of Zhao and Xing (section 4).
//!
//! In each, the objective has exactly `negative` negative eigenvalues, from 1 to `size − 1`. The
//! variables are `x1`, `x2`, … and the rows `e1`, `e2`, …. The origin is feasible, and the optima
//! are not known in closed form.
//!
//! ```
//! let model = quadric_testgen::zhao_xing::ecqp(20, 10, 4, 1)?;
//! assert!(model.rows().len() == 10 && model.is_feasible(&[0.0; 20]));
//! # Ok::<(), quadric_testgen::Error>(())
//! ```

use ndarray::{Array1, Array2, ArrayView1};
use quadric_factor::{SymmetricEigen, multiply, symmetrise};
use quadric_model::{Interval, Model, ModelBuilder, Quadratic};

use crate::random::Random;
use crate::{Error, check_range};

/// The most entries that the matrices of one model may have. It then takes about a gigabyte.
const MAX_ENTRIES: usize = 50_000_000;

/// Tables 1 and 2: an indefinite objective over the box `[0, 1]ⁿ`.
pub fn bqp(size: usize, negative: usize, seed: u64) -> Result<Model, Error> {
    let (mut model, mut random) = (begin(size, 1, negative, 0.0..=1.0)?, Random::new(seed));
    let (matrix, shift) = shifted(size, negative, &mut random)?;
    let gradient = Array1::from(random.uniforms(size, -100.0, 100.0)) + 0.5 * shift;
    model.minimise(function(&matrix, &gradient)?);
    Ok(model.build()?)
}

/// Tables 3 and 4: an indefinite objective over `count` ellipsoids.
///
/// The paper keeps only the draws with a duality gap, which takes a solver to tell.
pub fn ecqp(size: usize, count: usize, negative: usize, seed: u64) -> Result<Model, Error> {
    let (mut model, mut random) = (begin(size, count, negative, ..)?, Random::new(seed));
    let mut values = random.uniforms(size, 0.0, 10.0);
    values[..negative].iter_mut().for_each(|value| *value = -*value);
    let matrix = rotated(size, &mut random, |_| values)?;
    model.minimise(function(&matrix, &random.uniforms(size, -1.0, 1.0).into())?);
    for index in 1..=count {
        let values = random.uniforms(size, 1.0, 100.0);
        let matrix = rotated(size, &mut random, |_| values)?;
        let row = function(&matrix, &random.uniforms(size, -100.0, 100.0).into())?;
        model.row(format!("e{index}"), row, ..=random.uniform(1.0, 50.0));
    }
    Ok(model.build()?)
}

/// Tables 5 and 6: an indefinite form over `count` ellipsoids centred on the origin.
pub fn hqcqp(size: usize, count: usize, negative: usize, seed: u64) -> Result<Model, Error> {
    let (mut model, mut random) = (begin(size, count, negative, ..)?, Random::new(seed));
    let zero = Array1::zeros(size);
    model.minimise(function(&shifted(size, negative, &mut random)?.0, &zero)?);
    for index in 1..=count {
        let matrix = rotated(size, &mut random, |own| own.iter().map(|v| v.abs()).collect())?;
        model.row(format!("e{index}"), function(&matrix, &zero)?, ..=1.0);
    }
    Ok(model.build()?)
}

/// Checks the sizes, and declares the variables.
fn begin(
    size: usize,
    count: usize,
    negative: usize,
    bounds: impl Into<Interval>,
) -> Result<ModelBuilder, Error> {
    check_range("the number of variables", size, 2, (MAX_ENTRIES / 2).isqrt())?;
    // A small matrix takes more room than its entries.
    check_range("the number of ellipsoids", count, 1, MAX_ENTRIES / (size * size).max(100) - 1)?;
    check_range("the number of negative eigenvalues", negative, 1, size - 1)?;
    let (mut model, bounds) = (Model::builder(), bounds.into());
    for index in 1..=size {
        model.variable(format!("x{index}"), bounds);
    }
    Ok(model)
}

/// The paper's `x'Qx + c'x`.
fn function(matrix: &Array2<f64>, gradient: &Array1<f64>) -> Result<Quadratic, Error> {
    Ok(Quadratic::from_dense(&(matrix * 2.0), gradient)?)
}

fn symmetric(size: usize, range: f64, random: &mut Random) -> Array2<f64> {
    let mut matrix = Array2::zeros((size, size));
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        matrix[[i, j]] = random.uniform(-range, range);
        matrix[[j, i]] = matrix[[i, j]];
    }
    matrix
}

/// A random matrix less the multiple of `I` that leaves `negative` eigenvalues below zero, and
/// that multiple.
fn shifted(size: usize, negative: usize, random: &mut Random) -> Result<(Array2<f64>, f64), Error> {
    let (mut matrix, mut eigen) = (symmetric(size, 100.0, random), SymmetricEigen::new(size));
    let values = eigen.values(&matrix)?;
    let shift = 0.5 * (values[negative - 1] + values[negative]);
    matrix.diag_mut().mapv_inplace(|entry| entry - shift);
    Ok((matrix, shift))
}

/// The eigenvectors of a random matrix, with the eigenvalues that `replace` makes of its own.
fn rotated(
    size: usize,
    random: &mut Random,
    replace: impl FnOnce(&[f64]) -> Vec<f64>,
) -> Result<Array2<f64>, Error> {
    let (mut matrix, mut eigen) = (symmetric(size, 1.0, random), SymmetricEigen::new(size));
    let (values, vectors) = eigen.pairs(&matrix)?;
    multiply(&mut matrix, &(&vectors * &ArrayView1::from(&replace(values))), &vectors.t())?;
    symmetrise(&mut matrix)?;
    Ok(matrix)
}
