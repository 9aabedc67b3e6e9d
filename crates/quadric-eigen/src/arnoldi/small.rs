//! The tiny linear systems that the blocks of a Schur form give rise to.

use num_complex::Complex;

use super::schur::Schur;
use crate::Real;

/// Overwrites `b` with the solution of up to 4 equations, by elimination with complete pivoting.
/// The system's entries are of size 1, and a pivot is raised to ε if it is smaller.
pub fn solve_small<T: Real>(mut system: [[T; 4]; 4], b: &mut [T]) {
    let size = b.len();
    let mut unknowns = [0, 1, 2, 3];
    for step in 0..size {
        let places = (step..size).flat_map(|i| (step..size).map(move |j| (i, j)));
        let magnitude = |(i, j): (usize, usize)| system[i][j].abs();
        let larger = |best, place| if magnitude(place) > magnitude(best) { place } else { best };
        let (row, column) = places.fold((step, step), larger);
        system.swap(step, row);
        b.swap(step, row);
        system.iter_mut().for_each(|equation| equation.swap(step, column));
        unknowns.swap(step, column);
        if system[step][step].abs() < T::epsilon() {
            system[step][step] = T::epsilon();
        }
        let pivot = system[step];
        for row in step + 1..size {
            let factor = system[row][step] / pivot[step];
            system[row].iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
            b[row] -= factor * b[step];
        }
    }
    let mut x = [T::zero(); 4];
    for row in (0..size).rev() {
        x[row] =
            (row + 1..size).fold(b[row], |rest, j| rest - system[row][j] * x[j]) / system[row][row];
    }
    (0..size).for_each(|index| b[unknowns[index]] = x[index]);
}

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
