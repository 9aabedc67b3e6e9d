//! A symmetric matrix, as the caller holds it.

use std::borrow::Cow;

use ndarray::{Array2, ArrayBase, ArrayRef2, Data, Ix2};
use quadric_linop::Operator;
use quadric_linop::layout::edit_flat;
use quadric_linop::vector::{divide, dot, norm};
use sprs::CsMat;

use crate::Error;
use crate::vector::unit_vector;

/// Forming `A'A` or `QDQ'` leaves this much asymmetry, relative to the largest entry, at most.
const ASYMMETRY: f64 = 1e-10;
/// Products by finite differences are good to about this, and such an operator passes.
const OPERATOR_ASYMMETRY: f64 = 1e-6;
/// An operator is written out, for a method that needs entries, up to this size: 128 MB.
const MAX_WRITTEN_OUT: usize = 4096;

/// A symmetric matrix: dense, sparse with both triangles, or known only by its products.
///
/// References to `ndarray` and `sprs` matrices convert into one.
pub struct Matrix<'a>(pub(crate) Storage<'a>);

pub(crate) enum Storage<'a> {
    Dense(Cow<'a, ArrayRef2<f64>>),
    Sparse(Cow<'a, CsMat<f64>>),
    Free(Box<dyn Operator<f64> + 'a>),
}

impl<'a, S: Data<Elem = f64>> From<&'a ArrayBase<S, Ix2>> for Matrix<'a> {
    fn from(matrix: &'a ArrayBase<S, Ix2>) -> Self {
        Self(Storage::Dense(Cow::Borrowed(matrix)))
    }
}

impl<'a> From<&'a CsMat<f64>> for Matrix<'a> {
    fn from(matrix: &'a CsMat<f64>) -> Self {
        Self(Storage::Sparse(Cow::Borrowed(matrix)))
    }
}

impl Operator<f64> for Matrix<'_> {
    fn size(&self) -> (usize, usize) {
        match &self.0 {
            Storage::Dense(matrix) => matrix.dim(),
            Storage::Sparse(matrix) => matrix.shape(),
            Storage::Free(operator) => operator.size(),
        }
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        match &self.0 {
            Storage::Dense(matrix) => matrix.view().apply(x, y),
            Storage::Sparse(matrix) => matrix.apply(x, y),
            Storage::Free(operator) => operator.apply(x, y),
        }
    }
}

/// What the entries say of the eigenvalues (Gershgorin 1931).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Discs {
    pub lower: f64,
    pub upper: f64,
    /// The lowest eigenvalue is no higher than this.
    pub least_diagonal: f64,
}

impl Discs {
    /// From each row's diagonal entry, and the sum of the magnitudes of its others.
    pub fn new(rows: impl Iterator<Item = (f64, f64)>) -> Self {
        let none =
            Self { lower: f64::INFINITY, upper: f64::NEG_INFINITY, least_diagonal: f64::INFINITY };
        rows.fold(none, |discs, (centre, radius)| Self {
            lower: discs.lower.min(centre - radius),
            upper: discs.upper.max(centre + radius),
            least_diagonal: discs.least_diagonal.min(centre),
        })
    }

    pub fn divided(self, unit: f64) -> Self {
        Self {
            lower: self.lower / unit,
            upper: self.upper / unit,
            least_diagonal: self.least_diagonal / unit,
        }
    }

    pub fn norm(self) -> f64 {
        self.upper.max(-self.lower)
    }
}

impl<'a> Matrix<'a> {
    /// A matrix known only by its products, which must be the same each time for the same vector.
    pub fn operator(operator: impl Operator<f64> + 'a) -> Self {
        Self(Storage::Free(Box::new(operator)))
    }

    /// The number of rows, once the shape and any entries are found fit for use.
    pub(crate) fn check(&self, what: &'static str) -> Result<usize, Error> {
        let (rows, columns) = self.size();
        if rows != columns {
            return Err(Error::NotSquare { what, rows, columns });
        }
        let (mut largest, mut is_finite) = (0.0_f64, true);
        self.for_each_entry(|_, _, entry| {
            (largest, is_finite) = (largest.max(entry.abs()), is_finite && entry.is_finite());
        });
        let mut fault = (!is_finite).then_some(Error::NotFinite(what));
        self.for_each_entry(|row, column, entry| {
            if fault.is_none() && (entry - self.entry(column, row)).abs() > ASYMMETRY * largest {
                fault = Some(Error::NotSymmetric { what, row, column });
            }
        });
        fault.map_or(Ok(rows), Err)
    }

    /// Visits the entries that are stored, which for an operator is none.
    pub(crate) fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        match &self.0 {
            Storage::Dense(matrix) => {
                matrix.indexed_iter().for_each(|((i, j), &entry)| visit(i, j, entry))
            }
            Storage::Sparse(matrix) => {
                matrix.iter().for_each(|(&entry, (i, j))| visit(i, j, entry))
            }
            Storage::Free(_) => {}
        }
    }

    fn entry(&self, row: usize, column: usize) -> f64 {
        match &self.0 {
            Storage::Dense(matrix) => matrix[[row, column]],
            Storage::Sparse(matrix) => matrix.get(row, column).copied().unwrap_or(0.0),
            Storage::Free(_) => f64::NAN,
        }
    }

    pub(crate) fn has_entries(&self) -> bool {
        !matches!(self.0, Storage::Free(_))
    }

    /// Each row's diagonal entry, and the sum of the magnitudes of its others.
    pub(crate) fn rows(&self) -> Option<Vec<(f64, f64)>> {
        let mut rows = self.has_entries().then(|| vec![(0.0, 0.0); self.size().0])?;
        self.for_each_entry(|i, j, entry| match i == j {
            true => rows[i].0 = entry,
            false => rows[i].1 += entry.abs(),
        });
        Some(rows)
    }

    pub(crate) fn discs(&self) -> Option<Discs> {
        self.rows().map(|rows| Discs::new(rows.into_iter()))
    }

    /// Checks an operator on two vectors, and returns an estimate of its norm from below.
    pub(crate) fn probe(&self, what: &'static str) -> Result<f64, Error> {
        let start = unit_vector(self.size().0, 0);
        let (mut first, mut second) = (start.clone(), start.clone());
        self.apply(&start, &mut first);
        let length = norm(&first);
        if length == 0.0 {
            return Ok(0.0);
        }
        divide(&mut first, length);
        self.apply(&first, &mut second);
        let estimate = norm(&second);
        if !(length + estimate).is_finite() {
            return Err(Error::NotFinite(what));
        }
        let is_symmetric = (dot(&start, &second) - length).abs() <= OPERATOR_ASYMMETRY * estimate;
        if is_symmetric { Ok(estimate) } else { Err(Error::OperatorNotSymmetric(what)) }
    }

    /// The entries of an operator, by one product for each column.
    pub(crate) fn write_out(&self, what: &'static str) -> Result<Self, Error> {
        let size = self.size().0;
        if size > MAX_WRITTEN_OUT {
            return Err(Error::NeedsEntries { what, limit: MAX_WRITTEN_OUT });
        }
        let (mut matrix, mut axis) = (Array2::zeros((size, size)), vec![0.0; size]);
        for (index, mut row) in matrix.rows_mut().into_iter().enumerate() {
            axis[index] = 1.0;
            edit_flat(&mut row, |row| self.apply(&axis, row));
            axis[index] = 0.0;
        }
        quadric_factor::symmetrise(&mut matrix)?;
        let dense = Self(Storage::Dense(Cow::Owned(matrix)));
        dense.check(what).map(|_| dense)
    }
}
