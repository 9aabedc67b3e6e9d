//! What propagation works through, and which of it each column takes part in.

use quadric_model::Interval;

use super::activity::Activity;
use super::grouped::Grouped;
use crate::deduction::Reason;
use crate::domain::{Conflict, Domain};
use crate::formulation::{Formulation, Term};
use crate::interval::{ROUNDING, Span, between, preimage, product, square};
use crate::row::Row;

/// A row whose lower limit is less by `slope` times the cutoff.
#[derive(Clone)]
pub(crate) struct Rule {
    pub row: Row,
    pub slope: f64,
}

impl Rule {
    /// The objective is at most the cutoff.
    pub fn cutoff(formulation: &Formulation) -> Self {
        let entries = formulation.objective.iter().map(|&(column, cost)| (column, -cost));
        Self { row: Row::at_least(entries.collect(), formulation.constant), slope: 1.0 }
    }

    pub fn range(&self, cutoff: f64) -> Interval {
        if self.slope == 0.0 {
            return self.row.range;
        }
        let (level, change) = (self.row.range.lower, self.slope * cutoff);
        between(level - change - ROUNDING * (level.abs() + change.abs()), f64::INFINITY)
    }

    fn propagate(&self, domain: &mut Domain, reason: Reason) -> Result<(), Conflict> {
        let (range, entries) = (self.range(domain.cutoff), &self.row.entries);
        let part = |bounds: &[Interval], &(column, weight): &(usize, f64)| {
            let Interval { lower, upper } = bounds[column];
            if weight > 0.0 {
                between(weight * lower, weight * upper)
            } else {
                between(weight * upper, weight * lower)
            }
        };
        let activity = Activity::of(entries.iter().map(|entry| part(domain.bounds(), entry)));
        if activity.misses(range) {
            return Err(domain.conflict(reason));
        }
        if activity.is_slack(range) {
            return Ok(());
        }
        for (place, entry) in entries.iter().enumerate() {
            let part = part(domain.bounds(), entry);
            let room = activity.room(place, part, range);
            if !room.covers(part) {
                domain.tighten(entry.0, room.scaled(entry.1.recip()), reason)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
enum Item {
    Linear(Rule),
    Term(usize),
    Grouped(Grouped),
}

#[derive(Clone)]
pub(crate) struct Rules {
    /// Each with the operations of one pass over it.
    items: Vec<(Item, u64)>,
    watchers: Vec<Vec<usize>>,
    /// The items that rest on the cutoff.
    pub(super) with_cutoff: Vec<usize>,
}

/// The operations for each column of an item.
const LINEAR_WORK: u64 = 8;
const QUADRATIC_WORK: u64 = 30;

impl Rules {
    pub fn new(formulation: &Formulation) -> Self {
        let watchers = vec![Vec::new(); formulation.bounds.len()];
        let mut rules = Self { items: Vec::new(), watchers, with_cutoff: Vec::new() };
        for (number, term) in formulation.terms.iter().enumerate() {
            rules.add_item(Item::Term(number), vec![term.left, term.right, term.column]);
        }
        formulation.rows.iter().for_each(|row| rules.add(Rule { row: row.clone(), slope: 0.0 }));
        rules.add(Rule::cutoff(formulation));
        let rows = formulation.quadratics.iter().map(|(function, range)| (function, Some(*range)));
        for (function, range) in rows.chain([(&formulation.quadratic_objective, None)]) {
            if let Some(grouped) = Grouped::new(function, range) {
                let factors = grouped.factors().collect();
                rules.add_item(Item::Grouped(grouped), factors);
            }
        }
        rules
    }

    pub fn add(&mut self, mut rule: Rule) {
        rule.row.merge();
        let columns = rule.row.entries.iter().map(|entry| entry.0).collect();
        self.add_item(Item::Linear(rule), columns);
    }

    fn add_item(&mut self, item: Item, mut columns: Vec<usize>) {
        let (number, each) = (
            self.items.len(),
            if let Item::Linear(_) = item { LINEAR_WORK } else { QUADRATIC_WORK },
        );
        self.with_cutoff.extend(item.uses_cutoff().then_some(number));
        self.items.push((item, each * (1 + columns.len() as u64)));
        columns.sort_unstable();
        columns.dedup();
        columns.into_iter().for_each(|column| self.watchers[column].push(number));
    }

    pub(super) fn count(&self) -> usize {
        self.items.len()
    }

    pub(super) fn watchers(&self, column: usize) -> &[usize] {
        &self.watchers[column]
    }

    pub(super) fn uses_cutoff(&self, number: usize) -> bool {
        self.items[number].0.uses_cutoff()
    }

    pub(super) fn work(&self, number: usize) -> u64 {
        self.items[number].1
    }

    pub(super) fn apply(
        &self,
        number: usize,
        domain: &mut Domain,
        parts: &mut Vec<Interval>,
    ) -> Result<(), Conflict> {
        let (item, mark) = (&self.items[number].0, domain.mark());
        let outcome = match item {
            Item::Linear(rule) => rule.propagate(domain, Reason::Rule(number)),
            Item::Term(term) => {
                propagate_term(domain.formulation.terms[*term], domain, Reason::Term(*term))
            }
            Item::Grouped(grouped) => grouped.propagate(domain, Reason::Quadratic(number), parts),
        };
        if item.uses_cutoff() && (outcome.is_err() || domain.mark() > mark) {
            domain.use_cutoff();
        }
        outcome
    }
}

impl Item {
    fn uses_cutoff(&self) -> bool {
        match self {
            Self::Linear(rule) => rule.slope != 0.0,
            Self::Term(_) => false,
            Self::Grouped(grouped) => grouped.range.is_none(),
        }
    }
}

fn propagate_term(term: Term, domain: &mut Domain, reason: Reason) -> Result<(), Conflict> {
    let [x, y] = [term.left, term.right].map(|factor| domain.bounds()[factor]);
    let image = if term.is_square() { square(x) } else { product(x, y) };
    domain.tighten(term.column, image, reason)?;
    let range = domain.bounds()[term.column];
    if range.covers(image) {
        return Ok(());
    }
    for (factor, other) in [(term.left, term.right), (term.right, term.left)] {
        let (bend, slope) =
            if term.is_square() { (1.0, 0.0.into()) } else { (0.0, domain.bounds()[other]) };
        // The column has shown that any conflict here is too small to count.
        if let Some(implied) = preimage(bend, slope, range, domain.bounds()[factor]) {
            domain.tighten(factor, implied, reason)?;
        }
    }
    Ok(())
}
