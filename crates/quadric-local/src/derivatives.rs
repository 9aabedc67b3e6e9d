//! Compares a function's derivatives with finite differences, entry by entry.
//!
//! Each entry is estimated by central differences over two widths, extrapolated (Richardson 1911).
//! Their disagreement and the rounding of the values say how far the estimate can be trusted. A
//! check takes from 4 to 16 calls for each variable.
//!
//! ```
//! use quadric_local::derivatives::{Verdict, check_gradient};
//!
//! let slip = |x: &[f64], gradient: &mut [f64]| {
//!     gradient.copy_from_slice(&[x[1].sin(), x[1].cos()]);
//!     x[0] * x[1].sin()
//! };
//! let report = check_gradient(&slip, &[2.0, 0.0])?;
//! assert_eq!((report.verdict, report.column, report.given), (Verdict::Disagrees, 1, 1.0));
//! assert!((report.estimate - 2.0).abs() < 1e-9);
//! # Ok::<(), quadric_local::smooth::Error>(())
//! ```

use quadric_core::{Fault, Oracle};
use quadric_linop::Operator;
use quadric_linop::vector::max_abs;

use crate::smooth::{Error, Hessian, Smooth, check_start};

/// The widths tried, relative to the variable or to 1 if that is more. The later ones serve
/// functions that vary on a finer scale, or end near the point.
const WIDTHS: [f64; 4] = [1e-4, 1e-6, 1e-8, 1e-10];
/// An entry may be off by this share of itself, beyond the uncertainty of its estimate.
const TOLERANCE: f64 = 1e-6;
/// An uncertainty above this share of the largest entry could hide a slip.
const BLUNT: f64 = 1e-3;
/// The roundings that a value is taken to carry.
const ROUNDINGS: f64 = 16.0;

/// What a check found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Every entry is within a millionth of its estimate, or within the estimate's uncertainty.
    Agrees,
    /// An entry is farther off than that.
    Disagrees,
    /// None is, but an estimate is too rough to tell: the function is noisy, has a kink, or is
    /// huge beside its slopes. Try another point.
    Inconclusive,
}

/// The verdict, with the entry that is farthest off or, if that is inconclusive, least certain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "the verdict says whether the derivatives are right"]
pub struct Report {
    /// What was found.
    pub verdict: Verdict,
    /// The entry's row in the Hessian; 0 for a gradient.
    pub row: usize,
    /// The variable that was varied.
    pub column: usize,
    /// The entry, as the function gave it.
    pub given: f64,
    /// Its estimate from differences.
    pub estimate: f64,
    /// How far the estimate may be off.
    pub uncertainty: f64,
}

impl Report {
    /// The error, in units of what is allowed.
    fn excess(&self) -> f64 {
        let allowed = self.uncertainty + TOLERANCE * self.estimate.abs();
        (self.given - self.estimate).abs() / allowed.max(f64::MIN_POSITIVE)
    }
}

/// Checks the gradient at `x` against differences of the values.
pub fn check_gradient(function: &dyn Oracle, x: &[f64]) -> Result<Report, Error> {
    check_start(x, x.len())?;
    let (mut gradient, mut unused) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    function.evaluate_finite(x, &mut gradient).map_err(Error::Function)?;
    let values = |x: &[f64], value: &mut [f64]| {
        function.evaluate_finite(x, &mut unused).map(|found| value[0] = found)
    };
    compare(x, 1, values, |column, given| given[0] = gradient[column]).map_err(Error::Function)
}

/// Checks the Hessian at `x` against differences of the gradient, which should be checked first.
pub fn check_hessian(function: &dyn Smooth, x: &[f64]) -> Result<Report, Error> {
    check_start(x, x.len())?;
    let hessian = Hessian::of(function, x).map_err(Error::Function)?;
    let mut axis = vec![0.0; x.len()];
    let column = |column: usize, given: &mut [f64]| {
        axis[column] = 1.0;
        hessian.apply(&axis, given);
        axis[column] = 0.0;
    };
    let values = |x: &[f64], gradient: &mut [f64]| function.evaluate_finite(x, gradient).map(drop);
    compare(x, x.len(), values, column).map_err(Error::Function)
}

