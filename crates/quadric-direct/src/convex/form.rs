//! Sparse affine functions, the rows of a cone program.

#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    /// How far the form may be, by rounding, from the one that its row gives exactly.
    pub margin: f64,
    /// How far below zero the form may be at a point that still counts as feasible.
    pub tolerance: f64,
}

impl Form {
    pub fn new(terms: Vec<(usize, f64)>, constant: f64) -> Self {
        Self { terms, constant, ..Self::default() }
    }

    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// The rate of change along `direction`.
    pub fn rate(&self, direction: &[f64]) -> f64 {
        self.terms.iter().map(|&(i, a)| a * direction[i]).sum()
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.constant + self.rate(x)
    }

    pub fn largest_coefficient(&self) -> f64 {
        self.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max)
    }

    pub fn scale(&mut self, factor: f64) {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
        self.margin *= factor.abs();
        self.tolerance *= factor.abs();
    }
}
