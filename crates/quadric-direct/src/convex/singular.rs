//! `LDL'` of a small singular form, with diagonal pivoting, in twice the working precision.
//!
//! The factor of `(3x + 2y)²` has a third in it. In working precision its error acts as curvature,
//! which bounds of 10⁹ multiply by 10¹⁸. Here it is an error of each square's form, and so is
//! multiplied by 10⁹ only.

use quadric_core::CompensatedSum;

use super::curvature::Symmetric;
use super::exact::{normalised, quotient};

/// The work is cubic, and slow for each operation.
const MAX_SIZE: usize = 120;
/// A pivot below this, beside a diagonal of 1, is zero.
const ZERO_PIVOT: f64 = 1e-24;
/// The error of each entry, for each step of elimination.
const ROUNDING: f64 = 16.0 * f64::EPSILON * f64::EPSILON;

/// A pivot, and its column of `L`, which starts with the 1.
pub(super) struct Column {
    pub pivot: f64,
    pub entries: Vec<(usize, f64)>,
    /// What rounding to working precision has taken off the entries.
    pub errors: Vec<(usize, f64)>,
}

/// The columns, and how far the diagonal of what is left is from dominating each row.
pub(super) struct Factor {
    pub columns: Vec<Column>,
    pub shortfalls: Vec<f64>,
}

/// `None` unless the form is small, and convex in that precision.
pub(super) fn factor_finely(matrix: &Symmetric) -> Option<Factor> {
    let size = Some(matrix.size()).filter(|&size| size <= MAX_SIZE)?;
    let mut rest = vec![vec![CompensatedSum::default(); size]; size];
    for &(i, j, entry) in &matrix.entries {
        (rest[i][j], rest[j][i]) = (CompensatedSum::new(entry), CompensatedSum::new(entry));
    }
    let (mut left, mut columns): (Vec<usize>, _) = ((0..size).collect(), Vec::new());
    for _ in 0..size {
        let diagonal = |i: usize| rest[i][i].rounded();
        let turn = left.iter().copied().max_by(|&i, &j| diagonal(i).total_cmp(&diagonal(j)))?;
        if diagonal(turn) <= ZERO_PIVOT {
            break;
        }
        left.retain(|&i| i != turn);
        let row = std::mem::take(&mut rest[turn]);
        // A smaller weight only relaxes the row.
        let pivot = row[turn].rounded() * (1.0 - f64::EPSILON);
        let mut column = Column { pivot, entries: vec![(turn, 1.0)], errors: Vec::new() };
        for &i in left.iter().filter(|&&i| row[i].rounded() != 0.0) {
            let (high, low) = quotient(row[i], row[turn]);
            for &j in &left {
                let sum = rest[i][j].plus_scaled(-high, row[j]).plus_scaled(-low, row[j]);
                rest[i][j] = normalised(sum);
            }
            let error = if high.abs() > ZERO_PIVOT { low } else { high };
            column.entries.extend((high.abs() > ZERO_PIVOT).then_some((i, high)));
            column.errors.extend((error != 0.0).then_some((i, error.abs())));
        }
        columns.push(column);
    }
    let mut shortfalls = vec![ROUNDING * (size * columns.len()) as f64; size];
    for &i in &left {
        shortfalls[i] += left.iter().map(|&j| rest[i][j].rounded().abs()).sum::<f64>();
    }
    let is_convex = shortfalls.iter().all(|&shortfall| shortfall <= ZERO_PIVOT);
    is_convex.then_some(Factor { columns, shortfalls })
}
