//! The tiny linear systems that the blocks of a Schur form give rise to.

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
