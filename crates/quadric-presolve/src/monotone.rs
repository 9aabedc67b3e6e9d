//! Fixes a variable that is in no row, and along which the objective has one slope's sign all over
//! the box, at the bound that the slope points to. Sparse box problems then fall into blocks.

use quadric_model::{Interval, Quadratic};

use quadric_proof::{Recorder, Step};

/// Each pass sees what earlier ones fixed. Long chains of such steps are rare.
const MAX_PASSES: usize = 10;

pub(super) fn fix(
    objective: &Quadratic,
    is_in_row: &[bool],
    bounds: &mut [Interval],
    proof: Recorder,
) {
    let is_candidate =
        |i: usize, bounds: &[Interval]| !is_in_row[i] && bounds[i].lower < bounds[i].upper;
    for _ in 0..MAX_PASSES {
        if !(0..bounds.len()).any(|i| is_candidate(i, bounds)) {
            return;
        }
        let mut fixed = Vec::new();
        for (i, slope) in slopes(objective, bounds).into_iter().enumerate() {
            let limit = match (slope.is_never(-1.0), slope.is_never(1.0)) {
                (true, _) if bounds[i].lower.is_finite() => bounds[i].lower,
                (_, true) if bounds[i].upper.is_finite() => bounds[i].upper,
                _ => continue,
            };
            if is_candidate(i, bounds) {
                fixed.push((i, limit == bounds[i].upper));
                bounds[i] = limit.into();
            }
        }
        if fixed.is_empty() {
            return;
        }
        proof.step(|| Step::Fix(&fixed));
    }
}

/// The least value of a slope and of its negative, each with the size of its terms.
#[derive(Clone, Copy, Default)]
struct Slope {
    least: [(f64, f64); 2],
    terms: f64,
}

impl Slope {
    fn add(&mut self, coefficient: f64, range: Interval) {
        let ends = [coefficient * range.lower, coefficient * range.upper];
        let terms = [ends[0].min(ends[1]), -ends[0].max(ends[1])];
        for ((sum, size), term) in self.least.iter_mut().zip(terms) {
            (*sum, *size) = (*sum + term, *size + term.abs());
        }
        self.terms += 1.0;
    }

    /// Whether the slope is certain not to have this `sign` anywhere.
    fn is_never(self, sign: f64) -> bool {
        let (least, size) = self.least[usize::from(sign > 0.0)];
        size.is_finite() && least >= (self.terms + 1.0) * f64::EPSILON * size
    }
}

fn slopes(objective: &Quadratic, bounds: &[Interval]) -> Vec<Slope> {
    let mut slopes = vec![Slope::default(); bounds.len()];
    objective.linear().for_each(|(i, coefficient)| slopes[i].add(coefficient, 1.0.into()));
    for (i, j, coefficient) in objective.products().filter(|term| term.2 != 0.0) {
        slopes[i].add(coefficient, bounds[j]);
        slopes[j].add(coefficient, bounds[i]);
    }
    slopes
}
