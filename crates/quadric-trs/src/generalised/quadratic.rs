use ndarray::{Array2, ArrayRef2};
use quadric_linop::Operator;
use quadric_linop::vector::dot;

use super::wide::Wide;
use crate::Error;

/// The asymmetry, relative to the largest entry, that forming a matrix by products can explain.
const ASYMMETRY: f64 = 1e-12;

/// The function `½x'Hx + g'x + c`.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadratic {
    pub(super) hessian: Array2<f64>,
    pub(super) gradient: Vec<f64>,
    pub(super) constant: f64,
    /// The sum of magnitudes in each row of `H`: what its rounding errors are in proportion to.
    pub(super) row_sums: Vec<f64>,
}

impl Quadratic {
    /// Copies `H`, `g` and `c`, which must be finite, with `H` symmetric up to rounding.
    pub fn new(hessian: &ArrayRef2<f64>, gradient: &[f64], constant: f64) -> Result<Self, Error> {
        let (rows, columns) = hessian.dim();
        if rows != columns {
            return Err(Error::NotSquare { what: "the Hessian", rows, columns });
        }
        if gradient.len() != rows {
            return Err(Error::Length {
                what: "the gradient",
                expected: rows,
                found: gradient.len(),
            });
        }
        check_finite("the Hessian", hessian.iter())?;
        check_finite("the gradient", gradient)?;
        check_finite("the constant", [&constant])?;

        let allowed = ASYMMETRY * hessian.fold(0.0, |largest, entry| entry.abs().max(largest));
        let differs = |&((row, column), entry): &((usize, usize), &f64)| {
            (entry - hessian[[column, row]]).abs() > allowed
        };
        if let Some(((row, column), _)) = hessian.indexed_iter().find(differs) {
            return Err(Error::NotSymmetric { what: "the Hessian", row, column });
        }
        let mean = |(row, column)| f64::midpoint(hessian[[row, column]], hessian[[column, row]]);
        Ok(Self::from_parts(Array2::from_shape_fn((rows, rows), mean), gradient.to_vec(), constant))
    }

    /// The value at `x`, summed in twice the working precision.
    pub fn value(&self, x: &[f64]) -> Result<f64, Error> {
        if x.len() != self.size() {
            return Err(Error::Length { what: "the point", expected: self.size(), found: x.len() });
        }
        let mut expansion = Expansion::new(x.len());
        self.expand(x, &mut expansion);
        Ok(expansion.value.rounded())
    }

    pub(super) fn from_parts(hessian: Array2<f64>, gradient: Vec<f64>, constant: f64) -> Self {
        let sums =
            hessian.rows().into_iter().map(|row| row.fold(0.0, |sum, entry| sum + entry.abs()));
        Self { row_sums: sums.collect(), hessian, gradient, constant }
    }

    pub(super) fn size(&self) -> usize {
        self.gradient.len()
    }

    pub(super) fn check_size(&self, what: &'static str, expected: usize) -> Result<(), Error> {
        let found = self.size();
        if found == expected { Ok(()) } else { Err(Error::Length { what, expected, found }) }
    }

    pub(super) fn expand(&self, x: &[f64], expansion: &mut Expansion) {
        expansion.value = Wide::new(self.constant);
        for (index, row) in self.hessian.rows().into_iter().enumerate() {
            let (linear, half) = (self.gradient[index], 0.5 * x[index]);
            let terms = row.iter().zip(x);
            let slope =
                terms.fold(Wide::new(linear), |sum, (&entry, &x)| sum.plus_product(entry, x));
            expansion.gradient[index] = slope;
            expansion.value = expansion.value.plus_scaled(half, slope).plus_product(half, linear);
        }
    }

    /// `v'Hv`, leaving `Hv` in `product`.
    pub(super) fn curvature(&self, direction: &[f64], product: &mut [f64]) -> f64 {
        self.hessian.apply(direction, product);
        dot(direction, product)
    }

    /// A bound on the magnitudes of the terms of `v'Hv`.
    pub(super) fn gross_curvature(&self, direction: &[f64]) -> f64 {
        self.row_sums.iter().zip(direction).map(|(sum, entry)| sum * entry * entry).sum()
    }

    /// A bound on the magnitudes of the terms of the value at `x`.
    pub(super) fn gross_value(&self, x: &[f64]) -> f64 {
        let linear: f64 = self.gradient.iter().zip(x).map(|(slope, x)| (slope * x).abs()).sum();
        0.5 * self.gross_curvature(x) + linear + self.constant.abs()
    }

    /// How much the value changes between `x` and the floats around it.
    pub(super) fn grain(&self, x: &[f64], expansion: &Expansion) -> f64 {
        let slopes = expansion.gradient.iter().zip(x);
        let first: f64 = slopes.map(|(slope, x)| (slope.rounded() * x).abs()).sum();
        f64::EPSILON * (first + f64::EPSILON * x.len() as f64 * self.gross_value(x))
    }
}

/// The value and the gradient at a point.
#[derive(Clone)]
pub(super) struct Expansion {
    pub value: Wide,
    pub gradient: Vec<Wide>,
}

impl Expansion {
    pub fn new(size: usize) -> Self {
        Self { value: Wide::default(), gradient: vec![Wide::default(); size] }
    }

    pub fn slope(&self, direction: &[f64]) -> f64 {
        self.gradient.iter().zip(direction).map(|(slope, entry)| slope.rounded() * entry).sum()
    }
}

fn check_finite<'a>(
    what: &'static str,
    all: impl IntoIterator<Item = &'a f64>,
) -> Result<(), Error> {
    if all.into_iter().all(|entry| entry.is_finite()) {
        Ok(())
    } else {
        Err(Error::NotFinite(what))
    }
}
