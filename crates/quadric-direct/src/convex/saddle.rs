//! Weighted least changes, by one sparse factor of a quasi-definite matrix (Vanderbei 1995).

use clarabel::qdldl::QDLDLFactorisation;
use quadric_core::CompensatedSum;
use quadric_linop::vector::{add_scaled, divide, dot, norm};

use super::exact::power_of_two;
use super::matrix::{Entry, factor};

/// What to add to a diagonal of 1. The first resolves an ill-conditioned system, but its factor can
/// be too inexact to refine. The second is safe, and slow to refine away.
pub(super) const REGULARISATIONS: [f64; 2] = [1e-15, 1e-10];
/// Rounded data leave a few directions that are nearly singular, and each takes a few vectors.
const KRYLOV_VECTORS: usize = 12;
/// The share of the residual at which the Krylov method hands back to plain refinement.
const KRYLOV_GAIN: f64 = 0.05;
/// The image of a step this many times as long is mostly rounding.
const LONGEST_STEP: f64 = 1e15;

/// A row `g` of the system, and its weight.
pub(super) type Weighted = (Vec<(usize, f64)>, f64);

/// Solves `(H + Σ weight · gg') p = r` without forming the sum, which a long row would fill.
pub(super) struct Saddle {
    /// Of `[H G'; G −I]`, scaled and regularised.
    factor: QDLDLFactorisation,
    /// The upper triangle of its first block row, without the regularisation.
    entries: Vec<Entry>,
    /// For the variables, and then for the rows.
    scales: Vec<f64>,
}

impl Saddle {
    /// `H` is the Hessian of `products`.
    pub fn new(size: usize, products: &[Entry], rows: &[Weighted], shift: f64) -> Option<Self> {
        let mut scales = vec![0.0; size];
        let hessian = || products.iter().map(|&(i, j, a)| (i, j, if i == j { 2.0 * a } else { a }));
        hessian().filter(|(i, j, _)| i == j).for_each(|(i, _, entry)| scales[i] = entry);
        for (terms, weight) in rows {
            terms.iter().for_each(|&(i, a)| scales[i] += weight * a * a);
        }
        scales.iter_mut().for_each(|scale| *scale = power_of_two(scale.sqrt()).recip());
        scales.extend(rows.iter().map(|row| power_of_two(row.1.sqrt())));

        let couplings =
            rows.iter().zip(size..).flat_map(|(row, k)| row.0.iter().map(move |&(i, a)| (i, k, a)));
        let scaled = hessian().chain(couplings).map(|(i, j, a)| (i, j, a * scales[i] * scales[j]));
        let mut entries: Vec<Entry> = scaled.collect();
        entries.extend((0..scales.len()).map(|k| (k, k, if k < size { shift } else { -1.0 })));
        let signs = (0..scales.len()).map(|k| if k < size { 1 } else { -1 }).collect();
        let factor = factor(&entries, signs, 0.5 * shift, shift.sqrt())?;
        entries.truncate(entries.len() - scales.len());
        Some(Self { factor, entries, scales })
    }

    /// Returns `p`, and `weight · g'p` for each row. Without `is_thorough`, a direction that the
    /// regularisation swamps stays in the residual.
    pub fn solve(&mut self, residual: &[f64], is_thorough: bool) -> (Vec<f64>, Vec<f64>) {
        let scaled: Vec<f64> =
            residual.iter().zip(&self.scales).map(|(r, scale)| r * scale).collect();
        let mut all = if is_thorough { self.gmres(scaled) } else { self.precondition(&scaled) };
        all.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry *= scale);
        let rows = all.split_off(residual.len());
        (all, rows)
    }

    fn precondition(&mut self, residual: &[f64]) -> Vec<f64> {
        let mut all = residual.to_vec();
        all.resize(self.scales.len(), 0.0);
        self.factor.solve(&mut all);
        all
    }

    /// What a solution takes off the residual, which may be far smaller than its terms.
    fn image(&self, all: &[f64], size: usize) -> Vec<f64> {
        let mut sums = vec![CompensatedSum::default(); size];
        for &(i, j, entry) in &self.entries {
            sums[i] = sums[i].plus_product(entry, all[j]);
            if i != j && j < size {
                sums[j] = sums[j].plus_product(entry, all[i]);
            }
        }
        sums.into_iter().map(CompensatedSum::rounded).collect()
    }

    /// The simpler GMRES of Walker and Zhou (1994): each image is made orthogonal to the earlier
    /// ones, and is the next vector to precondition.
    fn gmres(&mut self, mut residual: Vec<f64>) -> Vec<f64> {
        let (mut solution, goal) = (vec![0.0; self.scales.len()], KRYLOV_GAIN * norm(&residual));
        let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        while basis.len() < KRYLOV_VECTORS && norm(&residual) > goal {
            let mut step = self.precondition(basis.last().map_or(&residual, |last| &last.1));
            let mut image = self.image(&step, residual.len());
            // Twice, since most of the image cancels.
            for (earlier_step, earlier_image) in basis.iter().chain(&basis) {
                let overlap = dot(earlier_image, &image);
                add_scaled(&mut step, -overlap, earlier_step);
                add_scaled(&mut image, -overlap, earlier_image);
            }
            let length = norm(&image);
            if !length.is_normal() || norm(&step[residual.len()..]) > LONGEST_STEP * length {
                break;
            }
            divide(&mut step, length);
            divide(&mut image, length);
            let share = dot(&image, &residual);
            add_scaled(&mut solution, share, &step);
            add_scaled(&mut residual, -share, &image);
            basis.push((step, image));
        }
        solution
    }
}
