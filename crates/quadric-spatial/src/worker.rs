//! What one thread holds while it works on nodes, and the steps that all the others are made of.

use quadric_core::{Budget, Gap};
use quadric_local::interior::Interior;
use quadric_method::{Block, Halt, Point, Work};
use quadric_model::{Interval, Model};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::deduction::{Deduction, Witness};
use crate::domain::{Conflict, Domain};
use crate::formulation::Formulation;
use crate::propagate::{Propagator, Rules};
use crate::relax::{Relaxation, Solved};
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
}

/// Buffers that outlive a dive. No result depends on what they held before.
pub(crate) struct Tools<'a> {
    pub relaxation: Relaxation,
    /// For programs on the side.
    pub trial: Relaxation,
    propagator: Propagator,
    model: &'a Model,
    local: Option<Option<Interior<'a>>>,
}

impl<'a> Tools<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (relaxation, trial, propagator) = Default::default();
        Self { relaxation, trial, propagator, model, local: None }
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
        self.domain.cutoff =
            (1.0 - MARGIN) * self.gap.cutoff(self.best_value) + MARGIN * self.best_value;
    }

    pub fn prunes(&self, bound: f64) -> bool {
        self.gap.is_closed(self.best_value, bound)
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
