//! The factorisation `A = QR` of columns that come and go, by Gram-Schmidt with a second pass
//! (Daniel, Gragg, Kaufman and Stewart 1976).

use quadric_linop::vector::{add_combination, add_scaled, divide, dot, dots, norm, scale};

/// What is left of a vector after projection is noise, if within this many roundings of zero.
const NOISE_ROUNDINGS: f64 = 16.0;

#[derive(Clone, Debug)]
pub struct Basis {
    size: usize,
    rank: usize,
    /// `Q`, by columns of length `size`, and one more for the candidate.
    orthogonal: Vec<f64>,
    /// `R`, likewise.
    triangle: Vec<f64>,
    work: Vec<f64>,
}

impl Basis {
    pub fn new(size: usize) -> Self {
        Self { size, rank: 0, orthogonal: Vec::new(), triangle: Vec::new(), work: vec![0.0; size] }
    }

    pub fn clear(&mut self) {
        self.rank = 0;
    }

    /// Appends `vector − origin`, unless it depends on the columns present.
    pub fn push(&mut self, vector: &[f64], origin: &[f64]) -> bool {
        let (column, _) = self.candidate();
        column.copy_from_slice(vector);
        add_scaled(column, -1.0, origin);
        let (length, rank) = (self.project(), self.rank);
        if length > 0.0 {
            let (column, coefficients) = self.candidate();
            divide(column, length);
            coefficients[rank] = length;
            self.rank += 1;
        }
        length > 0.0
    }

    /// The combination of the columns that gives the vector just refused. Call it once.
    pub fn dependence(&mut self) -> &[f64] {
        let (triangle, candidate) = self.triangle.split_at_mut(self.rank * self.size);
        let shares = &mut candidate[..self.rank];
        back_substitute(triangle, self.size, shares);
        shares
    }

    /// Deletes a column, and restores the triangle by rotations.
    pub fn remove(&mut self, column: usize) {
        let size = self.size;
        self.triangle.copy_within((column + 1) * size..self.rank * size, column * size);
        self.rank -= 1;
        for row in column..self.rank {
            let (top, bottom) =
                (self.triangle[row * size + row], self.triangle[row * size + row + 1]);
            let length = norm(&[top, bottom]);
            let (cosine, sine) = (top / length, bottom / length);
            let rotate = |a: f64, b: f64| (cosine * a + sine * b, cosine * b - sine * a);
            for entries in self.triangle[row * size..self.rank * size].chunks_exact_mut(size) {
                (entries[row], entries[row + 1]) = rotate(entries[row], entries[row + 1]);
            }
            let (left, right) = self.orthogonal[row * size..].split_at_mut(size);
            left.iter_mut().zip(right).for_each(|(a, b)| (*a, *b) = rotate(*a, *b));
        }
    }

    /// Minimises `‖origin + Aμ‖² / 2·weight + costs'μ`. Overwrites `costs` with `μ`, and `step`
    /// with `−(origin + Aμ) / weight`.
    pub fn minimise(&mut self, origin: &[f64], weight: f64, costs: &mut [f64], step: &mut [f64]) {
        let (size, known) = (self.size, self.rank * self.size);
        self.candidate().0.copy_from_slice(origin);
        self.project();
        // Across the columns the step is set by the origin, and along them by A'step = costs.
        // Neither part cancels, however small the weight.
        step.copy_from_slice(self.candidate().0);
        divide(step, -weight);
        for row in 0..costs.len() {
            let column = &self.triangle[row * size..];
            costs[row] = (costs[row] - dot(&column[..row], costs)) / column[row];
        }
        add_combination(step, costs, &self.orthogonal);
        scale(costs, -weight);
        add_scaled(costs, -1.0, &self.triangle[known..]);
        back_substitute(&self.triangle, size, costs);
    }

    /// The next column of `Q` and of `R`.
    fn candidate(&mut self) -> (&mut [f64], &mut [f64]) {
        let (start, end) = (self.rank * self.size, (self.rank + 1) * self.size);
        if self.orthogonal.len() < end {
            self.orthogonal.resize(end, 0.0);
            self.triangle.resize(end, 0.0);
        }
        (&mut self.orthogonal[start..end], &mut self.triangle[start..end])
    }

    /// Moves the candidate's part along `Q` to its column of `R`; returns the length of the rest.
    fn project(&mut self) -> f64 {
        let known = self.rank * self.size;
        let (columns, rest) = self.orthogonal.split_at_mut(known);
        let (candidate, work) = (&mut rest[..self.size], &mut self.work[..self.rank]);
        let coefficients = &mut self.triangle[known..][..self.rank];
        let noise = NOISE_ROUNDINGS * f64::EPSILON * norm(candidate);
        coefficients.fill(0.0);
        for _ in 0..2 {
            dots(work, columns, candidate);
            add_scaled(coefficients, 1.0, work);
            scale(work, -1.0);
            add_combination(candidate, work, columns);
        }
        let length = norm(candidate);
        if length <= noise || self.rank == self.size {
            candidate.fill(0.0);
            return 0.0;
        }
        length
    }
}

/// `x = R⁻¹x`.
fn back_substitute(triangle: &[f64], size: usize, x: &mut [f64]) {
    for row in (0..x.len()).rev() {
        let column = &triangle[row * size..];
        x[row] /= column[row];
        let solved = x[row];
        add_scaled(&mut x[..row], -solved, column);
    }
}
