//! The filter that judges trial points (Fletcher and Leyffer 2002).
//!
//! The rules, and most of their constants, are those of Wächter and Biegler (2006).

/// The shares of the infeasibility by which a trial must lower it, or else lower the merit.
const INFEASIBILITY_MARGIN: f64 = 1e-5;
const MERIT_MARGIN: f64 = 1e-8;
/// The share of the predicted fall in the merit that Armijo's rule asks for.
const ARMIJO: f64 = 1e-8;
/// The exponents of the switching condition, which weighs that fall against the infeasibility.
const MERIT_EXPONENT: f64 = 2.3;
const INFEASIBILITY_EXPONENT: f64 = 1.1;
/// Above this infeasibility, a step need never lower the merit.
const NEARLY_FEASIBLE: f64 = 1e-4;
/// The infeasibility may grow to this multiple of its first value, or of 1.
const MAX_GROWTH: f64 = 100.0;
/// The oldest entries are forgotten beyond this many, so that the storage never grows.
const CAPACITY: usize = 64;

/// The two things to be made small, relative to the scale.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub infeasibility: f64,
    pub merit: f64,
}

/// The point that a line search starts from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub score: Score,
    /// The slope of the merit along the step.
    pub slope: f64,
    /// The rounding to be expected in the merit.
    pub noise: f64,
}

#[derive(Debug, Default)]
pub(super) struct Filter {
    /// A trial must be better than each of these in one respect.
    entries: Vec<Score>,
    /// No trial may be more infeasible than this. It is set by the first point after a reset.
    ceiling: Option<f64>,
}

impl Filter {
    /// Forgets everything, as is needed whenever the merit changes its meaning.
    pub fn reset(&mut self) {
        self.entries.clear();
        self.entries.reserve(CAPACITY);
        self.ceiling = None;
    }

    /// Whether to take `trial`, which lies `length` along the step. If so, the filter is updated.
    pub fn admits(&mut self, origin: Origin, length: f64, trial: Score) -> bool {
        let Origin { score: Score { infeasibility, merit }, slope, noise } = origin;
        let ceiling = *self.ceiling.get_or_insert(MAX_GROWTH * infeasibility.max(1.0));
        let beats = |other: &Score| {
            trial.infeasibility < other.infeasibility || trial.merit <= other.merit + noise
        };
        if !(trial.merit.is_finite()
            && trial.infeasibility <= ceiling
            && self.entries.iter().all(beats))
        {
            return false;
        }
        let aims_at_merit = infeasibility <= NEARLY_FEASIBLE
            && slope < 0.0
            && length * (-slope).powf(MERIT_EXPONENT) > infeasibility.powf(INFEASIBILITY_EXPONENT);
        if aims_at_merit {
            return trial.merit <= merit + ARMIJO * length * slope + noise;
        }
        let entry = Score {
            infeasibility: (1.0 - INFEASIBILITY_MARGIN) * infeasibility,
            merit: merit - MERIT_MARGIN * infeasibility,
        };
        if !beats(&entry) {
            return false;
        }
        if self.entries.len() == CAPACITY {
            self.entries.remove(0);
        }
        self.entries.push(entry);
        true
    }
}
