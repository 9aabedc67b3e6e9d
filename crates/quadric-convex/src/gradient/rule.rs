//! Where NGPA and SPG differ: the reference value, the backtracking and the next step length.
//!
//! The constants are those that the methods' authors recommend.

/// Recent values that SPG compares with.
const SPG_MEMORY: usize = 10;
/// Recent values that NGPA compares with (M).
const NGPA_MEMORY: usize = 8;
/// Iterations without a new lowest value before the reference is reset (L).
const RESET_AFTER: usize = 3;
/// Full steps in a row before the reference is tightened (A).
const TIGHTEN_AFTER: usize = 40;
/// Iterations that share a step length (m).
const CYCLE: usize = 4;
/// A step this well aligned with the change of gradient is an eigenvector, and ends a cycle (θ).
const ALIGNED: f64 = 0.975;

/// The methods of gradient projection. They differ in the step length and the reference value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GradientMethod {
    /// Cyclic Barzilai-Borwein steps, and an adaptive reference value (Hager and Zhang 2006).
    Ngpa,
    /// Spectral steps, tested against the worst recent value (Birgin, Martínez and Raydan 2000).
    Spg,
}

/// A step `s` that has been taken, with the change `y` of the gradient.
pub(super) struct Move {
    pub value: f64,
    /// The whole chord was accepted.
    pub is_full: bool,
    /// The projection turned the step.
    pub is_bent: bool,
    /// `‖s‖`, `‖y‖` and `s'y`.
    pub distance: f64,
    pub change: f64,
    pub curvature: f64,
}

pub(super) struct Rule {
    pub method: GradientMethod,
    /// The newest first.
    recent: [f64; SPG_MEMORY],
    reference: f64,
    lowest: f64,
    highest_since_lowest: f64,
    steps_since_lowest: usize,
    full_steps: usize,
    /// Full steps with the present length; `None` before the first estimate.
    cycle: Option<usize>,
}

impl Rule {
    pub fn new(method: GradientMethod, value: f64) -> Self {
        Self {
            method,
            recent: [value; SPG_MEMORY],
            reference: value,
            lowest: value,
            highest_since_lowest: value,
            steps_since_lowest: 0,
            full_steps: 0,
            cycle: None,
        }
    }

    fn highest_of(&self, memory: usize) -> f64 {
        self.recent[..memory].iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The value that a step from a point of value `current` must improve on.
    pub fn reference(&mut self, current: f64) -> f64 {
        if self.method == GradientMethod::Spg {
            return self.highest_of(SPG_MEMORY);
        }
        let highest = self.highest_of(NGPA_MEMORY);
        if self.steps_since_lowest == RESET_AFTER {
            self.steps_since_lowest = 0;
            let ratio = NGPA_MEMORY as f64 / RESET_AFTER as f64;
            let is_stale =
                highest - self.lowest >= ratio * (self.highest_since_lowest - self.lowest);
            self.reference = if is_stale { self.highest_since_lowest } else { highest };
        } else if self.full_steps > TIGHTEN_AFTER && highest > current {
            let ratio = TIGHTEN_AFTER as f64 / NGPA_MEMORY as f64;
            if self.reference - current >= ratio * (highest - current) {
                self.reference = highest;
            }
        }
        let is_new_cycle = self.cycle.is_none_or(|steps| steps == 0);
        current.max(if is_new_cycle { self.reference } else { self.reference.min(highest) })
    }

    /// The share of the chord to try after `share` has raised the objective by `rise`.
    pub fn shorten(&self, share: f64, slope: f64, rise: f64) -> f64 {
        let interpolated = -0.5 * slope * share / (rise - share * slope);
        match self.method {
            GradientMethod::Spg if (0.1..=0.9).contains(&interpolated) => share * interpolated,
            _ => 0.5 * share,
        }
    }

    /// The step length to follow `length`; infinite where the objective does not curve upwards.
    pub fn next_length(&mut self, taken: &Move, length: f64) -> f64 {
        self.record(taken);
        let steps = self.cycle.map_or(CYCLE, |steps| steps + usize::from(taken.is_full));
        let is_spg = self.method == GradientMethod::Spg;
        let is_due = is_spg
            || steps >= CYCLE
            || taken.is_bent
            || !taken.is_full
            || taken.curvature >= ALIGNED * taken.distance * taken.change;
        let (next, steps) = if taken.distance == 0.0 {
            (2.0 * length, 0)
        } else if is_due && taken.curvature > 0.0 {
            (taken.distance * taken.distance / taken.curvature, 0)
        } else if is_spg || 2 * steps > 3 * CYCLE {
            (f64::INFINITY, 0)
        } else {
            (length, steps)
        };
        self.cycle = Some(steps);
        next.max(f64::MIN_POSITIVE.sqrt())
    }

    fn record(&mut self, taken: &Move) {
        self.recent.rotate_right(1);
        self.recent[0] = taken.value;
        self.full_steps = if taken.is_full { self.full_steps + 1 } else { 0 };
        if taken.value < self.lowest {
            (self.lowest, self.highest_since_lowest) = (taken.value, taken.value);
            self.steps_since_lowest = 0;
        } else {
            self.highest_since_lowest = self.highest_since_lowest.max(taken.value);
            self.steps_since_lowest += 1;
        }
    }
}
