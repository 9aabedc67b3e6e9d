//! Each function returns its value, and adds a subgradient to `slope`, which starts at zero.

use std::array::from_fn;

use quadric_linop::vector::{add_scaled, dot};

use super::data::{BOUNDS, CUBIC, LINEAR, QUADRATIC, ROWS, SHOR_CENTRES, SHOR_WEIGHTS};

/// The first of the largest values, with its place.
pub fn largest(values: impl Iterator<Item = f64>) -> (usize, f64) {
    let larger = |best: (usize, f64), next: (usize, f64)| if next.1 > best.1 { next } else { best };
    values.enumerate().reduce(larger).unwrap_or((0, f64::NAN))
}

pub fn shor(x: &[f64], slope: &mut [f64]) -> f64 {
    let offsets = SHOR_CENTRES.map(|centre| from_fn::<_, 5, _>(|j| x[j] - centre[j]));
    let (piece, value) = largest(offsets.iter().zip(SHOR_WEIGHTS).map(|(d, b)| b * dot(d, d)));
    add_scaled(slope, 2.0 * SHOR_WEIGHTS[piece], &offsets[piece]);
    value
}

pub fn colville(x: &[f64], slope: &mut [f64]) -> f64 {
    const PENALTY: f64 = 50.0;
    let mut value = 0.0;
    for (j, row) in QUADRATIC.iter().enumerate() {
        let (coupled, square) = (dot(row, x), CUBIC[j] * x[j] * x[j]);
        value += (square + coupled + LINEAR[j]) * x[j];
        slope[j] = 3.0 * square + 2.0 * coupled + LINEAR[j];
    }
    let (row, violation) = largest(ROWS.iter().zip(BOUNDS).map(|(row, b)| b - dot(row, x)));
    if violation > 0.0 {
        value += PENALTY * violation;
        add_scaled(slope, -PENALTY, &ROWS[row]);
    }
    value
}

pub fn rosen_suzuki(x: &[f64], slope: &mut [f64]) -> f64 {
    const PENALTY: f64 = 5.0;
    /// The coefficients of the squares, those of the variables, and the constant.
    type Separable = ([f64; 4], [f64; 4], f64);
    const OBJECTIVE: Separable = ([1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0], 0.0);
    const VIOLATIONS: [Separable; 4] = [
        ([0.0; 4], [0.0; 4], 0.0),
        ([1.0, 1.0, 1.0, 1.0], [1.0, -1.0, 1.0, -1.0], -8.0),
        ([1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0], -10.0),
        ([1.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0], -5.0),
    ];
    let value = |(a, b, c): Separable| (0..4).map(|j| (a[j] * x[j] + b[j]) * x[j]).sum::<f64>() + c;
    let gradient = |(a, b, _): Separable| from_fn::<_, 4, _>(|j| 2.0 * a[j] * x[j] + b[j]);
    let (row, violation) = largest(VIOLATIONS.into_iter().map(value));
    add_scaled(slope, 1.0, &gradient(OBJECTIVE));
    add_scaled(slope, PENALTY, &gradient(VIOLATIONS[row]));
    value(OBJECTIVE) + PENALTY * violation
}

fn hilbert_product(row: usize, x: &[f64]) -> f64 {
    x.iter().enumerate().map(|(column, x)| x / (row + column + 1) as f64).sum()
}

/// The magnitude of one entry of `Hx`.
fn hilbert_term(row: usize, x: &[f64], slope: &mut [f64]) -> f64 {
    let product = hilbert_product(row, x);
    for (column, slope) in slope.iter_mut().enumerate() {
        *slope += product.signum() / (row + column + 1) as f64;
    }
    product.abs()
}

pub fn mxhilb(x: &[f64], slope: &mut [f64]) -> f64 {
    let (row, _) = largest((0..x.len()).map(|row| hilbert_product(row, x).abs()));
    hilbert_term(row, x, slope)
}

pub fn l1hilb(x: &[f64], slope: &mut [f64]) -> f64 {
    (0..x.len()).map(|row| hilbert_term(row, x, slope)).sum()
}

pub fn shell_dual(x: &[f64], slope: &mut [f64]) -> f64 {
    const PENALTY: f64 = 100.0;
    let (y, z) = x.split_at(5);
    let (y_slope, z_slope) = slope.split_at_mut(5);
    let cubic: f64 = y.iter().zip(CUBIC).map(|(y, d)| d * y.powi(3)).sum();
    let mut value = 2.0 * cubic.abs() - dot(&BOUNDS, z);
    add_scaled(z_slope, -1.0, &BOUNDS);
    for (j, row) in QUADRATIC.iter().enumerate() {
        let (coupled, square) = (dot(row, y), CUBIC[j] * y[j] * y[j]);
        value += coupled * y[j];
        y_slope[j] += 6.0 * cubic.signum() * square + 2.0 * coupled;

        let column = ROWS.map(|row| row[j]);
        let violation = dot(&column, z) - 2.0 * coupled - 3.0 * square - LINEAR[j];
        if violation > 0.0 {
            value += PENALTY * violation;
            add_scaled(z_slope, PENALTY, &column);
            add_scaled(y_slope, -2.0 * PENALTY, row);
            y_slope[j] -= 6.0 * PENALTY * CUBIC[j] * y[j];
        }
    }
    for (x, slope) in x.iter().zip(slope).filter(|(x, _)| **x < 0.0) {
        value -= PENALTY * x;
        *slope -= PENALTY;
    }
    value
}
