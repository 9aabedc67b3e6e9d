//! The work on one node: relax, descend, cut, and branch when cutting no longer pays.

use std::sync::Arc;

use quadric_core::Progress;
use quadric_method::{Cause, Halt, Turn, Work};
use quadric_proof::Recorder;
use quadric_region::enclosure::Enclosed;
use quadric_sdp::{Method, Options, Solution, Status};
use quadric_tree::Visit;

use super::branch::Splitter;
use super::effort::{self, MAX_ROUNDS, Round};
use super::face::Face;
use super::forms::Forms;
use super::layout::Layout;
use super::node::Node;
use super::proof::{Solved, record_branching};
use super::sample::Sampler;
use super::separate::separate;
use super::spread::Spread;
use crate::cost::Size;

/// Random starts at the root, whose point every node inherits. Other nodes take one.
const ROOT_SAMPLES: usize = 3;
/// The root descends after every so many rounds.
const DESCENT_PERIOD: usize = 3;
/// Steps of splitting between two searches for cuts.
const STEPS_PER_ROUND: u64 = 25;
/// A branching that closes less than this share of what is left is a stall.
const STALL: f64 = 1e-3;
/// After this many stalls in a row, splitting is given up; after this many, the node.
const ROUGH_STALLS: usize = 6;
const MAX_STALLS: usize = 30;
/// A relaxation is solved to this share of the gap allowed, and no more loosely than this.
const GAP_SHARE: f64 = 0.02;
const MAX_TOLERANCE: f64 = 1e-4;
/// A relaxation that cannot prune need only be known to this share of its shortfall.
const SHORTFALL_SHARE: f64 = 0.05;
/// The relaxation cannot resolve a smaller share of the objective's range.
const RESOLUTION: f64 = 1e-8;

/// What became of a node.
pub(super) enum Fate {
    Pruned,
    Children(Vec<Node>),
    /// Its time or its turn ran out, and it is to be taken up again.
    PutOff,
    /// It stays a leaf, whose bound keeps the gap open.
    Abandoned(Cause),
}

/// A node, while it is worked on.
pub(super) struct Expander<'a> {
    pub enclosed: &'a Enclosed,
    pub layout: &'a Layout,
    pub turn: &'a Turn<'a>,
    pub proof: Recorder<'a>,
    pub visit: &'a Visit<'a>,
    pub node: Node,
    pub forms: Forms,
    pub sampler: Sampler<'a>,
    pub bound: f64,
    /// The work of its relaxations, and what the last of them reached.
    pub work: Work,
    pub last_round: Option<Round>,
}

