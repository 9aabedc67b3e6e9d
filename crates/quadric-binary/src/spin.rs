//! Variables that are −1 or 1, and polynomials in them.

use std::ops::Neg;

/// A variable of ±1, or its negative. Spin 0 is the constant 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spin(u16);

impl Spin {
    pub const ONE: Self = Self(0);

    pub fn new(index: usize, is_negated: bool) -> Self {
        Self(2 * index as u16 + u16::from(is_negated))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0 >> 1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn sign(self) -> f32 {
        f32::from_bits(1.0_f32.to_bits() | u32::from(self.0) << 31)
    }

    /// What it becomes when each spin is replaced by its image.
    pub fn through(self, images: &[Self]) -> Self {
        Self(images[self.index()].0 ^ (self.0 & 1))
    }
}

impl Neg for Spin {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `constant + Σ weight · sᵢ sⱼ`, with `i < j`. A linear term is a product with spin 0.
#[derive(Clone, Default)]
pub(crate) struct Polynomial {
    pub constant: f64,
    pub terms: Vec<(usize, usize, f64)>,
}

impl Polynomial {
    /// Adds up `terms`, in which the square of a spin is 1.
    pub fn new(mut constant: f64, terms: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut terms: Vec<_> =
            terms.into_iter().map(|(i, j, a)| (i.min(j), i.max(j), a)).collect();
        terms.sort_by_key(|&(i, j, _)| (i, j));
        terms.dedup_by(|next, kept| {
            ((next.0, next.1) == (kept.0, kept.1)).then(|| kept.2 += next.2).is_some()
        });
        constant += terms.iter().filter(|term| term.0 == term.1).map(|term| term.2).sum::<f64>();
        terms.retain(|&(i, j, weight)| i != j && weight != 0.0);
        Self { constant, terms }
    }

    /// Its terms, with each spin replaced by its image.
    pub fn images(&self, images: &[Spin]) -> impl Iterator<Item = (usize, usize, f64)> {
        self.terms.iter().map(|&(i, j, weight)| {
            let (left, right) = (images[i], images[j]);
            (left.index(), right.index(), weight * f64::from(left.sign() * right.sign()))
        })
    }

    pub fn through(&self, images: &[Spin]) -> Self {
        Self::new(self.constant, self.images(images))
    }

    /// No value is further from the constant.
    pub fn reach(&self) -> f64 {
        self.terms.iter().map(|term| term.2.abs()).sum()
    }
}
