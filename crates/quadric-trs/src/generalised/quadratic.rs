use ndarray::{Array2, ArrayRef2};
use quadric_core::CompensatedSum;
use quadric_linop::Operator;
use quadric_linop::vector::dot;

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
        let mut expansion = Expansion::at_origin(self);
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
        let (mut value, mut affine, mut quadratic) =
            (CompensatedSum::new(self.constant), self.constant.abs(), 0.0);
        for (index, row) in self.hessian.rows().into_iter().enumerate() {
            let (linear, half) = (self.gradient[index], 0.5 * x[index]);
            let (mut slope, mut gross) = (CompensatedSum::new(linear), 0.0);
            for (&entry, &x) in row.iter().zip(x) {
                slope = slope.plus_product(entry, x);
                gross += (entry * x).abs();
            }
            expansion.gradient[index] = slope;
            value = value.plus_scaled(half, slope).plus_product(half, linear);
            affine += (linear * x[index]).abs();
            quadratic += gross * half.abs();
        }
        (expansion.value, expansion.affine, expansion.gross) = (value, affine, affine + quadratic);
    }

    /// `v'Hv`, leaving `Hv` in `product`.
    pub(super) fn curvature(&self, direction: &[f64], product: &mut [f64]) -> f64 {
        self.hessian.apply(direction, product);
        dot(direction, product)
    }

    /// The sum of the magnitudes of the terms of `v'Hv`.
    pub(super) fn terms(&self, direction: &[f64]) -> f64 {
        let entries = self.hessian.indexed_iter();
        entries
            .map(|((row, column), entry)| (direction[row] * entry * direction[column]).abs())
            .sum()
    }

    /// A bound on [`terms`](Self::terms) from the row sums.
    pub(super) fn gross_curvature(&self, direction: &[f64]) -> f64 {
        self.row_sums.iter().zip(direction).map(|(sum, entry)| sum * entry * entry).sum()
    }
}

/// The value and the gradient at a point.
#[derive(Clone)]
pub(super) struct Expansion {
    pub value: CompensatedSum,
    pub gradient: Vec<CompensatedSum>,
    /// The sum of the magnitudes of the terms of the value, and the same without the quadratic ones.
    pub gross: f64,
    pub affine: f64,
}

impl Expansion {
    pub fn at_origin(function: &Quadratic) -> Self {
        let gradient = function.gradient.iter().map(|&slope| CompensatedSum::new(slope)).collect();
        let size = function.constant.abs();
        Self { value: CompensatedSum::new(function.constant), gradient, gross: size, affine: size }
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.value, self.gross, self.affine) = (other.value, other.gross, other.affine);
        self.gradient.copy_from_slice(&other.gradient);
    }

    /// The error of the value.
    pub fn error(&self) -> f64 {
        f64::EPSILON.powi(2) * self.gradient.len() as f64 * self.gross
    }

    /// How much the value changes between `x`, where it was taken, and the floats around it.
    pub fn grain(&self, x: &[f64]) -> f64 {
        let changes = self.gradient.iter().zip(x).map(|(slope, x)| (slope.rounded() * x).abs());
        f64::EPSILON * changes.sum::<f64>() + self.error()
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
