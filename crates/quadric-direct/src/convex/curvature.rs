//! Whether a quadratic form is convex, and by how much rounding it may fail to be.

use quadric_core::CompensatedSum;
use quadric_factor::SparseCholesky;
use quadric_linop::vector::{add_scaled, dot};
use sprs::TriMat;

use super::exact::power_of_two;
use super::shape::Product;

/// The error of a factorisation, as a share of the diagonal, for each variable.
const ROUNDING_PER_VARIABLE: f64 = 8.0 * f64::EPSILON;
/// Errors of random sign add up slowly, so further variables do not count.
const COUNTED_VARIABLES: usize = 64;
/// Enough to expose an eigenvalue that is negative by about a hundredth of the largest.
const PROBE_STEPS: usize = 12;
/// Less negative curvature than this is left for a factorisation to judge.
const PLAIN_CURVATURE: f64 = 1e-9;

/// Pairs `(i, δ)`. A form is convex, or lies above its squares, once each `δxᵢ²` is added to it.
pub(super) type Deficits = Vec<(usize, f64)>;

/// A quadratic form over its own variables, scaled exactly to a diagonal near 1.
pub(super) struct Symmetric {
    pub variables: Vec<usize>,
    /// The scaled variable is the model's times this.
    pub scales: Vec<f64>,
    /// The upper triangle.
    pub entries: Vec<Product>,
}

impl Symmetric {
    /// `None` if some variable has no positive square. The products are sorted.
    pub fn new(products: &[Product]) -> Option<Self> {
        let squares = products.iter().filter(|&&(i, j, a)| i == j && a > 0.0);
        let (variables, scales): (Vec<usize>, Vec<f64>) =
            squares.map(|&(i, _, a)| (i, power_of_two(a.sqrt()))).unzip();
        let entry = |&(i, j, a): &Product| {
            let (i, j) = (variables.binary_search(&i).ok()?, variables.binary_search(&j).ok()?);
            Some((i, j, if i == j { a } else { 0.5 * a } / scales[i] / scales[j]))
        };
        let entries = products.iter().map(entry).collect::<Option<_>>()?;
        Some(Self { variables, scales, entries })
    }

    pub fn size(&self) -> usize {
        self.variables.len()
    }

    /// A shift of the diagonal that rounding can explain.
    pub fn rounding(&self) -> f64 {
        ROUNDING_PER_VARIABLE * self.size().min(COUNTED_VARIABLES) as f64
    }

    /// Shortfalls of the scaled diagonal, in the model's terms.
    pub fn unscaled(&self, shortfalls: impl IntoIterator<Item = f64>) -> Deficits {
        let short = shortfalls.into_iter().enumerate().filter(|pair| pair.1 > 0.0);
        short
            .map(|(k, shortfall)| (self.variables[k], shortfall * self.scales[k].powi(2)))
            .collect()
    }

    /// By a factorisation; `None` unless the form is convex to within rounding.
    pub fn deficits(&self) -> Option<Deficits> {
        let mut upper = TriMat::new((self.size(), self.size()));
        self.entries.iter().for_each(|&(i, j, entry)| upper.add_triplet(i, j, entry));
        let mut cholesky = SparseCholesky::new(upper.to_csr::<usize>().view()).ok()?;
        if cholesky.factor_shifted(-self.rounding()).is_ok() {
            return Some(Deficits::new());
        }
        cholesky.factor_shifted(self.rounding()).ok()?;
        Some(self.unscaled(vec![2.0 * self.rounding(); self.size()]))
    }

    /// Whether a few steps of conjugate gradients meet negative curvature (Steihaug 1983).
    pub fn is_plainly_indefinite(&self) -> bool {
        // Any start without a pattern will do.
        let mut residual: Vec<f64> = (1..=self.size()).map(|k| (k as f64).powi(2).sin()).collect();
        let mut direction = residual.clone();
        for _ in 0..PROBE_STEPS {
            let mut image = vec![0.0; self.size()];
            for &(i, j, entry) in &self.entries {
                image[i] += entry * direction[j];
                image[j] += if i == j { 0.0 } else { entry * direction[i] };
            }
            let (curvature, before) = (dot(&direction, &image), dot(&residual, &residual));
            let plain = PLAIN_CURVATURE * dot(&direction, &direction);
            if curvature <= plain {
                return curvature < -plain;
            }
            add_scaled(&mut residual, -before / curvature, &image);
            let ratio = dot(&residual, &residual) / before;
            direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + ratio * *d);
        }
        false
    }
}

/// The deficits of a form whose diagonal dominates to within rounding (Gershgorin 1931).
pub(super) fn dominance(products: &[Product], size: usize) -> Option<Deficits> {
    let mut rows = vec![(0.0, CompensatedSum::default()); size];
    for &(i, j, a) in products {
        if i == j {
            rows[i].0 = a;
        } else {
            rows[i].1 = rows[i].1.plus_product(0.5, a.abs());
            rows[j].1 = rows[j].1.plus_product(0.5, a.abs());
        }
    }
    let excesses = rows.iter().map(|&(square, others)| others.minus(square)).enumerate();
    let deficits: Deficits = excesses.filter(|pair| pair.1 > 0.0).collect();
    let is_rounding = |&(i, excess): &(usize, f64)| excess <= ROUNDING_PER_VARIABLE * rows[i].0;
    deficits.iter().all(is_rounding).then_some(deficits)
}
