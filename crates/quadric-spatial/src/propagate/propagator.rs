//! The queue of what may narrow a bound next.

use std::collections::VecDeque;

use quadric_method::Work;
use quadric_model::Interval;

use super::rules::Rules;
use crate::domain::{Conflict, Domain};

/// Propagation can creep towards its limit for ever, so it ends after this many visits to each
/// item, in the mean, and some to spare.
const MAX_PASSES: usize = 8;
const SPARE_VISITS: usize = 500;

#[derive(Default)]
pub(crate) struct Propagator {
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    parts: Vec<Interval>,
    pub work: Work,
}

impl Propagator {
    /// Has the next run visit everything.
    pub fn wake_all(&mut self, rules: &Rules) {
        self.wake(rules, 0..rules.count());
    }

    /// Has the next run visit what rests on the cutoff.
    pub fn wake_cutoff(&mut self, rules: &Rules) {
        self.wake(rules, rules.with_cutoff.iter().copied());
    }

    fn wake(&mut self, rules: &Rules, items: impl Iterator<Item = usize>) {
        self.is_queued.resize(rules.count(), false);
        for item in items {
            if !std::mem::replace(&mut self.is_queued[item], true) {
                self.queue.push_back(item);
            }
        }
    }

    /// Follows the changes of the domain that have not been followed yet.
    pub fn run(&mut self, rules: &Rules, domain: &mut Domain) -> Result<(), Conflict> {
        let mut outcome = Ok(());
        for _ in 0..SPARE_VISITS + MAX_PASSES * rules.count() {
            while let Some(column) = domain.next_change() {
                self.wake(rules, rules.watchers(column).iter().copied());
            }
            let Some(item) = self.queue.pop_front() else { break };
            self.is_queued[item] = false;
            if domain.cutoff == f64::INFINITY && rules.uses_cutoff(item) {
                continue;
            }
            self.work += rules.work(item);
            outcome = rules.apply(item, domain, &mut self.parts);
            if outcome.is_err() {
                break;
            }
        }
        self.queue.drain(..).for_each(|item| self.is_queued[item] = false);
        outcome
    }
}
