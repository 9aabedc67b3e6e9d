//! Scale factors. All are powers of two, so scaling changes no digit.

use crate::reuse::refill;
use crate::sparse::{Entry, Packed};

/// The sweeps converge slowly, but the first few do nearly all the good.
const SWEEPS: usize = 4;
/// A column's unit stays within 2^±20 of the user's. Beyond that, its tolerances lose their sense.
const COLUMN_EXPONENT: i32 = 20;
/// Any unit times a column's unit must still be a normal number.
const ANY_EXPONENT: i32 = 900;
/// Each column is drawn to the user's unit as if by this share of one more entry.
const DAMPING: f64 = 0.25;
/// A term that stays this many binary orders below one, and below its row's largest entry, has no
/// say. McCormick's planes have such terms wherever a bound nears zero.
const NEGLIGIBLE_ORDERS: i32 = 10;
/// This much imbalance is left alone, since pricing does better in the user's own units.
const HARMLESS_ORDERS: i32 = 4;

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

/// The exponent of the greatest unit for a column with these bounds. A unit far above every value
/// that the column can take would make the tolerance meaningless.
pub(crate) fn ceiling(lower: f64, upper: f64) -> i32 {
    exponent(lower).max(exponent(upper)).clamp(0, COLUMN_EXPONENT)
}

/// Least-squares scaling of the logarithms of the entries (Curtis and Reid 1972), by alternating
/// sweeps. One stray tiny entry moves it less than it moves a mean of the least and the largest.
#[derive(Debug, Default)]
pub(crate) struct Balance {
    /// The exponents of the entries that count, by rows.
    orders: Packed,
    ceilings: Vec<i32>,
    exponents: Vec<f64>,
    /// For each column, the sum of the exponents that its entries ask for, and their number.
    wishes: Vec<(f64, f64)>,
}

impl Balance {
    /// Balances a matrix, given its rows and each column's [`ceiling`].
    pub fn solve<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [Entry]>,
        ceilings: impl Iterator<Item = i32>,
    ) {
        self.ceilings.clear();
        self.ceilings.extend(ceilings);
        self.orders.clear();
        for row in rows.filter(|row| row.len() > 1) {
            let largest = row.iter().fold(i32::MIN, |most, entry| most.max(exponent(entry.1)));
            for &(j, value) in row {
                if exponent(value) + self.ceilings[j] >= largest.min(0) - NEGLIGIBLE_ORDERS {
                    self.orders.push(j, f64::from(exponent(value)));
                }
            }
            self.orders.close();
        }
        refill(&mut self.exponents, self.ceilings.len(), 0.0);
        (0..SWEEPS).for_each(|_| self.sweep());
    }

    /// The unit of each column.
    pub fn units(&self) -> impl Iterator<Item = f64> {
        let exponents = self.exponents.iter().map(|exponent| exponent.round() as i32);
        exponents.map(|e| power_of_two(e - e.clamp(-HARMLESS_ORDERS, HARMLESS_ORDERS)))
    }

    fn sweep(&mut self) {
        refill(&mut self.wishes, self.exponents.len(), (0.0, DAMPING));
        for row in (0..self.orders.lines()).map(|i| self.orders.line(i)) {
            let sum: f64 = row.iter().map(|&(j, order)| order + self.exponents[j]).sum();
            let mean = sum / row.len() as f64;
            for &(j, order) in row {
                self.wishes[j].0 += mean - order;
                self.wishes[j].1 += 1.0;
            }
        }
        for (j, (sum, count)) in self.wishes.iter().enumerate() {
            self.exponents[j] =
                (sum / count).clamp((-COLUMN_EXPONENT).into(), self.ceilings[j].into());
        }
    }
}
