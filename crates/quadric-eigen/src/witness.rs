//! Evidence that no eigenvalue lies beyond a bar (van Dorsselaer, Hochstenbach and van der Vorst
//! 2000), carried through restarts.
//!
//! The next Krylov vector is a polynomial `p` of the operator times the start. If a left
//! eigenvector with value μ has the inner product γ with the start, it has `γ p(μ)` with that unit
//! vector, so `|γ| ≤ 1 / |p(μ)|`. The roots of `p` are the Ritz values, present and discarded, and
//! its leading coefficient is 1 over the product of the lengths that were normalised away. So if
//! every root is short of the bar, their gaps to it bound `|p|` from below everywhere beyond it.
//! Once that bound is huge, a value could hide there only if the random start all but missed it.

use crate::{Real, real};

/// About the chance that a search overlooks a value. Each factor of 10 costs a tenth more work.
pub const RISK: f64 = 1e-6;

pub struct Witness<T> {
    /// The merit that no value should pass.
    bar: T,
    /// The logarithm of the growth that the present Ritz values must supply.
    needed: f64,
}

impl<T: Real> Witness<T> {
    pub fn new(bar: T, size: usize) -> Self {
        // A random unit vector has about 1 / √n along any direction.
        Self { bar, needed: ((size as f64).sqrt() / RISK).ln() }
    }

    /// Records the length of a new Krylov vector before it was normalised.
    pub fn extend(&mut self, length: T) {
        self.needed += logarithm(length);
    }

    /// Records the merits of the Ritz values that a restart discards.
    pub fn discard(&mut self, merits: impl Iterator<Item = T>) {
        self.needed -= self.growth(merits);
    }

    /// The factor by which the polynomial has yet to grow, given the present Ritz values' merits.
    pub fn shortfall(&self, merits: impl Iterator<Item = T>) -> T {
        // A root beyond the bar proves nothing, and may leave a NaN.
        real((self.needed - self.growth(merits)).exp().min(f64::INFINITY))
    }

    fn growth(&self, merits: impl Iterator<Item = T>) -> f64 {
        merits.map(|merit| logarithm(self.bar - merit)).sum()
    }
}

/// In `f64`, since thousands of these are summed.
fn logarithm<T: Real>(value: T) -> f64 {
    value.to_f64().map_or(f64::NAN, f64::ln)
}
