//! Trust-region subproblems: minimise `½x'Hx + g'x` subject to `‖x‖ ≤ Δ`, or to `‖x‖ = Δ`.
//!
//! | Family | `H` | Answer |
//! |---|---|---|
//! | [`dense`], [`with_spectrum`] | A spectrum, randomly rotated | From the diagonal form |
//! | [`shifted_laplacian`], [`fortin_laplacian`] | The five-point Laplacian less `5I` | By the sine transform |
//! | [`householder`] | A spectrum, reflected in a sparse vector | From the diagonal form |
//! | [`dense_border`] | Random and sparse, with a few full rows | By construction |
//! | [`local_nonglobal`] | Random and sparse | A bracket on the multiplier |

mod diagonal;
mod grid;
mod lanczos;
mod reflected;
mod rotated;
mod sparse;

use sprs::CsMat;

pub use grid::{fortin_laplacian, laplacian, laplacian_eigenvalues, shifted_laplacian};
pub use reflected::householder;
pub use rotated::{Kind, dense, with_spectrum};
pub use sparse::{dense_border, local_nonglobal};

use crate::vector::sum;
use crate::{Error, check_range};

/// Sparse families stop here, at a few gigabytes, so that a slip is an error and not an abort.
const MAX_SIZE: usize = 1 << 24;

/// How the gradient and the radius stand to the eigenvectors of the lowest eigenvalue `λ₁`.
///
/// The names are those of Rendl and Wolkowicz, as Fortin (2004) uses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// The gradient has a part along them.
    Easy,
    /// It has none, and the radius is less than `‖(H − λ₁I)⁺g‖`.
    Hard1,
    /// It has none, and the radius is greater: the answer on the sphere needs such an eigenvector.
    Hard2,
    /// [`Hard2`](Self::Hard2), with a little noise in the gradient.
    NearlyHard,
}

/// A problem, and what is known of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// `H`, exactly symmetric, in compressed rows.
    pub hessian: CsMat<f64>,
    /// `g`.
    pub gradient: Vec<f64>,
    /// `Δ`.
    pub radius: f64,
    /// The lowest eigenvalues of `H`, ascending: all of them, where a closed form gives them.
    pub eigenvalues: Vec<f64>,
    /// A global minimiser over `‖x‖ ≤ Δ`, if one is known.
    pub ball: Option<Optimum>,
    /// A global minimiser over `‖x‖ = Δ`, if one is known.
    pub sphere: Option<Optimum>,
}

/// A global minimiser, exact but for the rounding of `H` and `g`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The point. In hard case 2 it is one of several, and near that case it is ill conditioned.
    pub x: Vec<f64>,
    /// The least value.
    pub objective: f64,
    /// The `λ` for which `(H + λI)x = −g` and `H + λI ⪰ 0`.
    pub multiplier: f64,
}

impl Problem {
    /// `½x'Hx + g'x`.
    pub fn objective(&self, x: &[f64]) -> Result<f64, Error> {
        let size = self.gradient.len();
        check_range("the length of x", x.len(), size, size)?;
        let rows = self.hessian.outer_iterator().zip(&self.gradient).zip(x);
        Ok(sum(rows.map(|((row, gradient), entry)| {
            let product: f64 = row.iter().map(|(column, value)| value * x[column]).sum();
            entry * (0.5 * product + gradient)
        })))
    }
}
