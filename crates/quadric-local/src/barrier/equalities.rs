//! The linear equalities: an orthonormal basis of their rows, and one of the moves they allow.

use ndarray::{Array2, s};
use quadric_factor::SymmetricEigen;
use quadric_linop::vector::{add_scaled, divide, dot, norm};

use super::problem::{Body, Problem};
use crate::smooth::Status;

/// A row with no more than this share of itself outside the span of the others depends on them.
const DEPENDENT: f64 = 1e-12;
/// Such a row may miss its level by this share of its terms, as data of ten digits would.
const CONSISTENT: f64 = 1e-10;

pub(super) struct Equalities {
    rows: Vec<Row>,
    /// Fortin's `N`: orthonormal columns that span the null space.
    pub moves: Array2<f64>,
}

/// The equality `normal'x = level`, which is a combination of the caller's.
struct Row {
    normal: Vec<f64>,
    level: f64,
    /// The size of the terms that the level is the sum of.
    terms: f64,
    /// The weight of each constraint in it.
    weights: Vec<f64>,
}

impl Row {
    /// Twice is enough (Kahan, in Parlett 1980).
    fn orthogonalise(&mut self, others: &[Self]) {
        // A row that should be at right angles to another still takes on its rounding.
        let noise = 4.0 * f64::EPSILON / CONSISTENT * norm(&self.normal);
        for other in others.iter().chain(others) {
            let along = dot(&self.normal, &other.normal);
            add_scaled(&mut self.normal, -along, &other.normal);
            self.weights.iter_mut().zip(&other.weights).for_each(|(own, its)| *own -= along * its);
            self.level -= along * other.level;
            self.terms += (along.abs() + noise) * other.terms;
        }
    }

    fn normalise(&mut self) {
        let length = norm(&self.normal);
        if length > 0.0 {
            divide(&mut self.normal, length);
            divide(&mut self.weights, length);
            (self.level, self.terms) = (self.level / length, self.terms / length);
        }
    }
}

impl Equalities {
    /// Gram-Schmidt with pivoting. It ends with [`Status::NoInterior`] if the rows conflict.
    pub fn new(problem: &Problem) -> Result<Self, Status> {
        let (size, count) = (problem.size(), problem.constraints().len());
        let (mut waiting, mut rows) = (Vec::new(), Vec::new());
        for (index, (body, limits)) in problem.constraints().iter().enumerate() {
            if let (Body::Linear(normal), true) = (body, limits.lower == limits.upper) {
                let weights = (0..count).map(|other| f64::from(other == index)).collect();
                let (level, terms) = (limits.lower, limits.lower.abs());
                waiting.push(Row { normal: normal.clone(), level, terms, weights });
            }
        }
        waiting.iter_mut().for_each(Row::normalise);
        while let Some(pivot) = longest(&waiting) {
            let mut row = waiting.swap_remove(pivot);
            row.orthogonalise(&rows);
            row.normalise();
            waiting.iter_mut().for_each(|other| other.orthogonalise(std::slice::from_ref(&row)));
            rows.push(row);
        }
        if waiting.iter().any(|row| row.level.abs() > CONSISTENT * row.terms) {
            return Err(Status::NoInterior);
        }
        let moves = complement(&rows, size).map_err(|_| Status::Stalled)?;
        Ok(Self { rows, moves })
    }

    /// Moves the leading entries of `x` to the nearest point of the equalities.
    pub fn project(&self, x: &mut [f64]) {
        let x = &mut x[..self.moves.nrows()];
        // The second pass removes the rounding of a long first move.
        for row in self.rows.iter().chain(&self.rows) {
            let excess = dot(&row.normal, x) - row.level;
            add_scaled(x, -excess, &row.normal);
        }
    }

    /// Whether the equalities fix `coefficients'x`, and at a value where `sign · (value − level) ≤ 0`.
    pub fn imply(&self, coefficients: &[f64], sign: f64, level: f64) -> bool {
        let mut row =
            Row { normal: coefficients.to_vec(), level, terms: level.abs(), weights: Vec::new() };
        row.orthogonalise(&self.rows);
        norm(&row.normal) <= DEPENDENT * norm(coefficients)
            && -sign * row.level <= CONSISTENT * row.terms
    }

    /// Adds the multipliers of the equalities that cancel the most of `gradient`.
    pub fn balance(&self, gradient: &[f64], multipliers: &mut [f64]) {
        for row in &self.rows {
            add_scaled(multipliers, -dot(&row.normal, gradient), &row.weights);
        }
    }
}

fn longest(rows: &[Row]) -> Option<usize> {
    let lengths = rows.iter().map(|row| norm(&row.normal)).enumerate();
    lengths.filter(|row| row.1 > DEPENDENT).max_by(|a, b| a.1.total_cmp(&b.1)).map(|row| row.0)
}

/// The eigenvectors that the projector on `rows` sends to zero.
fn complement(rows: &[Row], size: usize) -> Result<Array2<f64>, quadric_factor::Error> {
    if rows.is_empty() {
        return Ok(Array2::eye(size));
    }
    let normals = Array2::from_shape_fn((rows.len(), size), |(row, at)| rows[row].normal[at]);
    let mut projector = Array2::zeros((size, size));
    quadric_factor::multiply(&mut projector, &normals.t(), &normals)?;
    let mut eigen = SymmetricEigen::new(size);
    let free = size.saturating_sub(rows.len());
    Ok(eigen.pairs(&projector)?.1.slice(s![.., ..free]).as_standard_layout().into_owned())
}
