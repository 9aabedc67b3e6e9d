//! A matrix from Python. Entries are copied, since other threads may change them during a run.

use ndarray::Array2;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use quadric::trs::{self, Operator};
use sprs::CsMat;

use crate::reply::bad_input;
use crate::run::Run;

pub type Vector<'py> = PyReadonlyArray1<'py, f64>;
type Indices<'py> = PyReadonlyArray1<'py, usize>;

/// What `_arguments.packed` makes.
#[derive(FromPyObject)]
pub enum Packed<'py> {
    Dense(PyReadonlyArray2<'py, f64>),
    /// Compressed rows: the shape, the pointers, the columns and the entries.
    Sparse((usize, usize), Indices<'py>, Indices<'py>, Vector<'py>),
    Products((usize, usize), Py<PyAny>),
}

pub enum Matrix {
    Dense(Array2<f64>),
    Sparse(CsMat<f64>),
    Products { shape: (usize, usize), product: Py<PyAny>, run: Run },
}

impl Matrix {
    pub fn new(packed: Packed, run: &Run) -> PyResult<Self> {
        Ok(match packed {
            Packed::Dense(array) => {
                let shape = (array.shape()[0], array.shape()[1]);
                Self::Dense(
                    Array2::from_shape_vec(shape, array.as_slice()?.to_vec()).map_err(bad_input)?,
                )
            }
            Packed::Sparse(shape, pointers, columns, entries) => {
                let [pointers, columns] =
                    [pointers.as_slice()?, columns.as_slice()?].map(Vec::from);
                let matrix = CsMat::try_new(shape, pointers, columns, entries.as_slice()?.to_vec());
                Self::Sparse(matrix.map_err(|failure| bad_input(failure.3))?)
            }
            Packed::Products(shape, product) => Self::Products { shape, product, run: run.clone() },
        })
    }

    pub fn calls_back(&self) -> bool {
        matches!(self, Self::Products { .. })
    }

    pub fn for_trs(&self) -> trs::Matrix<'_> {
        match self {
            Self::Dense(matrix) => matrix.into(),
            Self::Sparse(matrix) => matrix.into(),
            Self::Products { .. } => trs::Matrix::operator(self),
        }
    }
}

impl Operator<f64> for Matrix {
    fn size(&self) -> (usize, usize) {
        match self {
            Self::Dense(matrix) => matrix.dim(),
            Self::Sparse(matrix) => matrix.shape(),
            Self::Products { shape, .. } => *shape,
        }
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        match self {
            Self::Dense(matrix) => matrix.apply(x, y),
            Self::Sparse(matrix) => matrix.apply(x, y),
            Self::Products { product, run, .. } => {
                let call = |py: Python| {
                    copy(&product.bind(py).call1((PyArray1::from_slice(py, x),))?.extract()?, y)
                };
                run.call(call).unwrap_or_else(|| y.fill(f64::NAN));
            }
        }
    }
}

/// Takes what a user's function returned.
pub fn copy(returned: &Vector, out: &mut [f64]) -> PyResult<()> {
    match returned.as_slice()? {
        entries if entries.len() == out.len() => {
            out.copy_from_slice(entries);
            Ok(())
        }
        entries => Err(bad_input(format!(
            "a function returned {} entries, for {} variables",
            entries.len(),
            out.len()
        ))),
    }
}
