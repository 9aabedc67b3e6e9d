use ndarray::{ArrayRef1, ArrayRef2};
use quadric_core::CompensatedSum;
use sprs::CsMatView;

use crate::ModelError;

/// Forming `A'A` or `QDQ'` leaves this much asymmetry, relative to the largest entry, at most.
const ASYMMETRY: f64 = 1e-10;

/// A function `½x'Hx + g'x + c`, held as a sum of monomials.
///
/// In a built [`Model`](crate::Model) the monomials are sorted, distinct and not zero.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "crate::stored::Terms")
)]
pub struct Quadratic {
    pub(crate) constant: f64,
    pub(crate) linear: Vec<(usize, f64)>,
    pub(crate) products: Vec<(usize, usize, f64)>,
}

impl Quadratic {
    /// `½x'Hx + g'x` for a dense symmetric `hessian`.
    pub fn from_dense(
        hessian: &ArrayRef2<f64>,
        gradient: &ArrayRef1<f64>,
    ) -> Result<Self, ModelError> {
        let entries = || hessian.indexed_iter().map(|((i, j), &entry)| (i, j, entry));
        Self::from_entries(hessian.dim(), entries, |i, j| hessian[[i, j]], gradient)
    }

    /// `½x'Hx + g'x` for a sparse symmetric `hessian` that holds both triangles.
    pub fn from_sparse(
        hessian: CsMatView<f64>,
        gradient: &ArrayRef1<f64>,
    ) -> Result<Self, ModelError> {
        let entries = || hessian.iter().map(|(&entry, (i, j))| (i, j, entry));
        let entry = |i, j| hessian.get(i, j).copied().unwrap_or(0.0);
        Self::from_entries(hessian.shape(), entries, entry, gradient)
    }

    /// `g'x`.
    pub fn from_gradient(gradient: &ArrayRef1<f64>) -> Self {
        Self { linear: gradient.iter().copied().enumerate().collect(), ..Self::default() }
    }

    fn from_entries<I: Iterator<Item = (usize, usize, f64)>>(
        (rows, columns): (usize, usize),
        entries: impl Fn() -> I,
        entry: impl Fn(usize, usize) -> f64,
        gradient: &ArrayRef1<f64>,
    ) -> Result<Self, ModelError> {
        if rows != columns || rows != gradient.len() {
            return Err(ModelError::Shape(format!(
                "the Hessian is {rows} × {columns}, but the gradient has length {}",
                gradient.len()
            )));
        }
        let largest = entries().fold(0.0, |largest, (_, _, value)| value.abs().max(largest));
        let mut function = Self::from_gradient(gradient);
        for (i, j, value) in entries() {
            if (value - entry(j, i)).abs() > ASYMMETRY * largest {
                return Err(ModelError::NotSymmetric(i, j));
            }
            function.add_product(i, j, 0.5 * value);
        }
        function.merge();
        Ok(function)
    }

    /// Adds a constant.
    pub fn add_constant(&mut self, constant: f64) {
        self.constant += constant;
    }

    /// Adds `coefficient · xᵢ`.
    pub fn add_linear(&mut self, i: usize, coefficient: f64) {
        self.linear.push((i, coefficient));
    }

    /// Adds `coefficient · xᵢ · xⱼ`, with no factor ½.
    pub fn add_product(&mut self, i: usize, j: usize, coefficient: f64) {
        self.products.push((i.min(j), i.max(j), coefficient));
    }

    /// The constant `c`.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The monomials `coefficient · xᵢ`, as `(i, coefficient)`.
    pub fn linear(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.linear.iter().copied()
    }

    /// The monomials `coefficient · xᵢ · xⱼ`, as `(i, j, coefficient)` with `i ≤ j`.
    pub fn products(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + Clone {
        self.products.iter().copied()
    }

    /// The index of every variable in every monomial, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.linear().map(|(i, _)| i).chain(self.products().flat_map(|(i, j, _)| [i, j]))
    }

    /// Whether there are no products.
    pub fn is_affine(&self) -> bool {
        self.products.is_empty()
    }

    /// The value at `x`; NaN if `x` is too short.
    ///
    /// It is summed in twice the working precision, so cancellation far from the origin is harmless.
    pub fn value(&self, x: &[f64]) -> f64 {
        self.value_above(x, 0.0)
    }

    /// `value(x) − level`, rounded once.
    pub fn value_above(&self, x: &[f64], level: f64) -> f64 {
        let mut sum = CompensatedSum::new(self.constant).plus_product(level, -1.0);
        for (i, coefficient) in self.linear() {
            sum = sum.plus_product(coefficient, entry(x, i));
        }
        for (i, j, coefficient) in self.products() {
            sum = sum.plus_triple_product(coefficient, entry(x, i), entry(x, j));
        }
        sum.rounded()
    }

    /// The gradient at `x`, summed like [`value`](Self::value), with one entry for each of `x`.
    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut sums = vec![CompensatedSum::default(); x.len()];
        let mut add = |i: usize, a, b| sums.get_mut(i).map(|sum| *sum = sum.plus_product(a, b));
        for (i, coefficient) in self.linear() {
            add(i, coefficient, 1.0);
        }
        for (i, j, coefficient) in self.products() {
            add(i, coefficient, entry(x, j));
            add(j, coefficient, entry(x, i));
        }
        sums.into_iter().map(CompensatedSum::rounded).collect()
    }

    /// Sorts the monomials, adds up repeats and drops zeros.
    pub(crate) fn merge(&mut self) {
        self.linear.sort_by_key(|&(i, _)| i);
        self.linear.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        self.linear.retain(|&(_, coefficient)| coefficient != 0.0);
        self.products.sort_by_key(|&(i, j, _)| (i, j));
        self.products.dedup_by(|next, kept| {
            ((next.0, next.1) == (kept.0, kept.1)).then(|| kept.2 += next.2).is_some()
        });
        self.products.retain(|&(_, _, coefficient)| coefficient != 0.0);
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.constant.is_finite()
            && self.linear().all(|(_, coefficient)| coefficient.is_finite())
            && self.products().all(|(_, _, coefficient)| coefficient.is_finite())
    }
}

fn entry(x: &[f64], index: usize) -> f64 {
    x.get(index).copied().unwrap_or(f64::NAN)
}