impl Expander<'_> {
    pub fn run(&mut self) -> Result<Fate, Halt> {
        let face = self.node.face(self.enclosed, &self.forms)?;
        // The parent's solution already shows which products with the new form will be needed.
        self.cut(&face)?;
        for round in 0..=MAX_ROUNDS {
            let method = effort::method(self.layout, &self.node);
            let solution = self.relax(&face, method)?;
            if self.is_pruned() {
                return Ok(Fate::Pruned);
            }
            self.node.learn(&solution);
            if let Status::Stopped(_) = solution.status {
                return Ok(Fate::PutOff);
            }
            let samples = self.samples_due(round, method);
            if self.descend(&solution, samples)? {
                return Ok(Fate::Pruned);
            }
            self.report();
            if !self.prepare_next_round(&face, round, method, &solution)? {
                let is_pruned = self.descend(&solution, self.last_samples(samples, method))?;
                return if is_pruned { Ok(Fate::Pruned) } else { self.branch(&solution) };
            }
            if self.work >= self.turn.work {
                return Ok(Fate::PutOff);
            }
        }
        Ok(self.give_up())
    }

    /// The random starts that follow this round.
    fn samples_due(&self, round: usize, method: Method) -> usize {
        if self.node.is_root() {
            let is_due = round == 1 || round.is_multiple_of(DESCENT_PERIOD) || self.layout.is_box;
            ROOT_SAMPLES * usize::from(is_due)
        } else {
            // Splitting's first moments are too rough to start from.
            usize::from(round == 0 && method == Method::Interior)
        }
    }

    /// Those that come before branching, if the last round had `samples`.
    fn last_samples(&self, samples: usize, method: Method) -> usize {
        usize::from(samples == 0 && (self.node.is_root() || method == Method::Splitting))
    }

    /// Adds cuts, or turns to the exact method; false if another round would not pay.
    fn prepare_next_round(
        &mut self,
        face: &Face,
        round: usize,
        method: Method,
        solution: &Solution,
    ) -> Result<bool, Halt> {
        let has_failed = solution.status == Status::Stalled || round + 1 == MAX_ROUNDS;
        if method == Method::Splitting && has_failed {
            self.node.require_precision();
            return Ok(true);
        }
        let (reduced, aim, is_root) = (&self.enclosed.reduced, self.aim(), self.node.is_root());
        let (bound, estimate) =
            (reduced.model_bound(solution.bound), reduced.model_value(solution.estimate));
        let now = Round { method, bound, estimate };
        let pays = self.last_round.replace(now).is_none_or(|before| now.paid(before, aim, is_root));
        let goes_on = pays || now.is_unsettled(aim, self.bound);
        Ok(goes_on && round < MAX_ROUNDS && (self.cut(face)? || method == Method::Splitting))
    }

    fn give_up(&self) -> Fate {
        let reduced = &self.enclosed.reduced;
        let error = reduced.noise + RESOLUTION * reduced.unit * self.enclosed.trace_bound;
        Fate::Abandoned(if self.aim() - self.bound <= error {
            Cause::Rounding
        } else {
            Cause::Stall
        })
    }

    fn relax(&mut self, face: &Face, method: Method) -> Result<Solution, Halt> {
        let reduced = &self.enclosed.reduced;
        let relaxation = self.node.relaxation(face, &self.forms)?;
        let mut options = Options::default().with_method(method).with_tolerance(MAX_TOLERANCE);
        if method == Method::Splitting {
            options = options.with_iterations(STEPS_PER_ROUND);
        }
        if self.cutoff().is_finite() {
            let gap = (self.sampler.finder.best_value - self.cutoff()) / reduced.unit;
            options = options
                .with_cutoff(reduced.program_bound(self.cutoff()))
                .with_tolerance(MAX_TOLERANCE.min(GAP_SHARE * gap))
                .with_shortfall_share(SHORTFALL_SHARE);
        }
        let start = self.node.last.as_ref().map(|last| (face.restrict(&last.moments), last));
        if let Some((moments, last)) = &start {
            options =
                options.with_start(moments, &last.multipliers).with_step_scale(last.step_scale);
        }
        let mut solution = quadric_sdp::solve(&relaxation, &options, self.visit.budget)?;
        if self.proof.is_recording() && reduced.model_bound(solution.bound) > self.bound {
            let solved = Solved {
                node: &self.node,
                forms: &self.forms,
                face,
                relaxation: &relaxation,
                solution: &solution,
            };
            self.node.dual = Some(Arc::new(solved.node_bound(reduced)?));
        }
        let size = Size::new(face.program.order(), face.program.equalities().len());
        self.work += size.relaxation(method, self.node.cuts.len(), solution.iterations);
        solution.moments = face.extend(&solution.moments);
        self.bound = self.bound.max(reduced.model_bound(solution.bound));
        Ok(solution)
    }

    /// Looks for a better point; true if one prunes the node.
    fn descend(&mut self, solution: &Solution, samples: usize) -> Result<bool, Halt> {
        if samples == 0 {
            return Ok(false);
        }
        let (spread, bound) = (Spread::about_mean(&solution.moments)?, self.bound);
        let prunes = |value: f64| self.visit.gap.is_closed(value, bound);
        self.sampler.descend(&spread, samples, prunes, self.visit.budget);
        Ok(self.is_pruned())
    }

    /// Adds cuts that the last solution violates; false if there are none.
    fn cut(&mut self, face: &Face) -> Result<bool, Halt> {
        let method = effort::method(self.layout, &self.node);
        let wanted = effort::cuts_wanted(method, face.program.order());
        let cuts = separate(self.enclosed, self.layout, &self.node, &self.forms, wanted)?;
        let found = !cuts.is_empty();
        self.node.add_cuts(cuts);
        Ok(found)
    }

    fn branch(&mut self, solution: &Solution) -> Result<Fate, Halt> {
        let refused = self.sampler.finder.refused_value;
        if refused.is_finite() && self.visit.gap.is_closed(refused, self.bound) {
            return Ok(Fate::Abandoned(Cause::Unrepresentable));
        }
        let shortfall = (self.aim() - self.bound).min(self.enclosed.reduced.unit);
        let rose = self.bound - self.visit.bound > STALL * shortfall;
        self.node.stalls = if rose { 0 } else { self.node.stalls + 1 };
        match self.node.stalls {
            ROUGH_STALLS => self.node.require_precision(),
            MAX_STALLS.. => return Ok(self.give_up()),
            _ => {}
        }
        let Self { enclosed, layout, node, forms, .. } = &*self;
        let (spread, shortfall) =
            (&Spread::about_mean(&solution.moments)?, shortfall / enclosed.reduced.unit);
        // The checker takes only exact symmetry, and only by a plane.
        let is_checkable = enclosed.entry.is_even && !layout.is_box;
        let is_mirrored = enclosed.reduced.is_even && (is_checkable || !self.proof.is_recording());
        let mut children =
            Splitter { enclosed, layout, node, forms, solution, spread, shortfall, is_mirrored }
                .split()?;
        record_branching(enclosed, node, &mut children, self.proof);
        Ok(if children.is_empty() { self.give_up() } else { Fate::Children(children) })
    }

    fn cutoff(&self) -> f64 {
        self.visit.gap.cutoff(self.sampler.finder.best_value)
    }

    /// The bound to strive for. Without a point, a rise by the objective's own size stands in.
    fn aim(&self) -> f64 {
        Some(self.cutoff())
            .filter(|cutoff| cutoff.is_finite())
            .unwrap_or(self.bound + self.enclosed.reduced.unit)
    }

    fn is_pruned(&self) -> bool {
        self.bound >= self.cutoff()
    }

    /// The rounds of the root can take long.
    fn report(&self) {
        if !self.node.is_root() {
            return;
        }
        let mut progress = Progress::default();
        progress.objective = Some(self.sampler.finder.best_value);
        progress.bound = Some(self.bound);
        progress.open = 1;
        (self.turn.report)(&progress);
    }
}
