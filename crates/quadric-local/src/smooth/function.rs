//! A user's function with its second derivatives.

use ndarray::Array2;
use quadric_core::{Fault, Oracle};
use quadric_linop::{FromFn, Operator};
use quadric_trs::Matrix;
use sprs::CsMat;

/// A function with two continuous derivatives.
///
/// [`with_hessian`] and [`with_products`] make one of closures. Implement it yourself if the
/// Hessian can fail, or shares work with the gradient.
pub trait Smooth: Oracle {
    /// The Hessian at `x`.
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, Fault>;
}

/// A symmetric matrix of second derivatives.
#[non_exhaustive]
pub enum Hessian<'a> {
    /// Every entry.
    Dense(Array2<f64>),
    /// The entries of both triangles that are not zero.
    Sparse(CsMat<f64>),
    /// Products with vectors.
    Products(Box<dyn Operator<f64> + 'a>),
}

impl From<Array2<f64>> for Hessian<'_> {
    fn from(matrix: Array2<f64>) -> Self {
        Self::Dense(matrix)
    }
}

impl From<CsMat<f64>> for Hessian<'_> {
    fn from(matrix: CsMat<f64>) -> Self {
        Self::Sparse(matrix)
    }
}

impl Operator<f64> for Hessian<'_> {
    fn size(&self) -> (usize, usize) {
        self.operator().size()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.operator().apply(x, y);
    }
}

impl<'a> Hessian<'a> {
    /// The Hessian of `function`, with its shape and any entries checked.
    pub(crate) fn of(function: &'a dyn Smooth, x: &[f64]) -> Result<Self, Fault> {
        let hessian = function.hessian(x)?;
        let ((rows, columns), size) = (hessian.size(), x.len());
        if (rows, columns) != (size, size) {
            let cause = format!("its Hessian is {rows} × {columns}, for {size} variables");
            return Err(Fault::Failed(cause));
        }
        let all_finite = |so_far: bool, entry: &f64| so_far & entry.is_finite();
        let is_finite = match &hessian {
            Self::Dense(matrix) => matrix.fold(true, all_finite),
            Self::Sparse(matrix) => matrix.data().iter().fold(true, all_finite),
            Self::Products(_) => true,
        };
        if is_finite { Ok(hessian) } else { Err(Fault::NotFinite) }
    }

    fn operator(&self) -> &dyn Operator<f64> {
        match self {
            Self::Dense(matrix) => matrix,
            Self::Sparse(matrix) => matrix,
            Self::Products(operator) => operator.as_ref(),
        }
    }

    pub(crate) fn matrix(&self) -> Matrix<'_> {
        match self {
            Self::Dense(matrix) => matrix.into(),
            Self::Sparse(matrix) => matrix.into(),
            Self::Products(_) => Matrix::operator(self),
        }
    }

    /// Adds `weight` times this to the top left corner of `sum`.
    pub(crate) fn add_to(&self, sum: &mut Array2<f64>, weight: f64) {
        let size = self.size().0;
        let mut sum = sum.slice_mut(ndarray::s![..size, ..size]);
        match self {
            Self::Dense(matrix) => sum.scaled_add(weight, matrix),
            Self::Sparse(matrix) => matrix.iter().for_each(|(entry, at)| sum[at] += weight * entry),
            Self::Products(operator) => {
                let (mut axis, mut image) = (vec![0.0; size], vec![0.0; size]);
                for (index, mut row) in sum.rows_mut().into_iter().enumerate() {
                    axis[index] = 1.0;
                    operator.apply(&axis, &mut image);
                    row.scaled_add(weight, &ndarray::aview1(&image));
                    axis[index] = 0.0;
                }
            }
        }
    }
}

/// `oracle`, with a closure that returns its Hessian as an `ndarray` or a `sprs` matrix.
pub fn with_hessian<M: Into<Hessian<'static>>>(
    oracle: impl Oracle,
    hessian: impl Fn(&[f64]) -> M,
) -> impl Smooth {
    Joined(oracle, Entries(hessian))
}

/// `oracle`, with a closure `|x, vector, image|` that overwrites `image` with the product of the
/// Hessian at `x` and `vector`.
pub fn with_products(
    oracle: impl Oracle,
    product: impl Fn(&[f64], &[f64], &mut [f64]),
) -> impl Smooth {
    Joined(oracle, Products(product))
}

struct Joined<F, H>(F, H);
struct Entries<H>(H);
struct Products<H>(H);

impl<F: Oracle, H> Oracle for Joined<F, H> {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        self.0.evaluate(x, gradient)
    }
}

impl<F: Oracle, M: Into<Hessian<'static>>, H: Fn(&[f64]) -> M> Smooth for Joined<F, Entries<H>> {
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, Fault> {
        Ok(self.1.0(x).into())
    }
}

impl<F: Oracle, H: Fn(&[f64], &[f64], &mut [f64])> Smooth for Joined<F, Products<H>> {
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, Fault> {
        let (size, x) = (x.len(), x.to_vec());
        let product = move |vector: &[f64], image: &mut [f64]| self.1.0(&x, vector, image);
        Ok(Hessian::Products(Box::new(FromFn::new(size, product))))
    }
}
