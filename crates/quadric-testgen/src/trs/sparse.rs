//! The random sparse families in Appendix A of Fortin (2004).
//!
//! He minimises `x'Ax − 2a'x`. Here `H = A` and `g = −a`, which has the same minimisers.

use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, norm};
use sprs::{CsMat, TriMat};

use super::lanczos::lowest_pair;
use super::{Optimum, Problem};
use crate::random::Random;
use crate::vector::{remove_part, sum};
use crate::{Error, check_range};

/// The thesis's density is `5/n`, before the transpose is added.
const ENTRIES_PER_ROW: usize = 5;
/// The eigenvalue search keeps 64 vectors, which at this size is 2 GiB.
const MAX_SIZE: usize = 1 << 22;

/// The family `genhard` of Table 2.8 in Fortin (2004), in hard case 2.
///
/// The first `⌊ln n⌋` rows and columns are full, so a Cholesky factor in the given order is dense.
pub fn dense_border(size: usize, seed: u64) -> Result<Problem, Error> {
    check_range("the size", size, 3, MAX_SIZE)?;
    let mut random = Random::new(seed);
    let border = (size as f64).ln() as usize;
    let mut upper = scatter(size, border, &mut random);
    for row in 0..border {
        (row..border).for_each(|column| upper.add_triplet(row, column, random.normal()));
        (border..size).for_each(|column| upper.add_triplet(row, column, random.uniform(0.0, 1.0)));
    }
    let mut hessian = plus_transpose(&upper);
    let mut x = sparse_normal(size, size / 2, &mut random);
    let (mut lowest, vector) = lowest_pair(&hessian, None, &mut random)?;
    if lowest >= 0.0 {
        let shift = lowest + 10.0 / random.uniform(0.0, 1.0);
        hessian = &hessian - &CsMat::eye(size).map(|one: &f64| one * shift);
        lowest -= shift;
    }

    // With g = −(H − λ₁I)x, the answer is x moved along the eigenvector to the sphere.
    let radius = 2.0 * norm(&x);
    remove_part(&mut x, &vector);
    let mut gradient = vec![0.0; size];
    hessian.apply(&x, &mut gradient);
    gradient.iter_mut().zip(&x).for_each(|(entry, x)| *entry = lowest * x - *entry);
    let slope = sum(gradient.iter().zip(&x).map(|(gradient, x)| gradient * x));
    let shortfall = (radius * radius - dot(&x, &x)).sqrt();
    add_scaled(&mut x, shortfall, &vector);
    let objective = 0.5 * (slope + lowest * radius * radius);
    let sphere = Some(Optimum { x, objective, multiplier: -lowest });
    let eigenvalues = vec![lowest];
    Ok(Problem { hessian, gradient, radius, eigenvalues, ball: sphere.clone(), sphere })
}

/// The family `genlngm` of Table 3.1 in Fortin (2004), with radius 1.
///
/// The gradient is halved until `‖g‖ ≤ (λ₂ − λ₁)/2`. The sphere then has a local-nonglobal
/// minimiser, with `−λ` between `λ₁` and the mean of the two [`eigenvalues`](Problem::eigenvalues)
/// given. The ball shares it if `λ > 0`. No closed form gives the global minimiser.
pub fn local_nonglobal(size: usize, seed: u64) -> Result<Problem, Error> {
    check_range("the size", size, 2, MAX_SIZE)?;
    let mut random = Random::new(seed);
    let hessian = plus_transpose(&scatter(size, 0, &mut random));
    let mut gradient = sparse_normal(size, ENTRIES_PER_ROW, &mut random);
    let (lowest, vector) = lowest_pair(&hessian, None, &mut random)?;
    let (second, _) = lowest_pair(&hessian, Some(&vector), &mut random)?;
    if second <= lowest {
        return Err(Error::Spectrum("begin with a double one; try another seed"));
    }
    // This keeps clear of the hard case, which has no local-nonglobal minimiser.
    add_scaled(&mut gradient, -1.0 / size as f64, &vector);
    let halvings = (2.0 * norm(&gradient) / (second - lowest)).log2().ceil().max(0.0);
    gradient.iter_mut().for_each(|entry| *entry /= halvings.exp2());
    let eigenvalues = vec![lowest, second];
    Ok(Problem { hessian, gradient, radius: 1.0, eigenvalues, ball: None, sphere: None })
}

/// Uniform entries of one random scale, in the rows and columns from `first` on.
fn scatter(size: usize, first: usize, random: &mut Random) -> TriMat<f64> {
    let scale = random.uniform(0.0, 1.0).recip();
    let mut matrix = TriMat::new((size, size));
    for _ in 0..ENTRIES_PER_ROW * (size - first) {
        let (row, column) = (random.index(first..size), random.index(first..size));
        matrix.add_triplet(row, column, random.uniform(0.0, scale));
    }
    matrix
}

fn plus_transpose(matrix: &TriMat<f64>) -> CsMat<f64> {
    let matrix: CsMat<f64> = matrix.to_csr();
    &matrix + &matrix.transpose_view().to_csr()
}

/// A vector with `count` normal entries of one random scale.
fn sparse_normal(size: usize, count: usize, random: &mut Random) -> Vec<f64> {
    let scale = random.uniform(0.0, 1.0).recip();
    let mut vector = vec![0.0; size];
    random.subset(size, count).into_iter().for_each(|at| vector[at] = scale * random.normal());
    vector
}