/// Compares the Jacobian of a map to `rows` values with the columns that `column_of` gives.
fn compare(
    x: &[f64],
    rows: usize,
    mut values: impl FnMut(&[f64], &mut [f64]) -> Result<(), Fault>,
    mut column_of: impl FnMut(usize, &mut [f64]),
) -> Result<Report, Fault> {
    let (mut x, mut given) = (x.to_vec(), vec![0.0; rows]);
    let mut stencil = Stencil { samples: [(); 4].map(|()| given.clone()), width: 0.0, reach: 0.0 };
    let verdict = Verdict::Agrees;
    let none = Report { verdict, row: 0, column: 0, given: 0.0, estimate: 0.0, uncertainty: 0.0 };
    let (mut worst, mut vaguest, mut largest) = (none, none, 0.0_f64);
    for column in 0..x.len() {
        column_of(column, &mut given);
        if given.iter().any(|entry| !entry.is_finite()) {
            return Err(Fault::NotFinite);
        }
        let unknown = |(row, &given)| Report { row, column, given, uncertainty: f64::MAX, ..none };
        let mut entries: Vec<Report> = given.iter().enumerate().map(unknown).collect();
        let mut sampled = Err(Fault::NotFinite);
        for width in WIDTHS {
            let outcome = stencil.sample(&mut x, column, width, &mut values);
            if outcome.is_ok() {
                entries.iter_mut().for_each(|entry| stencil.sharpen(entry));
            }
            sampled = sampled.or(outcome);
            let sharp = TOLERANCE * max_abs(&given);
            if entries.iter().all(|entry| entry.uncertainty <= sharp && entry.excess() <= 1.0) {
                break;
            }
        }
        sampled?;
        for entry in entries {
            largest = largest.max(entry.estimate.abs());
            worst = if entry.excess() > worst.excess() { entry } else { worst };
            vaguest = if entry.uncertainty > vaguest.uncertainty { entry } else { vaguest };
        }
    }
    Ok(if worst.excess() > 1.0 {
        Report { verdict: Verdict::Disagrees, ..worst }
    } else if vaguest.uncertainty > BLUNT * largest {
        Report { verdict: Verdict::Inconclusive, ..vaguest }
    } else {
        worst
    })
}

/// The values at −2, −1, 1 and 2 widths from a point, along one variable.
struct Stencil {
    samples: [Vec<f64>; 4],
    width: f64,
    /// The size of the variable.
    reach: f64,
}

impl Stencil {
    fn sample(
        &mut self,
        x: &mut [f64],
        column: usize,
        share: f64,
        values: &mut impl FnMut(&[f64], &mut [f64]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let centre = x[column];
        // A power of two, so that the points are spaced exactly.
        self.width = (share * centre.abs().max(1.0)).log2().round().exp2();
        self.reach = centre.abs();
        let mut places = self.samples.iter_mut().zip([-2.0, -1.0, 1.0, 2.0]);
        let outcome = places.try_for_each(|(sample, offset)| {
            x[column] = centre + offset * self.width;
            values(x, sample)
        });
        x[column] = centre;
        outcome
    }

    /// Gives `entry` this stencil's estimate, if that is the more certain.
    fn sharpen(&self, entry: &mut Report) {
        let values = self.samples.each_ref().map(|sample| sample[entry.row]);
        let narrow = (values[2] - values[1]) / (2.0 * self.width);
        let wide = (values[3] - values[0]) / (4.0 * self.width);
        // A small value may be the difference of terms as large as its slope and bend suggest.
        let bend = (values[0] - values[1] - values[2] + values[3]).abs() / self.width.powi(2);
        let size = max_abs(&values) + self.reach * (narrow.abs() + self.reach * bend);
        let uncertainty =
            4.0 * (narrow - wide).abs() + ROUNDINGS * f64::EPSILON * size / self.width;
        // Values too coarse to differ over a narrow width prove nothing against a wider one.
        let is_blind = values.iter().all(|&value| value == values[0]) && entry.estimate != 0.0;
        if uncertainty < entry.uncertainty && !is_blind {
            (entry.estimate, entry.uncertainty) = (narrow + (narrow - wide) / 3.0, uncertainty);
        }
    }
}
