//! Running totals over blocks, so that reporting on one does not cost a pass over all.

use quadric_core::Progress;

use crate::contest::Contest;

/// A sum that infinite terms can enter and leave.
#[derive(Clone, Copy, Default)]
struct Sum {
    finite: f64,
    infinite_terms: isize,
}

impl Sum {
    fn with(self, term: f64, sign: isize) -> Self {
        match term.is_finite() {
            true => Self { finite: self.finite + sign as f64 * term, ..self },
            false => Self { infinite_terms: self.infinite_terms + sign, ..self },
        }
    }

    fn total(self) -> Option<f64> {
        (self.infinite_terms == 0).then_some(self.finite)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    value: Sum,
    bound: Sum,
    pub nodes: u64,
    /// What the searches hold between turns.
    pub bytes: usize,
}

impl Tally {
    /// With `block` put in, for a `sign` of 1, or taken out, for −1.
    pub fn with(self, block: &Contest, sign: isize) -> Self {
        Self {
            value: self.value.with(block.known.best_value(), sign),
            bound: self.bound.with(block.bound().min(block.known.best_value()), sign),
            nodes: self.nodes.saturating_add_signed(sign as i64 * block.nodes() as i64),
            bytes: self.bytes.saturating_add_signed(sign * block.bytes() as isize),
        }
    }

    /// The progress of the whole in the model's `sense`, given that of the block left out.
    pub fn progress(self, mut progress: Progress, sense: f64) -> Progress {
        let value = progress.objective.unwrap_or(f64::INFINITY);
        let bound = progress.bound.unwrap_or(f64::NEG_INFINITY).min(value);
        let in_sense = |sum: Sum| sum.total().map(|total| sense * total + 0.0);
        progress.objective = in_sense(self.value.with(value, 1));
        progress.bound = in_sense(self.bound.with(bound, 1));
        progress.steps += self.nodes;
        progress
    }
}
