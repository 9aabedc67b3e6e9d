//! One method on one block: waiting, running or done.

use quadric_method::{
    Account, Block, Frontier, Halt, Knowledge, Method, Outcome, Prospect, Role, Search, Turn, Work,
};

use crate::route::{Methods, Route};

/// A root of more work than this, about a minute's, is not begun if another method has one that is
/// cheaper by this factor. Such a method would take hours to get anywhere.
const LONG_ROOT: Work = 60_000_000_000;
const MAX_ROOT_RATIO: Work = 1000;
/// An earlier search is of no use if its gap was wider by this factor.
const WIDER: f64 = 2.0;

pub(crate) struct Entrant<'a> {
    pub route: Route,
    pub prospect: Prospect,
    /// Whether its root is too dear, in memory or in work, ever to be begun.
    pub is_too_large: bool,
    /// Whether it runs only after the methods that can write the certificate.
    pub is_deferred: bool,
    /// Its account after each turn of this search.
    pub history: Vec<Account>,
    /// Whether it goes on from the regions of an earlier run.
    pub is_resumed: bool,
    method: &'a dyn Method,
    state: State<'a>,
    /// Those of its searches that have been dropped.
    past_nodes: u64,
}

enum State<'a> {
    Waiting(Option<Frontier>),
    Running(Box<dyn Search + 'a>),
    Done,
}

impl<'a> Entrant<'a> {
    /// The methods that have `block` in their scope.
    pub fn all(methods: &'a Methods, block: &Block, memory: usize) -> Vec<Self> {
        let assess = |(route, method): &'a (Route, std::sync::Arc<dyn Method>)| {
            method.scope().check(block.problem.original).ok()?;
            let prospect = method.assess(block, memory)?;
            let is_tree = prospect.role != Role::Direct;
            Some(Self {
                route: *route,
                prospect,
                is_too_large: prospect.bytes() > memory,
                is_deferred: is_tree && block.proof.is_recording() && !prospect.is_certified,
                history: Vec::new(),
                is_resumed: false,
                method: &**method,
                state: State::Waiting(None),
                past_nodes: 0,
            })
        };
        let mut entrants: Vec<Self> = methods.0.iter().filter_map(assess).collect();
        let fitting = entrants.iter().filter(|entrant| !entrant.is_too_large);
        let cheapest = fitting.map(|entrant| entrant.prospect.root_work).min().unwrap_or(0);
        let dearest = cheapest.saturating_mul(MAX_ROOT_RATIO).max(LONG_ROOT);
        for entrant in &mut entrants {
            entrant.is_too_large |= entrant.prospect.root_work > dearest;
        }
        entrants
    }

    /// Sets it to start again, from the whole block or from the regions of an earlier run.
    pub fn reset(&mut self, earlier: Option<Frontier>) {
        self.retire();
        (self.is_resumed, self.state) = (earlier.is_some(), State::Waiting(earlier));
    }

    pub fn retire(&mut self) {
        self.past_nodes = self.nodes();
        self.history.clear();
        self.state = State::Done;
    }

    pub fn is_live(&self) -> bool {
        !self.is_too_large && !matches!(self.state, State::Done)
    }

    /// Whether it could go next, and has had no turn.
    pub fn is_untried(&self) -> bool {
        self.is_live() && !self.is_deferred && self.history.is_empty()
    }

    pub fn account(&self) -> Account {
        self.history.last().copied().unwrap_or_default()
    }

    pub fn nodes(&self) -> u64 {
        self.past_nodes + self.account().nodes
    }

    /// What it holds between its turns.
    pub fn bytes(&self) -> usize {
        match self.state {
            State::Running(_) => self.prospect.kept_bytes + self.account().tree_bytes,
            _ => 0,
        }
    }

    pub fn open_regions(&self) -> Option<Frontier> {
        match &self.state {
            State::Waiting(earlier) => earlier.clone(),
            State::Running(search) => search.open_regions(),
            State::Done => None,
        }
    }

    pub fn advance(
        &mut self,
        block: Block<'a>,
        turn: &Turn,
        known: &mut Knowledge,
    ) -> Result<Outcome, Halt> {
        if let State::Waiting(earlier) = &mut self.state {
            // Nodes that were closed for a much wider gap would keep this one open.
            let lowest = known.best_value() - WIDER * known.tolerance(turn.gap);
            let earlier = earlier.take().filter(|earlier| earlier.closed_bound >= lowest);
            self.is_resumed = earlier.is_some();
            self.state = State::Running(self.method.start(block, earlier));
        }
        let State::Running(search) = &mut self.state else { return Ok(Outcome::Ended(None)) };
        let outcome = search.advance(turn, known);
        self.history.push(search.account());
        if outcome != Err(Halt::Empty) {
            return outcome;
        }
        match self.prospect.is_certified {
            true => known.raise(f64::INFINITY),
            false => known.raise_unrecorded(f64::INFINITY),
        }
        Ok(Outcome::Ended(None))
    }
}
