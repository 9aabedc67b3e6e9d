//! The sizes against which widths and violations are judged, so that units do not matter.

use quadric_model::Interval;

use crate::formulation::Term;
use crate::interval::Span;

/// An interval is wide if it spans this many times the size of its points of interest. Its width
/// then says nothing of the model, and it is split geometrically.
const WIDE: f64 = 1e4;
/// Bounds can close in on a point for ever, and would underflow.
const MIN_SPAN: f64 = 1e-12;

pub(crate) struct Scales {
    /// For each column: its size at the best point, and its width at the root.
    sizes: Vec<f64>,
    spans: Vec<f64>,
}

impl Scales {
    /// `best` has a value for every column.
    pub fn new(bounds: &[Interval], best: Option<&[f64]>) -> Self {
        let size =
            |j: usize| best.map_or(0.0, |x| x[j].abs()).max(bounds[j].nearest(0.0).abs()).max(1.0);
        let sizes: Vec<f64> = (0..bounds.len()).map(size).collect();
        let spans = bounds
            .iter()
            .zip(&sizes)
            .map(|(range, size)| range.width().clamp(MIN_SPAN, WIDE * size));
        Self { spans: spans.collect(), sizes }
    }

    pub fn size(&self, column: usize) -> f64 {
        self.sizes[column]
    }

    pub fn span(&self, column: usize) -> f64 {
        self.spans[column]
    }

    /// What a value near zero is measured against.
    pub fn floor(&self, column: usize) -> f64 {
        self.spans[column].min(1.0)
    }

    /// The length that counts as 1 when cuts are compared.
    pub fn unit(&self, column: usize) -> f64 {
        self.spans[column].min(self.sizes[column])
    }

    pub fn is_wide(&self, column: usize, bounds: Interval) -> bool {
        bounds.width() > WIDE * self.sizes[column].max(bounds.nearest(0.0).abs())
    }

    /// The share of its span that a column has left.
    pub fn share(&self, column: usize, bounds: Interval) -> f64 {
        (bounds.width() / self.spans[column]).min(1.0)
    }

    /// The size of the two sides of a term at `x`.
    pub fn of_term(&self, term: &Term, x: &[f64]) -> f64 {
        let size = |factor: usize| x[factor].abs().max(self.floor(factor));
        x[term.column].abs().max(size(term.left) * size(term.right))
    }
}
