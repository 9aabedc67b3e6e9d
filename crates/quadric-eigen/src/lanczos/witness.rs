//! Evidence that no eigenvalue lies beyond a bar (van Dorsselaer, Hochstenbach and van der Vorst
//! 2000), carried through restarts.
//!
//! Each Lanczos vector is a polynomial `p` of the operator times the start. An eigenvector with
//! value μ that makes up γ of the start makes up `γ p(μ)` of that unit vector, so
//! `|γ| ≤ 1 / |p(μ)|`. While no Ritz value has passed the bar, neither has a root of `p`, and `|p|`
//! only grows beyond it. So once `p` is huge at the bar, a value beyond it could hide only if the
//! random start were all but orthogonal to its vector.

use ndarray::{ArrayRef2, ArrayView1};

use crate::krylov::Krylov;
use crate::{Real, real};

/// About the chance that a search overlooks a value. Each factor of 10 costs a tenth more work.
const RISK: f64 = 1e-6;

/// The values at the bar of the polynomials of the basis and of the next vector.
pub struct Witness<T> {
    bar: T,
    basis: Vec<T>,
    next: T,
    enough: T,
}

impl<T: Real> Witness<T> {
    pub fn new(bar: T, size: usize) -> Self {
        // A random unit vector has about 1 / √n along any direction.
        Self { bar, basis: Vec::new(), next: T::one(), enough: real((size as f64).sqrt() / RISK) }
    }

    /// Follows [`Krylov::extend`].
    pub fn extend(&mut self, krylov: &Krylov<T>) {
        let last = self.basis.len();
        self.basis.push(self.next);
        let known = krylov.projection().row(last).dot(&ArrayView1::from(&self.basis));
        self.next = (self.bar * self.next - known) / krylov.coupling()[last];
    }

    /// Follows [`Krylov::restart`].
    pub fn restart(&mut self, vectors: &ArrayRef2<T>) {
        let basis = ArrayView1::from(&self.basis);
        self.basis = vectors.columns().into_iter().map(|vector| vector.dot(&basis)).collect();
    }

    /// The factor by which the polynomial has yet to grow.
    pub fn shortfall(&self) -> T {
        self.enough / self.next.abs()
    }
}
