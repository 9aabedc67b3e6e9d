//! The bounds of a node, with a trail of their changes.

use quadric_model::Interval;

use quadric_presolve::propagate::forgivable;

use crate::deduction::{Deduction, Premises, Reason, Witness};
use crate::formulation::Formulation;
use crate::interval::Span;
use crate::scales::Scales;

/// A bound moves only by more than this share of the width, or of its own size if that is less.
/// Smaller steps cost more in propagation and in new envelopes than they gain.
const MIN_STEP: f64 = 0.01;
/// An integer with no more values than this cannot creep for long, so every step counts.
const FEW_VALUES: f64 = 1000.0;
/// Bounds that are this close, for their size, fix the column.
pub(crate) const RESOLUTION: f64 = 1e-9;
/// Propagation can drive a bound to infinity, and is stopped here.
const HUGE: f64 = 1e30;

/// No point of the node is below the cutoff.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict;

pub(crate) struct Domain<'a> {
    pub formulation: &'a Formulation,
    scales: &'a Scales,
    pub witness: Option<&'a dyn Witness>,
    bounds: Vec<Interval>,
    /// Each column that changed, with the bounds that it had.
    trail: Vec<(usize, Interval)>,
    /// How much of the trail has been propagated.
    propagated: usize,
    /// Only the points below this are of interest.
    pub cutoff: f64,
    /// The points that have been dropped for their objective are no lower than this.
    pub dropped: f64,
}

impl<'a> Domain<'a> {
    pub fn new(
        formulation: &'a Formulation,
        scales: &'a Scales,
        bounds: &[Interval],
        witness: Option<&'a dyn Witness>,
    ) -> Self {
        let (cutoff, dropped) = (f64::INFINITY, f64::INFINITY);
        let (bounds, trail) = (bounds.to_vec(), Vec::new());
        Self { formulation, scales, witness, bounds, trail, propagated: 0, cutoff, dropped }
    }

    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Moves to another node, which is the part of `base` within some `limits`.
    pub fn load(
        &mut self,
        base: &[Interval],
        limits: &[(usize, Interval)],
    ) -> Result<(), Conflict> {
        self.bounds.copy_from_slice(base);
        self.trail.clear();
        self.propagated = 0;
        for &(column, limits) in limits {
            self.bounds[column] = base[column].meet(limits).ok_or(Conflict)?;
        }
        Ok(())
    }

    /// A place on the trail.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(column, bounds)| self.bounds[column] = bounds);
        self.propagated = self.propagated.min(mark);
    }

    /// The columns that have changed since `mark`, with repeats.
    pub fn changes(&self, mark: usize) -> impl Iterator<Item = usize> {
        self.trail[mark..].iter().map(|change| change.0)
    }

    /// The next column whose change has not been propagated.
    pub fn next_change(&mut self) -> Option<usize> {
        let (column, _) = self.trail.get(self.propagated)?;
        self.propagated += 1;
        Some(*column)
    }

    /// Notes that what follows rests on the cutoff.
    pub fn use_cutoff(&mut self) {
        self.dropped = self.dropped.min(self.formulation.lattice.raise(self.cutoff));
    }

    pub fn tell(&self, deduction: Deduction) {
        if let Some(witness) = self.witness {
            let Self { formulation, ref bounds, cutoff, .. } = *self;
            witness.see(&Premises { formulation, bounds, cutoff }, deduction);
        }
    }

    pub fn conflict(&self, reason: Reason) -> Conflict {
        self.tell(Deduction::Conflict(reason));
        Conflict
    }

    /// Narrows a column to `implied`, where that is worth it. A NaN says nothing.
    pub fn tighten(
        &mut self,
        column: usize,
        implied: Interval,
        reason: Reason,
    ) -> Result<(), Conflict> {
        let old = self.bounds[column];
        if !(implied.lower > old.lower || implied.upper < old.upper) {
            return Ok(());
        }
        let is_whole = self.formulation.is_whole[column];
        let implied =
            if is_whole && reason != Reason::Branching { implied.whole() } else { implied };
        let finest = RESOLUTION * self.scales.floor(column);
        let crosses =
            |low: f64, high: f64| low - high > finest.max(forgivable(low.abs().min(high.abs())));
        let has_no_whole = is_whole && implied.lower > implied.upper;
        if crosses(implied.lower, old.upper) || crosses(old.lower, implied.upper) || has_no_whole {
            return Err(self.conflict(reason));
        }
        let is_worthwhile = |new: f64, end: f64| {
            let (step, size) = ((new - end).abs(), new.abs().max(end.abs()));
            reason == Reason::Branching
                || (end.is_infinite() && new.abs() < HUGE)
                || (is_whole && old.width() <= FEW_VALUES)
                || (step > MIN_STEP * old.width().min(size) && step > finest.max(RESOLUTION * size))
        };
        let mut new = old;
        if implied.lower > old.lower && is_worthwhile(implied.lower, old.lower) {
            new.lower = implied.lower.min(old.upper).min(HUGE.max(old.lower));
        }
        if implied.upper < old.upper && is_worthwhile(implied.upper, old.upper) {
            new.upper = implied.upper.max(new.lower).max((-HUGE).min(old.upper));
        }
        if new != old {
            self.tell(Deduction::Bounds { column, bounds: new, reason });
            self.trail.push((column, old));
            self.bounds[column] = new;
        }
        Ok(())
    }
}
