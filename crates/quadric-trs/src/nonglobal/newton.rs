//! Newton's method on `1/‖x‖ = 1` between the two lowest eigenvalues, after Martínez (1994).
//!
//! That function of `−λ` is concave there, so from the left Newton's method never passes the lesser
//! root, and a slope that turns shows that there is none.

use ndarray::Array2;
use quadric_factor::Lu;
use quadric_linop::vector::{add_scaled, divide, dot, norm};
use quadric_linop::{LowRank, Shifted};
use sprs::CsMat;

use super::window::{Verdict, Window};
use crate::matrix::Storage;
use crate::parametric::family::solve_definite;
use crate::scaled::Halt;
use crate::vector::remove;

/// Convergence is quadratic, or at a double root halves the error.
const MAX_ITERATIONS: usize = 80;
/// Nearer than this to the first eigenvalue, a factorisation is made this far from it instead.
const CLEARANCE: f64 = 256.0 * f64::EPSILON;

pub(super) fn solve(window: &Window, factorises: bool) -> Result<Verdict, Halt> {
    let (problem, vector) = (window.problem, &window.vectors[0]);
    let mut rest = problem.gradient.clone();
    add_scaled(&mut rest, -window.along, vector);
    // The distance of `−λ` above the first eigenvalue. Here that one's part of `x` has length 1.
    let mut offset = window.along.abs();
    for _ in 0..MAX_ITERATIONS {
        problem.check(0)?;
        problem.count(|work| work.iterations += 1);
        let inverse = Inverse::new(window, offset, factorises)?;
        let mut x = inverse.apply(&rest)?;
        divide(&mut x, -1.0);
        let along = window.along / offset;
        // Half the rate at which `‖x‖²` falls as the offset grows.
        let fall = along * along / offset - dot(&x, &inverse.apply(&x)?);
        add_scaled(&mut x, along, vector);
        if fall <= 0.0 {
            return Ok(Verdict::Absent);
        }
        if let Some(point) = window.accept(&x, -(window.first + offset))? {
            return Ok(Verdict::Found(point));
        }
        let length = norm(&x);
        let step = (length - 1.0) * length * length / fall;
        if !step.abs().gt(&(f64::EPSILON * offset)) {
            break;
        }
        offset += step;
        if window.first + offset >= window.end() {
            return Ok(Verdict::Absent);
        }
    }
    Ok(Verdict::Doubtful)
}

/// `(H + λI)⁻¹` on the complement of the first eigenvector, where it is definite.
struct Inverse<'a> {
    window: &'a Window<'a>,
    multiplier: f64,
    lu: Option<Lu<f64>>,
}

impl<'a> Inverse<'a> {
    fn new(window: &'a Window, offset: f64, factorises: bool) -> Result<Self, Halt> {
        let problem = window.problem;
        let (size, shift) =
            (problem.dimension(), -(window.first + offset.max(CLEARANCE)) * problem.unit);
        let lu = match &problem.hessian.0 {
            Storage::Dense(matrix) if factorises => {
                Some(Lu::dense(&(Array2::eye(size) * shift + matrix.view())))
            }
            Storage::Sparse(matrix) if factorises => {
                let identity = CsMat::<f64>::eye(size).map(|_| shift);
                Some(Lu::sparse((&matrix.to_csr() + &identity).view()))
            }
            _ => None,
        };
        problem.count(|work| work.factorisations += u64::from(lu.is_some()));
        // Where a pivot vanishes, conjugate gradients stand in.
        let lu = lu.filter(|lu| !matches!(lu, Err(quadric_factor::Error::Singular))).transpose()?;
        Ok(Self { window, multiplier: -(window.first + offset), lu })
    }

    fn apply(&self, b: &[f64]) -> Result<Vec<f64>, Halt> {
        let (problem, vector) = (self.window.problem, &self.window.vectors[0]);
        let mut x = b.to_vec();
        if let Some(lu) = &self.lu {
            divide(&mut x, problem.unit.recip());
            lu.solve(&mut x)?;
        } else {
            let lift = 1.0 - (self.multiplier + self.window.first);
            let lifted = LowRank::new(
                Shifted::new(problem, self.multiplier)?,
                vec![(lift, vector.clone())],
            )?;
            x = solve_definite(problem, &lifted, b, 0.01 * problem.goal.tolerance)?;
        }
        remove(&mut x, vector);
        Ok(x)
    }
}
