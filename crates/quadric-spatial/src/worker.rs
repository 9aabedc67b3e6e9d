//! What one thread holds while it works on nodes, and the steps that all the others are made of.

use std::sync::Arc;

use quadric_core::{Budget, Gap};
use quadric_local::interior::Interior;
use quadric_method::{Block, Halt, Point, Work};
use quadric_model::{Interval, Model};
use quadric_tabu::Landscape;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::deduction::{Deduction, Reason, Witness};
use crate::domain::{Conflict, Domain};
use crate::formulation::Formulation;
use crate::propagate::{Propagator, Rules};
use crate::reduce::Logic;
use crate::relax::{Cut, Relaxation, Solved};
use crate::scales::Scales;

/// The cutoff lies this share of the gap inside it, so that a bound at the cutoff closes the gap.
const MARGIN: f64 = 0.01;

/// What the root has made, and all nodes share.
pub(crate) struct Common<'a> {
    pub block: Block<'a>,
    pub witness: Option<&'a dyn Witness>,
    pub formulation: Formulation,
    /// The factors of the minors that give eigenvector cuts.
    pub cliques: Vec<Vec<usize>>,
    pub rules: Rules,
    /// The bounds of the root.
    pub bounds: Vec<Interval>,
    pub scales: Scales,
    /// The relaxation with no cuts.
    pub bare: Relaxation,
    pub logic: Logic,
    /// Cuts of the root that nodes take up again once they are violated.
    pub pool: Vec<Cut>,
    /// For a block whose variables are all integers.
    pub landscape: Option<Landscape>,
}

/// Buffers that outlive a dive. No result depends on what they held before.
pub(crate) struct Tools<'a> {
    pub relaxation: Relaxation,
    /// For programs on the side.
    pub trial: Relaxation,
    /// For those on the side that last longer, while the node's own waits.
    spare: Relaxation,
    propagator: Propagator,
    model: &'a Model,
    local: Option<Option<Interior<'a>>>,
}

impl<'a> Tools<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (relaxation, trial, spare, propagator) = Default::default();
        Self { relaxation, trial, spare, propagator, model, local: None }
    }

    /// The local method, which is set up when it is first needed.
    pub fn local(&mut self) -> Option<&mut Interior<'a>> {
        self.local.get_or_insert_with(|| Interior::new(self.model).ok()).as_mut()
    }
}

pub(crate) struct Worker<'a, 'b> {
    pub common: &'a Common<'a>,
    pub tools: &'a mut Tools<'b>,
    pub domain: Domain<'a>,
    pub budget: &'a Budget,
    pub rng: ChaCha8Rng,
    gap: Gap,
    /// The value to beat, and the point that has it, if it was found here.
    pub best_value: f64,
    pub best: Option<Point>,
    /// The best point that it was told of.
    pub known: Option<Arc<Point>>,
    /// The least value of the points that met every row to a share of its terms, and that the model
    /// refused. An equation with huge terms may have no solution in doubles.
    pub refused_value: f64,
    /// Rounds of cuts end once its work reaches this.
    pub work_limit: Work,
    /// The work that no tool counts.
    pub own_work: Work,
}

impl<'a, 'b> Worker<'a, 'b> {
    /// At the root. `stream` picks its random numbers.
    pub fn new(
        common: &'a Common<'a>,
        tools: &'a mut Tools<'b>,
        (gap, budget): (Gap, &'a Budget),
        best_value: f64,
        stream: u64,
    ) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(common.block.seed);
        rng.set_stream(stream);
        (tools.relaxation.work, tools.trial.work, tools.propagator.work) = (0, 0, 0);
        let domain =
            Domain::new(&common.formulation, &common.scales, &common.bounds, common.witness);
        let mut worker = Self {
            common,
            tools,
            domain,
            budget,
            rng,
            gap,
            best_value,
            best: None,
            known: None,
            refused_value: f64::INFINITY,
            work_limit: Work::MAX,
            own_work: 0,
        };
        worker.set_cutoff();
        worker
    }

