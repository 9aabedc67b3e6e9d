//! The test of second order: a proof that the Hessian has no negative curvature, or a direction
//! that has some. The cheapest proofs are tried first.

use quadric_core::Fault;
use quadric_factor::{Cholesky, SparseCholesky};
use quadric_linop::Operator;
use quadric_linop::vector::{divide, dot, norm};
use quadric_trs::Subproblem;
use sprs::CsMat;

use super::step::{Model, Stepper};
use super::{Hessian, Status};

/// Curvature within this share of the entries that it comes from has no sign.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Products by finite differences are symmetric to about this, and such a Hessian passes.
const ASYMMETRY: f64 = 1e-6;
/// A sparse factor may take this many operations for each entry, about what Lanczos would.
const MAX_WORK: f64 = 1e4;
/// The gap allowed in the search for a direction, which only has to tell a factor of two.
const PROBE_TOLERANCE: f64 = 0.1;

impl Stepper {
    /// Whether no eigenvalue of the Hessian lies below `−tolerance`, up to rounding. If not, the
    /// model's steps follow negative curvature from now on.
    ///
    /// On the unit ball, `p's + ½s'Hs` falls to `½λ₁` at least, and if `H ⪰ 0` to `−‖p‖` at most.
    /// So with `‖p‖ = ¼ tolerance`, a rough solve gives either a proof or a direction.
    pub fn is_convex(&mut self, model: &mut Model, tolerance: f64) -> Result<bool, Status> {
        let (hessian, size) = (model.hessian, model.hessian.size().0);
        let magnitude = self.inspect(hessian).map_err(Status::Failed)?;
        if size == 0 || matches!(hessian, Hessian::Sparse(rows) if is_dominant(rows, tolerance)) {
            return Ok(true);
        }
        let factored = has_factor(hessian, tolerance);
        self.factorisations += u64::from(factored.is_some());
        let tolerance = match factored {
            Some(true) => return Ok(true),
            Some(false) => tolerance,
            None => tolerance.max(ROUNDING * magnitude),
        };
        let tilt = vec![0.25 * tolerance / (size as f64).sqrt(); size];
        let options = quadric_trs::Options::default().with_tolerance(PROBE_TOLERANCE);
        let mut probe = Subproblem::new(hessian.matrix(), &tilt)?;
        let found = self.solve(&mut probe, 1.0, options, u64::MAX)?;
        if found.objective < -0.375 * tolerance {
            model.escape = Some(found.x);
            Ok(false)
        } else if found.bound >= -0.5 * tolerance {
            Ok(true)
        } else {
            Err(Status::Stalled)
        }
    }

    /// Checks symmetry on two products, and returns their estimate of the Hessian's norm.
    pub fn inspect(&mut self, hessian: &Hessian) -> Result<f64, Fault> {
        // Multiples of the golden ratio have no pattern that a Hessian is likely to share.
        let scattered = |index: usize| (index.wrapping_mul(40_503) & 0xffff) as f64 - 32_767.5;
        let mut start: Vec<f64> = (1..=hessian.size().0).map(scattered).collect();
        let (mut first, mut second) = (start.clone(), start.clone());
        divide(&mut start, norm(&first));
        hessian.apply(&start, &mut first);
        let length = norm(&first);
        divide(&mut first, length.max(f64::MIN_POSITIVE));
        hessian.apply(&first, &mut second);
        self.products += 2;
        let magnitude = norm(&second);
        if !(length + magnitude).is_finite() {
            Err(Fault::NotFinite)
        } else if (dot(&start, &second) - length).abs() > ASYMMETRY * magnitude {
            Err(Fault::Failed("its Hessian is not symmetric".into()))
        } else {
            Ok(magnitude)
        }
    }
}

/// Whether Gershgorin's discs lie above `−shift`.
fn is_dominant(matrix: &CsMat<f64>, shift: f64) -> bool {
    matrix.outer_iterator().enumerate().all(|(row, entries)| {
        let terms = entries.iter().map(|(at, &entry)| if at == row { entry } else { -entry.abs() });
        terms.sum::<f64>() >= -shift
    })
}

/// Whether `H + shift · I` has a Cholesky factor; `None` if that costs too much to find out.
///
/// Each diagonal entry is allowed its own rounding, so a stiff variable hides nothing in the others.
fn has_factor(hessian: &Hessian, shift: f64) -> Option<bool> {
    let outcome = match hessian {
        Hessian::Dense(matrix) => {
            let mut padded = matrix.clone();
            padded.diag_mut().map_inplace(|entry| *entry *= 1.0 + ROUNDING);
            Cholesky::new(padded.nrows()).factor_shifted(&padded, shift)
        }
        Hessian::Sparse(matrix) => {
            let mut padded = matrix.clone();
            padded.diag_iter_mut().flatten().for_each(|entry| *entry *= 1.0 + ROUNDING);
            let mut factor = SparseCholesky::new(padded.view()).ok()?;
            let is_affordable = factor.predicted_work() <= MAX_WORK * matrix.nnz() as f64;
            is_affordable.then(|| factor.factor_shifted(shift))?
        }
        Hessian::Products(_) => return None,
    };
    Some(outcome.is_ok())
}
