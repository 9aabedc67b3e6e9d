//! The factors of `B = LDL'`, and their rank-one downdate (Gill, Murray and Saunders 1975), as
//! Goldfarb and Todd (1982) apply it to ellipsoids.
//!
//! They are stored as the one triangle `F = L√D`. Its entries are lengths, so they stay in range
//! where those of `D`, which are squares, or of `L`, which are ratios, would not.

use ndarray::{Array2, ArrayRef2};
use quadric_linop::vector::{add_scaled, divide, dot, scale};

use crate::{Error, Real};

/// A lower triangular matrix with a positive diagonal, by columns.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factor<T> {
    size: usize,
    entries: Vec<T>,
}

impl<T: Real> Factor<T> {
    /// Calls `entry(row, column)` on and below the diagonal.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let places = (0..size).flat_map(|column| (0..size).map(move |row| (row, column)));
        let entry = |(row, column)| if row >= column { entry(row, column) } else { T::zero() };
        Self { size, entries: places.map(entry).collect() }
    }

    /// The factor of a symmetric matrix, if that is positive definite.
    pub fn of(matrix: &ArrayRef2<T>) -> Option<Self> {
        let size = matrix.nrows();
        let mut factor = Self::from_fn(size, |row, column| matrix[[row, column]]);
        for index in 0..size {
            let (done, rest) = factor.entries.split_at_mut(index * size);
            let column = &mut rest[index..size];
            for earlier in done.chunks_exact(size) {
                add_scaled(column, -earlier[index], &earlier[index..]);
            }
            let pivot = Some(column[0]).filter(|&pivot| pivot > T::zero())?;
            divide(column, pivot.sqrt());
        }
        Some(factor)
    }

    pub fn to_array(&self) -> Array2<T> {
        let size = self.size;
        Array2::from_shape_fn((size, size), |(row, column)| self.entries[column * size + row])
    }

    /// Each column from the diagonal down.
    fn columns(&self) -> impl Iterator<Item = (usize, &[T])> {
        let columns = self.entries.chunks_exact(self.size).enumerate();
        columns.map(|(index, column)| (index, &column[index..]))
    }

    pub fn diagonal(&self) -> impl Iterator<Item = T> {
        self.columns().map(|(_, column)| column[0])
    }

    /// `out = F'x`.
    pub fn apply_transpose(&self, x: &[T], out: &mut [T]) {
        self.columns().for_each(|(index, column)| out[index] = dot(column, &x[index..]));
    }

    /// `out += Fx`.
    pub fn add_product(&self, x: &[T], out: &mut [T]) {
        self.columns().for_each(|(index, column)| add_scaled(&mut out[index..], x[index], column));
    }

    /// `x = F⁻¹x`.
    pub fn solve(&self, x: &mut [T]) {
        for (index, column) in self.columns() {
            let solved = x[index] / column[0];
            x[index] = solved;
            add_scaled(&mut x[index + 1..], -solved, &column[1..]);
        }
    }

    /// Checks that there is room to scale each column by its stretch.
    pub fn check_range(&self, stretch: impl Fn(usize) -> T) -> Result<(), Error> {
        // A margin of the precision at each end keeps sums finite and their terms normal.
        let (least, most) = (T::min_positive_value() / T::epsilon(), T::max_value() * T::epsilon());
        let fits = |(index, column): (usize, &[T])| {
            let stretch = stretch(index);
            column[0] * stretch >= least
                && column.iter().fold(true, |fits, &entry| fits & (entry.abs() * stretch <= most))
        };
        if self.columns().all(fits) { Ok(()) } else { Err(Error::OutOfRange) }
    }

    pub fn scale(&mut self, ratio: T) {
        scale(&mut self.entries, ratio);
    }

    /// `F = FM`, and `image = Fu` with the old `F`.
    pub fn downdate(&mut self, downdate: &Downdate<T>, image: &mut [T]) {
        image.fill(T::zero());
        for (index, column) in self.entries.chunks_exact_mut(self.size).enumerate().rev() {
            let (stretch, shear) = (downdate.stretch[index], downdate.shear[index]);
            let weight = downdate.normal[index];
            for (entry, sum) in column[index..].iter_mut().zip(&mut image[index..]) {
                (*entry, *sum) = (stretch * *entry + shear * *sum, *sum + weight * *entry);
            }
        }
    }
}

/// The lower triangular `M` with `MM' = δ(I − σuu')`, for a unit vector `u`. Column `j` has
/// `stretch[j]` on the diagonal and `shear[j] · u` below it.
#[derive(Clone, Debug)]
pub(crate) struct Downdate<T> {
    /// `u`.
    pub normal: Vec<T>,
    pub stretch: Vec<T>,
    shear: Vec<T>,
}

impl<T: Real> Downdate<T> {
    pub fn new(size: usize) -> Self {
        let zeros = vec![T::zero(); size];
        Self { normal: zeros.clone(), stretch: zeros.clone(), shear: zeros }
    }

    /// Finds `M` for the present normal, `dilation` δ and `remainder` 1 − σ in (0, 1].
    pub fn prepare(&mut self, dilation: T, remainder: T) {
        // Run backwards, the recurrence adds only positive terms: no pivot can cancel to zero.
        let removed = T::one() - remainder;
        let mut tail = remainder;
        for (index, &weight) in self.normal.iter().enumerate().rev() {
            let total = tail + removed * weight * weight;
            self.stretch[index] = (dilation * tail / total).sqrt();
            self.shear[index] = -self.stretch[index] * removed * weight / tail;
            tail = total;
        }
    }

    /// `x = M'x`. Returns `u'x` with the old `x`.
    pub fn apply_transpose(&self, x: &mut [T]) -> T {
        let mut sum = T::zero();
        for (index, entry) in x.iter_mut().enumerate().rev() {
            let old = *entry;
            *entry = self.stretch[index] * old + self.shear[index] * sum;
            sum += self.normal[index] * old;
        }
        sum
    }
}
