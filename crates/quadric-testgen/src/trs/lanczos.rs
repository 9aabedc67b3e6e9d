//! A plain restarted Lanczos method. It is kept apart from Quadric's eigensolvers, so that the
//! problems can test them and stay the same when they change.

use ndarray::{Array2, s};
use quadric_factor::SymmetricEigen;
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot};
use sprs::CsMat;

use crate::Error;
use crate::random::Random;
use crate::vector::{normalise, remove_part};

/// The steps between restarts.
const BASIS: usize = 64;
/// Far more than the families need, unless two eigenvalues nearly coincide.
const MAX_RESTARTS: usize = 2000;
/// The residual, relative to the matrix: some way above what the rounding of a product leaves.
const TOLERANCE: f64 = 1e-13;

/// The lowest eigenvalue and its unit vector, among those orthogonal to a `known` eigenvector.
pub fn lowest_pair(
    matrix: &CsMat<f64>,
    known: Option<&[f64]>,
    random: &mut Random,
) -> Result<(f64, Vec<f64>), Error> {
    let size = matrix.rows();
    let deflate = |vector: &mut [f64]| known.map(|known| remove_part(vector, known));
    let mut basis = vec![vec![0.0; size]; BASIS];
    let mut tridiagonal = Array2::<f64>::zeros((BASIS + 1, BASIS + 1));
    let mut eigen: Vec<_> = (1..=BASIS).map(SymmetricEigen::<f64>::new).collect();
    let (mut next, mut norm) = (random.direction(size), 0.0_f64);

    for _ in 0..MAX_RESTARTS {
        deflate(&mut next);
        normalise(&mut next);
        for step in 0..BASIS {
            std::mem::swap(&mut basis[step], &mut next);
            matrix.apply(&basis[step], &mut next);
            if step > 0 {
                add_scaled(&mut next, -tridiagonal[[step - 1, step]], &basis[step - 1]);
            }
            tridiagonal[[step, step]] = dot(&basis[step], &next);
            add_scaled(&mut next, -tridiagonal[[step, step]], &basis[step]);
            deflate(&mut next);
            let coupling = normalise(&mut next);
            (tridiagonal[[step, step + 1]], tridiagonal[[step + 1, step]]) = (coupling, coupling);

            let (values, vectors) = eigen[step].pairs(&tridiagonal.slice(s![..=step, ..=step]))?;
            norm = norm.max(-values[0]).max(values[step]);
            let converged = coupling * vectors[[step, 0]].abs() <= TOLERANCE * norm;
            // Only at the first step is that residual a true one and not an estimate.
            if converged && step == 0 {
                return Ok((values[0], basis.swap_remove(0)));
            }
            if converged || step + 1 == BASIS {
                next.fill(0.0);
                let terms = vectors.column(0).into_iter().zip(&basis);
                terms.for_each(|(&weight, vector)| add_scaled(&mut next, weight, vector));
                break;
            }
        }
    }
    Err(Error::Spectrum("lie too close to separate; try another seed"))
}
