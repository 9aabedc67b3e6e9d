//! Symmetric matrices as vectors with the same inner products: the lower triangle by rows, with
//! the entries off the diagonal multiplied by `√2`.

use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::ArrayRef2;
use quadric_linop::layout::{edit_flat, flat};

pub(super) fn length(order: usize) -> usize {
    order * (order + 1) / 2
}

/// Where entry `(i, j)` is, and the factor that turns what is stored there into the entry.
pub(super) fn place(i: usize, j: usize) -> (usize, f64) {
    (length(i.max(j)) + i.min(j), if i == j { 1.0 } else { FRAC_1_SQRT_2 })
}

/// Packs the symmetric part.
pub(super) fn pack(matrix: &ArrayRef2<f64>, packed: &mut [f64]) {
    let (order, matrix) = (matrix.ncols(), flat(matrix));
    for i in 0..order {
        let (part, row) = (&mut packed[length(i)..length(i + 1)], &matrix[i * order..]);
        for ((stored, entry), mirror) in
            part.iter_mut().zip(row).zip(matrix[i..].iter().step_by(order))
        {
            *stored = FRAC_1_SQRT_2 * (entry + mirror);
        }
        part[i] = row[i];
    }
}

pub(super) fn unpack(packed: &[f64], matrix: &mut ArrayRef2<f64>) {
    let order = matrix.ncols();
    edit_flat(matrix, |matrix| {
        for i in 0..order {
            let part = &packed[length(i)..length(i + 1)];
            for (j, stored) in part[..i].iter().enumerate() {
                matrix[i * order + j] = FRAC_1_SQRT_2 * stored;
                matrix[j * order + i] = FRAC_1_SQRT_2 * stored;
            }
            matrix[i * order + i] = part[i];
        }
    });
}
