//! A spectrum reflected in a sparse vector: `H = UDU`, with `U = I − 2uu'`.

use quadric_linop::vector::{add_scaled, dot};
use sprs::{CsMat, TriMat};

use super::diagonal::{Diagonal, NOISE};
use super::{Case, MAX_SIZE, Problem};
use crate::random::Random;
use crate::vector::normalise;
use crate::{Error, check_range};

/// The eigenvalues lie within this distance of zero.
const SPREAD: f64 = 5.0;

/// The family of Tables 2.6 and 2.7 in Fortin (2004), with about six entries to a row.
///
/// The lowest eigenvalue is −5, `multiplicity` times, and the rest are uniform in `(−5, 5)`. The
/// gradient has length 1. The tables have multiplicity 1 and 5 and [`Case::NearlyHard`], whose
/// noise has length 1e-8. The radius is half or twice that at which hard case 2 begins.
pub fn householder(
    size: usize,
    multiplicity: usize,
    case: Case,
    seed: u64,
) -> Result<Problem, Error> {
    check_range("the size", size, 2, MAX_SIZE)?;
    check_range("the multiplicity", multiplicity, 1, size - 1)?;
    let mut random = Random::new(seed);
    let mut values = random.uniforms(size, -SPREAD, SPREAD);
    values.sort_by(f64::total_cmp);
    values[..multiplicity].fill(-SPREAD);

    let support = random.subset(size, (5 * size).isqrt());
    let mut normal = vec![0.0; size];
    support.iter().for_each(|&index| normal[index] = random.uniform(-0.5, 0.5));
    normalise(&mut normal);
    let hessian = reflect(&values, &normal, &support);

    let mut diagonal = Diagonal::new(values, random.uniforms(size, -0.5, 0.5));
    diagonal.shape(case, NOISE, &mut random)?;
    normalise(&mut diagonal.gradient);
    let radius = diagonal.radius(case, 2.0);
    diagonal.into_problem(hessian, radius, |vector| {
        let mut image = vector.to_vec();
        add_scaled(&mut image, -2.0 * dot(&normal, vector), &normal);
        Ok(image)
    })
}

/// `UDU`, which differs from `D` only where both indices are in the `support` of the `normal`.
fn reflect(values: &[f64], normal: &[f64], support: &[usize]) -> CsMat<f64> {
    let mean: f64 = support.iter().map(|&index| values[index] * normal[index].powi(2)).sum();
    let mut matrix = TriMat::new((values.len(), values.len()));
    values.iter().enumerate().for_each(|(index, &value)| matrix.add_triplet(index, index, value));
    for &row in support {
        for &column in support {
            let weight = 4.0 * mean - 2.0 * (values[row] + values[column]);
            matrix.add_triplet(row, column, normal[row] * normal[column] * weight);
        }
    }
    matrix.to_csr()
}
