//! The eigenpairs of the projected problem.

use ndarray::{Array2, ArrayView1, Axis};
use quadric_factor::SymmetricEigen;

use crate::krylov::Krylov;
use crate::{Error, Real, Which, compare};

/// Ritz pairs in order of merit, the best first.
pub struct Ritz<T> {
    pub values: Vec<T>,
    /// The residual of each pair under the iterated operator.
    pub estimates: Vec<T>,
    /// The pairs' coordinates in the basis, as columns.
    vectors: Array2<T>,
}

impl<T: Real> Ritz<T> {
    pub fn new(krylov: &Krylov<T>, which: Which) -> Result<Self, Error> {
        let projection = krylov.projection();
        // Above the diagonal lies the mirror image, plus the rounding that was swept away.
        let lower =
            Array2::from_shape_fn(projection.dim(), |(i, j)| projection[[i.max(j), i.min(j)]]);
        let mut eigen = SymmetricEigen::new(krylov.len());
        let (values, vectors) = eigen.pairs(&lower)?;
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&i, &j| compare(which.merit(values[j]), which.merit(values[i])));
        let vectors = vectors.select(Axis(1), &order);
        Ok(Self {
            values: order.iter().map(|&index| values[index]).collect(),
            estimates: vectors
                .columns()
                .into_iter()
                .map(|y| y.dot(&krylov.coupling()).abs())
                .collect(),
            vectors,
        })
    }

    pub fn merits(&self, which: Which) -> impl Iterator<Item = T> {
        self.values.iter().map(move |&value| which.merit(value))
    }

    pub fn vectors(&self, indices: impl IntoIterator<Item = usize>) -> Array2<T> {
        self.vectors.select(Axis(1), &Vec::from_iter(indices))
    }

    /// The projection on the first `count` pairs.
    pub fn diagonal(&self, count: usize) -> Array2<T> {
        Array2::from_diag(&ArrayView1::from(&self.values[..count]))
    }
}
