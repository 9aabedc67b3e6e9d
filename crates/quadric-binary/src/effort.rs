//! How closely a relaxation is solved.

use std::ops::Range;

use crate::face::Face;
use crate::row::Demand;

/// A descent ends once a step promises less than this share of the distance to the target.
const ACCURACY: f64 = 1e-3;
/// That distance is taken to lie between these, in the unit of the costs.
const DISTANCES: (f64, f64) = (0.05, 10.0);
/// The rounds that the pace is measured over, and the rounds that the target may then be away, for a
/// relaxation with no parent. Every node inherits its cuts, so it is patient.
const FIRST_SPAN: usize = 6;
const FIRST_PATIENCE: usize = 35;
const SPAN: usize = 2;
/// A descent is lengthened to match the rest of its round, up to so many steps.
const MAX_STEPS: usize = 40;
/// Past so many rounds, a split is the quicker way however near the target is.
const MAX_ROUNDS: usize = 300;

pub(crate) struct Effort {
    /// The first penalty on a violated cut.
    pub penalty: f32,
    /// The least and the most steps of a round's descent.
    steps: Range<usize>,
    /// A node is split if the target is more than so many rounds away.
    patience: usize,
}

impl Effort {
    /// Equations make the function stiff, and its multipliers swing unless each descent is longer.
    pub fn on(face: &Face) -> Self {
        match face.forms.iter().flatten().any(|form| form.demand == Demand::Zero) {
            true => Self { penalty: 0.1, steps: 20..40, patience: 12 },
            false => Self { penalty: 0.3, steps: 8..20, patience: 6 },
        }
    }

    /// The least and the most steps of the next descent, if the rest of a round costs as much as so many.
    /// An estimate that falls shows that earlier descents stopped short.
    pub fn steps(&self, estimates: &[f64], overhead: usize) -> Range<usize> {
        let has_fallen = matches!(estimates, [_, .., before, last] if last < before);
        let least = self.steps.start.max(overhead.min(MAX_STEPS)) * if has_fallen { 2 } else { 1 };
        least..least.max(self.steps.end)
    }

    /// The least fall that a step must promise, after the `estimates` of the rounds so far.
    pub fn tolerance(estimates: &[f64], target: f64) -> f32 {
        let distance = estimates.last().map_or(2.0, |estimate| (target - estimate).abs());
        (ACCURACY * distance.clamp(DISTANCES.0, DISTANCES.1)) as f32
    }

    /// Whether the rounds have stopped paying. The first estimate is too rough to count.
    pub fn has_stalled(&self, estimates: &[f64], target: f64, is_first: bool) -> bool {
        let (span, patience) =
            if is_first { (FIRST_SPAN, FIRST_PATIENCE) } else { (SPAN, self.patience) };
        let [_, earlier @ .., last] = estimates else { return false };
        let Some(then) = earlier.len().checked_sub(span).map(|place| earlier[place]) else {
            return false;
        };
        // While estimates fall, it is the descent that is behind, and not the cuts that are spent.
        let is_settling = *last < then && estimates.len() < 2 * patience;
        let failed_proofs = estimates.iter().filter(|&&estimate| estimate > target).count();
        estimates.len() >= MAX_ROUNDS
            || failed_proofs > patience
            || (*last < target
                && !is_settling
                && (target - last) * span as f64 > patience as f64 * (last - then))
    }
}
