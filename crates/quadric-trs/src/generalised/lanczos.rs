//! What one factor of `M = A + λC` foretells of other multipliers.
//!
//! In a basis that makes `M = I` and `C = diag(γ)`, moving the multiplier by `t` divides each
//! coordinate by `1 + tγ`. A few Lanczos steps on `M⁻¹C` give the `γ` that matter. Nothing here is
//! trusted: it only proposes the next multiplier, and a direction to step in.

use ndarray::Array2;
use quadric_factor::SymmetricEigen;
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, scale};

use super::meter::Halt;
use super::pencil::Pencil;

/// At a thousand variables these cost about as much as the factorisation that they may save.
const STEPS: usize = 10;
/// A coupling this small beside the product that it came from is rounding error.
const BREAKDOWN: f64 = 1e-14;

pub struct Lanczos {
    /// Vectors that are orthonormal under `M`, and their products with it.
    vectors: Vec<Vec<f64>>,
    images: Vec<Vec<f64>>,
    tridiagonal: Array2<f64>,
    eigen: SymmetricEigen<f64>,
    /// The Ritz values of `heading · C`, ascending, each with its part of the start vector, squared.
    nodes: Vec<(f64, f64)>,
    /// How far below the lowest of them an eigenvalue may be.
    residual: f64,
    /// The Ritz vector of the lowest.
    pub lowest: Vec<f64>,
}

impl Lanczos {
    pub fn new(size: usize) -> Self {
        let steps = STEPS.min(size);
        Self {
            vectors: vec![vec![0.0; size]; steps + 1],
            images: vec![vec![0.0; size]; steps + 1],
            tridiagonal: Array2::zeros((steps, steps)),
            eigen: SymmetricEigen::new(steps),
            nodes: Vec::with_capacity(steps),
            residual: 0.0,
            lowest: vec![0.0; size],
        }
    }

    /// Runs from `M⁻¹ start`, for a multiplier that is to move with the sign of `heading`.
    pub fn run(
        &mut self,
        pencil: &Pencil,
        matrix: &Array2<f64>,
        heading: f64,
        start: &[f64],
    ) -> Result<(), Halt> {
        self.tridiagonal.fill(0.0);
        self.images[0].copy_from_slice(start);
        let length = self.normalise(pencil, 0)?;
        let (mut coupling, mut steps) = (length, 0);
        while coupling > 0.0 && steps < self.tridiagonal.nrows() {
            if steps > 0 {
                self.tridiagonal[[steps, steps - 1]] = coupling;
                self.tridiagonal[[steps - 1, steps]] = coupling;
            }
            let (earlier, later) = self.images.split_at_mut(steps + 1);
            matrix.apply(&self.vectors[steps], &mut later[0]);
            scale(&mut later[0], heading);
            self.tridiagonal[[steps, steps]] = dot(&self.vectors[steps], &later[0]);
            for index in (0..=steps).rev().chain(0..=steps) {
                let part = dot(&self.vectors[index], &later[0]);
                add_scaled(&mut later[0], -part, &earlier[index]);
            }
            let size = self.tridiagonal.row(steps).fold(0.0, |sum, entry| sum + entry.abs());
            steps += 1;
            coupling = self.normalise(pencil, steps)?;
            if coupling <= BREAKDOWN * size {
                coupling = 0.0;
            }
        }

        self.nodes.clear();
        self.lowest.fill(0.0);
        // Rows that a breakdown left empty add nodes at zero with no weight.
        if let (1.., Ok((values, vectors))) = (steps, self.eigen.pairs(&self.tridiagonal)) {
            let weights = vectors.row(0).into_iter().map(|part| (length * part).powi(2));
            self.nodes.extend(values.iter().copied().zip(weights));
            self.residual = coupling * vectors[[steps - 1, 0]].abs();
            for (step, vector) in self.vectors[..steps].iter().enumerate() {
                add_scaled(&mut self.lowest, vectors[[step, 0]], vector);
            }
        }
        Ok(())
    }

    /// Solves for vector `index` from its image, and scales both. Returns the length that they had.
    fn normalise(&mut self, pencil: &Pencil, index: usize) -> Result<f64, Halt> {
        let (vector, image) = (&mut self.vectors[index], &mut self.images[index]);
        vector.copy_from_slice(image);
        pencil.solve(vector)?;
        let length = dot(vector, image).sqrt();
        if !length.is_normal() {
            return Ok(0.0);
        }
        scale(vector, length.recip());
        scale(image, length.recip());
        Ok(length)
    }

    /// How far the multiplier can go before `M` turns singular: a cautious guess, and the most.
    pub fn pole(&self) -> Option<(f64, f64)> {
        let &(lowest, _) = self.nodes.first().filter(|(lowest, _)| *lowest < 0.0)?;
        Some(((self.residual - lowest).recip(), -lowest.recip()))
    }

    /// After a run from `∇c`: how far the multiplier must go, up to `most`, to move `c(x(λ))` by
    /// `change`. This is Gauss quadrature, as in Golub and von Matt (1991).
    pub fn distance(&self, change: f64, most: f64) -> f64 {
        let moved = |distance: f64| -> f64 {
            let terms = self.nodes.iter().map(|(value, weight)| {
                let shrink = (1.0 + distance * value).recip();
                0.5 * weight * (distance * shrink) * (1.0 + shrink)
            });
            terms.sum()
        };
        // Positive floats are ordered as their bits, so 63 halvings leave two neighbours.
        let (mut short, mut long) =
            (0, self.pole().map_or(most, |pole| pole.1.min(most)).to_bits());
        while long - short > 1 {
            let middle = u64::midpoint(short, long);
            *(if moved(f64::from_bits(middle)) < change { &mut short } else { &mut long }) = middle;
        }
        f64::from_bits(long)
    }
}
