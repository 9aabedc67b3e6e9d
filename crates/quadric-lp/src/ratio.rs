//! The dual ratio test: long steps that flip bounds (Fourer 1994; Koberstein 2005), with the
//! tolerances of Harris (1973).

use crate::iterate::{Iterate, greater};
use crate::sparse::Vector;
use crate::status::Place;

/// The step is cut short if its pivot is below this share of one that it has passed.
const PIVOT_SHARE: f64 = 0.01;

/// A step at which the reduced cost of a variable changes sign.
#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    variable: usize,
    step: f64,
    /// The step at which the wrong sign passes the tolerance.
    limit: f64,
    /// The magnitude of the entry in the pivot row.
    pivot: f64,
}

/// A basic variable that is outside its bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaving {
    pub variable: usize,
    /// The bound that it has passed.
    pub place: Place,
    pub violation: f64,
}

impl Leaving {
    /// The sign that turns the pivot row into the rates at which the violation falls.
    pub fn sign(&self) -> f64 {
        if self.place == Place::Lower { -1.0 } else { 1.0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct LongStep {
    breakpoints: Vec<Breakpoint>,
    /// The first breakpoint of a variable at zero, which has no other bound to flip to.
    free: Option<usize>,
}

impl LongStep {
    /// The entering variable, among entries above `floor`. There is none if the violation would
    /// remain with all of them at their best bounds.
    pub fn choose(
        &mut self,
        iterate: &Iterate,
        places: &[Place],
        row: &Vector,
        leaving: Leaving,
        floor: f64,
    ) -> Option<usize> {
        let slope = leaving.violation - 0.5 * iterate.allowance(leaving.variable);
        self.collect(iterate, places, row, leaving.sign(), slope, floor);
        let peak = self.peak(iterate, slope)?;
        let chosen = self.steadiest(peak);
        self.breakpoints.truncate(peak);
        self.breakpoints.retain(|passed| passed.limit < chosen.step);
        Some(chosen.variable)
    }

    /// The variables that the chosen step sends to their other bounds.
    pub fn flips(&self) -> impl Iterator<Item = usize> {
        self.breakpoints.iter().map(|passed| passed.variable)
    }

    /// Lists the breakpoints in order, up to the first that could end the step by itself.
    fn collect(
        &mut self,
        iterate: &Iterate,
        places: &[Place],
        row: &Vector,
        sign: f64,
        slope: f64,
        floor: f64,
    ) {
        let tolerance = 0.5 * iterate.dual_tolerance;
        let mut reach = f64::INFINITY;
        self.breakpoints.clear();
        row.for_each(|variable, entry| {
            let rate = sign * entry;
            // A table, in the order of `Place`, since a branch here cannot be predicted.
            let way = [0.0, 1.0, -1.0, rate.signum()][places[variable] as usize];
            let (pivot, margin) = (way * rate, way * iterate.reduced_costs[variable]);
            if pivot > floor && margin <= reach * pivot && iterate.range(variable) > 0.0 {
                let step = greater(margin, 0.0) / pivot;
                let limit = greater(margin + tolerance, 0.0) / pivot;
                if places[variable] == Place::Free || pivot * iterate.range(variable) >= slope {
                    reach = reach.min(limit);
                }
                self.breakpoints.push(Breakpoint { variable, step, limit, pivot });
            }
        });
        self.breakpoints.retain(|point| point.step <= reach);
        self.breakpoints
            .sort_unstable_by(|a, b| a.step.total_cmp(&b.step).then(a.variable.cmp(&b.variable)));
        self.free = self.breakpoints.iter().position(|point| places[point.variable] == Place::Free);
    }

    /// The breakpoint after which the dual objective stops rising.
    fn peak(&self, iterate: &Iterate, mut slope: f64) -> Option<usize> {
        let before_free = &self.breakpoints[..self.free.unwrap_or(self.breakpoints.len())];
        let peak = before_free.iter().position(|point| {
            slope -= point.pivot * iterate.range(point.variable);
            slope <= 0.0
        });
        peak.or(self.free)
    }

    /// The largest pivot that ties with the peak, or an earlier one if that is much larger.
    fn steadiest(&self, peak: usize) -> Breakpoint {
        let (passed, ahead) = self.breakpoints.split_at(peak);
        let reach = ahead.iter().fold(f64::INFINITY, |reach, point| reach.min(point.limit));
        let tied_ahead = ahead.iter().take_while(|point| point.step <= reach);
        let tied_behind = passed.iter().filter(|point| point.limit >= ahead[0].step);
        let larger = |best: Breakpoint, next: &Breakpoint| {
            if next.pivot > best.pivot { *next } else { best }
        };
        let best = tied_ahead.chain(tied_behind).fold(ahead[0], larger);
        let enough = PIVOT_SHARE * passed.iter().fold(best, larger).pivot.min(1.0);
        if best.pivot >= enough {
            return best;
        }
        passed.iter().rfind(|point| point.pivot >= enough).map_or(best, |point| *point)
    }
}
