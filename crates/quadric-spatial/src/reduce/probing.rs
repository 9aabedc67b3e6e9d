//! Sets each binary variable to 0 and to 1, and sees what propagation makes of it.

use std::collections::BTreeMap;

use quadric_core::Budget;
use quadric_method::Work;
use quadric_model::Interval;

use super::logic::{Logic, VariableBound};
use crate::deduction::Reason;
use crate::domain::{Conflict, Domain};
use crate::formulation::Literal;
use crate::interval::{Span, between};
use crate::propagate::{Propagator, Rules};

/// More variable bounds on one side of a column are seldom of use.
const MAX_VARIABLE_BOUNDS: usize = 16;
/// The operations of keeping a consequence.
const WORK_PER_CHANGE: Work = 100;

/// The variables that a literal narrows, with their bounds.
type Consequences = BTreeMap<usize, Interval>;

pub(super) struct Prober<'a, 'b> {
    pub rules: &'a Rules,
    pub domain: &'a mut Domain<'b>,
    pub propagator: &'a mut Propagator,
    pub logic: Logic,
    /// For each factor, a literal without which it is zero.
    pub switches: Vec<Option<Literal>>,
}

impl Prober<'_, '_> {
    /// Until the propagator's work reaches `limit`, or the budget ends.
    pub fn probe_all(&mut self, limit: Work, budget: &Budget) -> Result<(), Conflict> {
        for &column in &self.domain.formulation.integers {
            if self.propagator.work >= limit || budget.check().is_err() {
                break;
            } else if self.domain.bounds()[column] == between(0.0, 1.0) {
                self.probe(column)?;
            }
        }
        self.logic.sort();
        Ok(())
    }

    fn probe(&mut self, column: usize) -> Result<(), Conflict> {
        match [0.0, 1.0].map(|value| self.assume(column, value)) {
            [Some(off), Some(on)] => self.compare(column, [off, on])?,
            [Some(_), None] => self.domain.tighten(column, 0.0.into(), Reason::Probing)?,
            [None, Some(_)] => self.domain.tighten(column, 1.0.into(), Reason::Probing)?,
            [None, None] => return Err(self.domain.conflict(Reason::Probing)),
        }
        self.propagator.run(self.rules, self.domain)
    }

    /// `None` if the value admits no point.
    fn assume(&mut self, column: usize, value: f64) -> Option<Consequences> {
        let (mark, domain) = (self.domain.mark(), &mut *self.domain);
        let outcome = domain.tighten(column, value.into(), Reason::Branching);
        let outcome = outcome.and_then(|()| self.propagator.run(self.rules, domain));
        let changes =
            domain.changes(mark).filter(|&j| j != column && j < domain.formulation.variables);
        let consequences: Consequences =
            changes.filter(|_| outcome.is_ok()).map(|j| (j, domain.bounds()[j])).collect();
        self.propagator.work += WORK_PER_CHANGE * (domain.mark() - mark) as Work;
        domain.undo(mark);
        outcome.ok().map(|()| consequences)
    }

    fn compare(&mut self, switch: usize, sides: [Consequences; 2]) -> Result<(), Conflict> {
        self.logic.consequences[switch] = [sides[0].len(), sides[1].len()];
        let only_on = sides[1].keys().filter(|column| !sides[0].contains_key(column));
        for &column in sides[0].keys().chain(only_on) {
            let before = self.domain.bounds()[column];
            let [off, on] = [0, 1].map(|side| sides[side].get(&column).copied().unwrap_or(before));
            let either = between(off.lower.min(on.lower), off.upper.max(on.upper));
            self.domain.tighten(column, either, Reason::Probing)?;
            for (value, bounds) in [(false, off), (true, on)] {
                if bounds == 0.0.into() {
                    self.switches[column].get_or_insert(Literal { column: switch, value: !value });
                }
                if bounds.width() == 0.0
                    && before == between(0.0, 1.0)
                    && self.domain.formulation.is_integer(column)
                {
                    let other = Literal { column, value: bounds.lower == 0.0 };
                    self.logic.add_conflict(Literal { column: switch, value }, other);
                }
            }
            if !self.domain.formulation.is_binary(column) {
                self.add_variable_bounds(column, switch, [off, on]);
            }
        }
        Ok(())
    }

    fn add_variable_bounds(&mut self, column: usize, switch: usize, sides: [Interval; 2]) {
        for is_upper in [false, true] {
            let ends = sides.map(|bounds| bounds.end(is_upper));
            let known = &mut self.logic.variable_bounds[column][usize::from(is_upper)];
            if (ends[1] - ends[0]).is_normal() {
                known.push(VariableBound::through(switch, ends, is_upper));
            }
            if known.len() > MAX_VARIABLE_BOUNDS {
                known.sort_by(|a, b| b.slope.abs().total_cmp(&a.slope.abs()));
                known.pop();
            }
        }
    }
}