    pub fn work(&self) -> Work {
        let Tools { relaxation, trial, propagator, .. } = &*self.tools;
        self.own_work + relaxation.work + trial.work + propagator.work
    }

    /// True if the point is the best so far.
    pub fn offer(&mut self, point: Point) -> bool {
        let is_better = point.value < self.best_value;
        if is_better {
            (self.best_value, self.best) = (point.value, Some(point));
            self.set_cutoff();
        }
        is_better
    }

    fn set_cutoff(&mut self) {
        let cutoff = (1.0 - MARGIN) * self.gap.cutoff(self.best_value) + MARGIN * self.best_value;
        self.domain.cutoff = self.common.formulation.lattice.threshold(cutoff);
    }

    /// The best point that it has, if it has any.
    pub fn incumbent(&self) -> Option<&[f64]> {
        self.best.as_ref().or(self.known.as_deref()).map(|point| &point.x[..])
    }

    /// The least value of the objective that is not below `bound`.
    pub fn raised(&self, bound: f64) -> f64 {
        self.common.formulation.lattice.raise(bound)
    }

    /// Runs a heuristic on a copy of the node. It proves nothing, and leaves only its points.
    pub fn aside<T>(&mut self, heuristic: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = std::mem::take(&mut self.tools.spare);
        copy.work = self.tools.relaxation.work;
        copy.copy(&self.tools.relaxation);
        let mut own = std::mem::replace(&mut self.tools.relaxation, copy);
        let Common { formulation, scales, .. } = self.common;
        let mut domain = Domain::new(formulation, scales, self.domain.bounds(), None);
        domain.cutoff = self.domain.cutoff;
        std::mem::swap(&mut self.domain, &mut domain);
        let outcome = heuristic(self);
        (own.work, domain.cutoff) = (self.tools.relaxation.work, self.domain.cutoff);
        self.tools.spare = std::mem::replace(&mut self.tools.relaxation, own);
        self.domain = domain;
        outcome
    }

    /// The bounds of the block with the integers fixed at `x`, and all that this fixes in turn. `None` if
    /// they admit no point.
    pub fn with_integers_at(&mut self, x: &[f64]) -> Option<Vec<Interval>> {
        let Common { formulation, scales, rules, .. } = self.common;
        let mut domain = Domain::new(formulation, scales, &formulation.bounds, None);
        for &column in &formulation.integers {
            domain.tighten(column, (x[column].round() + 0.0).into(), Reason::Branching).ok()?;
        }
        self.tools.propagator.run(rules, &mut domain).ok()?;
        let sides = domain.bounds().iter().zip(&formulation.bounds);
        Some(sides.map(|(&new, &old)| if new.lower == new.upper { new } else { old }).collect())
    }

    pub fn prunes(&self, bound: f64) -> bool {
        self.gap.is_closed(self.best_value, self.raised(bound))
    }

    /// Whether a point that the model refused would have pruned `bound`.
    pub fn only_rounding_keeps(&self, bound: f64) -> bool {
        self.refused_value.is_finite() && self.gap.is_closed(self.refused_value, bound)
    }

    /// How far `bound` is from pruning. Without a point, its own size stands in.
    pub fn shortfall(&self, bound: f64) -> f64 {
        let gap = self.domain.cutoff - bound;
        if gap.is_finite() { gap.max(0.0) } else { bound.abs().clamp(1.0, f64::MAX) }
    }

    /// Follows the latest changes of the bounds, and the cutoff.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        if self.domain.cutoff.is_finite() {
            self.tools.propagator.wake_cutoff(&self.common.rules);
        }
        self.tools.propagator.run(&self.common.rules, &mut self.domain)
    }

    pub fn propagate_all(&mut self) -> Result<(), Conflict> {
        self.tools.propagator.wake_all(&self.common.rules);
        self.propagate()
    }

    /// Solves the relaxation, or stops once its bound is `enough`.
    pub fn solve(&mut self, enough: f64) -> Result<Solved, Halt> {
        let solved = self.tools.relaxation.solve(&self.domain, enough, u64::MAX, self.budget)?;
        self.domain.tell(Deduction::Objective(solved.bound));
        Ok(solved)
    }
}
