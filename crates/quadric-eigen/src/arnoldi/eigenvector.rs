//! The eigenvectors of a real Schur form.

use num_complex::Complex;

use super::schur::Schur;
use super::small::solve_small;
use crate::Real;

impl<T: Real> Schur<T> {
    /// A unit eigenvector of `T` for the value at `row`, by back substitution.
    pub fn eigenvector(&self, row: usize) -> Vec<Complex<T>> {
        let (value, own) = (self.scaled_value(row), self.block(row));
        let mut vector = vec![Complex::from(T::zero()); self.len()];
        vector[own.start] = T::one().into();
        if own.len() == 2 {
            let [a, b, c, d] = self.square(own.start);
            let null =
                if b.abs() > c.abs() { [b.into(), value - a] } else { [value - d, c.into()] };
            vector[own.clone()].copy_from_slice(&null);
        }
        normalise(&mut vector);
        let mut solved = own.start;
        while solved > 0 {
            let block = self.block(solved - 1);
            // Each complex unknown is two real ones.
            let (mut system, mut x) = ([[T::zero(); 4]; 4], [T::zero(); 4]);
            for (i, row) in block.clone().enumerate() {
                let known: Complex<T> =
                    (solved..own.end).map(|j| vector[j] * self.form[[row, j]]).sum();
                (x[2 * i], x[2 * i + 1]) = (-known.re, -known.im);
                for (j, column) in block.clone().enumerate() {
                    let entry =
                        self.form[[row, column]] - if i == j { value.re } else { T::zero() };
                    (system[2 * i][2 * j], system[2 * i + 1][2 * j + 1]) = (entry, entry);
                }
                (system[2 * i][2 * i + 1], system[2 * i + 1][2 * i]) = (value.im, -value.im);
            }
            // Noise over the gap between two copies of a value would make their vectors parallel.
            if x.iter().any(|entry| entry.abs() > self.slack) {
                solve_small(system, &mut x[..2 * block.len()]);
                for (i, row) in block.clone().enumerate() {
                    vector[row] = Complex::new(x[2 * i], x[2 * i + 1]);
                }
                normalise(&mut vector);
            }
            solved = block.start;
        }
        vector
    }
}

fn normalise<T: Real>(vector: &mut [Complex<T>]) {
    let length = vector.iter().fold(T::zero(), |length, entry| length.hypot(entry.norm()));
    vector.iter_mut().for_each(|entry| *entry /= length);
}
