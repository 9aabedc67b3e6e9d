//! Scale factors. All are powers of two, so scaling changes no digit.

use crate::reuse::refill;
use crate::sparse::{Entry, Pool};

/// The sweeps converge slowly, but the first few do nearly all the good.
const SWEEPS: usize = 4;
/// A column's unit stays within 2^±30 of the user's, which covers coefficients of 1e±9.
const COLUMN_EXPONENT: f64 = 30.0;
/// Any unit times a column's unit must still be a normal number.
const ANY_EXPONENT: i32 = 900;
/// Each column is drawn to the user's unit as if by this share of one more entry.
const DAMPING: f64 = 0.25;

/// The floor of `log₂ |value|`.
pub(crate) fn exponent(value: f64) -> i32 {
    ((value.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

pub(crate) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-ANY_EXPONENT, ANY_EXPONENT) + 1023) as u64) << 52)
}

/// The unit that brings a row's largest entry into `[1, 2)`, and the row's strain: the square of
/// the binary orders between its least and largest entries.
pub(crate) fn row_unit(row: &[Entry], column_unit: impl Fn(usize) -> f64) -> (f64, u64) {
    if row.is_empty() {
        return (1.0, 0);
    }
    let orders = row.iter().map(|&(j, value)| exponent(value) + exponent(column_unit(j)));
    let (least, most) = orders.fold((i32::MAX, i32::MIN), |(a, b), e| (a.min(e), b.max(e)));
    (power_of_two(most), u64::from(most.abs_diff(least)).pow(2))
}

/// Least-squares scaling of the logarithms of the entries (Curtis and Reid 1972), by alternating
/// sweeps. One stray tiny entry moves it less than it moves a mean of the least and the largest.
#[derive(Debug, Default)]
pub(crate) struct Balance {
    exponents: Vec<f64>,
    /// For each column, the sum of its entries' wishes, and their number.
    wishes: Vec<(f64, f64)>,
}

impl Balance {
    /// A unit for each column of the matrix whose rows are `matrix`.
    pub fn units(
        &mut self,
        matrix: &Pool,
        rows: usize,
        columns: usize,
    ) -> impl Iterator<Item = f64> {
        refill(&mut self.exponents, columns, 0.0);
        for _ in 0..SWEEPS {
            refill(&mut self.wishes, columns, (0.0, DAMPING));
            for row in (0..rows).map(|i| matrix.line(i)).filter(|row| row.len() > 1) {
                let orders = row.iter().map(|&(j, a)| f64::from(exponent(a)) + self.exponents[j]);
                let mean = orders.sum::<f64>() / row.len() as f64;
                for &(j, value) in row {
                    self.wishes[j].0 += mean - f64::from(exponent(value));
                    self.wishes[j].1 += 1.0;
                }
            }
            for (exponent, (sum, count)) in self.exponents.iter_mut().zip(&self.wishes) {
                *exponent = (sum / count).clamp(-COLUMN_EXPONENT, COLUMN_EXPONENT);
            }
        }
        self.exponents.iter().map(|exponent| power_of_two(exponent.round() as i32))
    }
}
