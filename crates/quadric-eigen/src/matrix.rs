//! Operators whose entries are at hand, so that they can be factored.

use std::ops::Deref;

use ndarray::{Array2, ArrayBase, Data, Ix2};
use quadric_factor::{Cholesky, Error, Lu, SparseCholesky};
use quadric_linop::{FromFn, Operator};
use sprs::{CsMat, CsMatBase};

use crate::Real;

/// A dense `ndarray` matrix or a sparse `sprs` one.
pub trait Matrix<T>: Operator<T> + sealed::Invert<T> {}

impl<T, M: Operator<T> + sealed::Invert<T>> Matrix<T> for M {}

type Inverse<T> = Result<Box<dyn Operator<T>>, Error>;

mod sealed {
    /// The matrices are square, and of one size.
    pub trait Invert<T> {
        /// `(self − shift · mass)⁻¹`, where the mass is `I` if there is none.
        fn invert_shifted(&self, mass: Option<&Self>, shift: T) -> super::Inverse<T>;

        fn invert_definite(&self) -> super::Inverse<T>;
    }
}

impl<T: Real, S: Data<Elem = T>> sealed::Invert<T> for ArrayBase<S, Ix2> {
    fn invert_shifted(&self, mass: Option<&Self>, shift: T) -> Inverse<T> {
        let mut shifted = mass.map_or_else(|| Array2::eye(self.nrows()), Self::to_owned);
        shifted.zip_mut_with(self, |mass, &entry| *mass = entry - shift * *mass);
        let lu = Lu::dense(&shifted)?;
        Ok(solver(self.nrows(), move |b| lu.solve(b)))
    }

    fn invert_definite(&self) -> Inverse<T> {
        if !self.iter().all(|entry| entry.is_finite()) {
            return Err(Error::NotFinite);
        }
        let mut cholesky = Cholesky::new(self.nrows());
        cholesky.factor(self)?;
        Ok(solver(self.nrows(), move |b| cholesky.solve(b)))
    }
}

impl<T, Pointers, Indices, Values> sealed::Invert<T>
    for CsMatBase<T, usize, Pointers, Indices, Values>
where
    T: Real,
    Pointers: Deref<Target = [usize]>,
    Indices: Deref<Target = [usize]>,
    Values: Deref<Target = [T]>,
{
    fn invert_shifted(&self, mass: Option<&Self>, shift: T) -> Inverse<T> {
        let mut shifted = sprs::TriMat::new(self.shape());
        let mut add = |matrix: sprs::CsMatView<T>, factor: T| {
            matrix.iter().for_each(|(&entry, (i, j))| shifted.add_triplet(i, j, factor * entry));
        };
        add(self.view(), T::one());
        match mass {
            Some(mass) => add(mass.view(), -shift),
            None => add(CsMat::eye(self.rows()).view(), -shift),
        }
        let lu = Lu::sparse(shifted.to_csc().view())?;
        Ok(solver(self.rows(), move |b| lu.solve(b)))
    }

    fn invert_definite(&self) -> Inverse<T> {
        let mut cholesky = SparseCholesky::new(self.view())?;
        cholesky.factor_shifted(T::zero())?;
        Ok(solver(self.rows(), move |b| cholesky.solve(b)))
    }
}

/// A solve in place, as an operator.
fn solver<T: Real>(
    size: usize,
    solve: impl Fn(&mut [T]) -> Result<(), Error> + 'static,
) -> Box<dyn Operator<T>> {
    Box::new(FromFn::new(size, move |x: &[T], y: &mut [T]| {
        y.copy_from_slice(x);
        if solve(y).is_err() {
            y.fill(T::nan());
        }
    }))
}
