//! A direct method as a search of one step.

use quadric_core::Budget;
use quadric_method::{Account, Block, Cause, Frontier, Halt, Knowledge, Outcome, Search, Turn};
use quadric_presolve::propagate::missing_bounds;
use quadric_presolve::{Point, Simplified};

/// A point and a bound, either of which may be missing.
pub(crate) type Findings = (Option<Point>, f64);

pub(crate) struct Attempt<'a> {
    pub block: Block<'a>,
    pub solve: fn(&Simplified, &Budget) -> Result<Findings, Halt>,
}

impl Search for Attempt<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        turn.budget.check()?;
        let (point, bound) = (self.solve)(self.block.problem, turn.budget)?;
        known.offer(point);
        known.raise_unrecorded(bound);
        if known.is_settled(turn.gap) {
            return Ok(Outcome::Ended(None));
        }
        turn.budget.check()?;
        let missing = missing_bounds(self.block.model(), turn.budget)?;
        let is_open = bound == f64::NEG_INFINITY && !missing.is_empty();
        Ok(Outcome::Ended(is_open.then_some(Cause::MissingBounds(missing))))
    }

    fn open_regions(&self) -> Option<Frontier> {
        None
    }

    fn account(&self) -> Account {
        Account::default()
    }
}
