//! What comes before the tree: an enclosure, the first descents, and the bounds that they give.

use std::borrow::Cow;

use quadric_local::descent::{Solution, Status};
use quadric_method::{Account, Block, Cause, Halt, Knowledge, Outcome, Turn};
use quadric_model::{Constraint, Interval, Model, ModelBuilder};
use quadric_presolve::propagate::width;
use quadric_proof::Step;
use quadric_region::enclosure::{Effort, Enclosed, Enclosure, Reduced, enclose};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::cost::Size;
use crate::open::{find_ray, lagrangian_bound, proves_empty};
use crate::points::{Finder, normal};
use crate::search::stationary_bound;
use crate::secant;

/// The relaxation resolves about this many parts of the objective's range. A finer gap calls for
/// a smaller region.
const RESOLUTION: f64 = 1e7;
/// How often the region may be shrunk around the points better than the best.
const MAX_SHRINKINGS: usize = 3;
/// Shrinking goes on only while it cuts the objective's range to this share.
const WORTHWHILE_SHRINKING: f64 = 0.1;
/// The level that shrinking keeps lies this many gaps above the best, to leave an interior.
const HEADROOM: f64 = 100.0;
/// Descents from random points when there is no relaxation to guide them.
const BLIND_STARTS: usize = 8;
/// The first of them starts near the centre, and each of the others twice as far out.
const FIRST_DEVIATION: f64 = 0.1;

pub(crate) enum Prepared {
    /// The region that is left to search.
    Enclosed(Box<Enclosed>),
    Done(Outcome),
}

pub(crate) struct Preparation<'a> {
    block: Block<'a>,
    turn: &'a Turn<'a>,
    known: &'a mut Knowledge,
    account: &'a mut Account,
    rng: ChaCha8Rng,
    /// Whether the bounds that other methods have found may be used. Neither a certificate nor the
    /// regions of an earlier run can rest on them.
    may_narrow: bool,
}

impl<'a> Preparation<'a> {
    pub fn new(
        block: Block<'a>,
        turn: &'a Turn,
        known: &'a mut Knowledge,
        account: &'a mut Account,
        is_fresh: bool,
    ) -> Self {
        let (rng, may_narrow) =
            (ChaCha8Rng::seed_from_u64(block.seed), is_fresh && !block.proof.is_recording());
        Self { block, turn, known, account, rng, may_narrow }
    }

    pub fn run(mut self) -> Result<Prepared, Halt> {
        self.turn.budget.check()?;
        let enclosure = self.examine(None, Effort::Quick)?;
        match self.shrink(enclosure)? {
            _ if self.is_proved() => {}
            Enclosure::Enclosed(enclosed) => {
                self.try_secants(&enclosed)?;
                if !self.is_proved() {
                    return Ok(Prepared::Enclosed(Box::new(enclosed)));
                }
            }
            Enclosure::Open(..) if self.known.is_settled(self.turn.gap) => {}
            Enclosure::Open(reduced, missing) => {
                return self.look_for_ray(&reduced, missing).map(Prepared::Done);
            }
        }
        Ok(Prepared::Done(Outcome::Ended(None)))
    }

    fn is_proved(&self) -> bool {
        self.known.is_proved(self.turn.gap)
    }

    fn raise(&mut self, bound: f64) {
        self.account.bound = self.account.bound.max(bound);
        self.known.raise(bound);
    }

    fn take(&mut self, finder: &mut Finder) {
        self.known.offer(finder.best.take());
        self.account.work += std::mem::take(&mut finder.work);
    }

    fn try_secants(&mut self, enclosed: &Enclosed) -> Result<(), Halt> {
        let Self { block, turn, .. } = *self;
        let mut finder = Finder::new(block.problem, &enclosed.reduced, self.known.best_value());
        let bound = secant::search(
            block.model(),
            enclosed,
            &mut finder,
            turn.gap,
            turn.budget,
            block.proof,
        );
        self.take(&mut finder);
        bound?.inspect(|&bound| self.raise(bound));
        Ok(())
    }

    fn look_for_ray(
        &mut self,
        reduced: &Reduced,
        missing: Vec<Constraint>,
    ) -> Result<Outcome, Halt> {
        let (problem, best) = (self.block.problem, self.known.best());
        match find_ray(problem, reduced, best, &mut self.rng, self.turn.budget) {
            Ok(Some((point, ray))) => {
                self.known.start_ray(point);
                Ok(Outcome::Unbounded(ray))
            }
            Ok(None) | Err(Halt::Breakdown) => {
                Ok(Outcome::Ended(Some(Cause::MissingBounds(missing))))
            }
            Err(halt) => Err(halt),
        }
    }

    /// Shrinks a region that is open, or too large for the gap, to the points near the best.
    fn shrink(&mut self, mut enclosure: Enclosure) -> Result<Enclosure, Halt> {
        let mut last_unit = f64::INFINITY;
        for _ in 0..MAX_SHRINKINGS {
            let unit = match &enclosure {
                Enclosure::Enclosed(enclosed) if self.is_resolvable(enclosed) => break,
                Enclosure::Enclosed(enclosed) => enclosed.reduced.unit,
                Enclosure::Open(..) if self.known.best().is_none() => break,
                Enclosure::Open(..) => f64::MAX,
            };
            if self.is_proved() || unit >= WORTHWHILE_SHRINKING * last_unit {
                break;
            }
            last_unit = unit;
            let headroom = HEADROOM * self.known.tolerance(self.turn.gap);
            let ceiling = self.known.best().map(|best| best.value + headroom);
            match self.examine(ceiling, Effort::Thorough) {
                Ok(smaller @ Enclosure::Enclosed(_)) => enclosure = smaller,
                Ok(Enclosure::Open(..)) | Err(Halt::Breakdown) => break,
                Err(halt) => return Err(halt),
            }
        }
        Ok(enclosure)
    }

    /// Encloses the points that are no higher than `ceiling`, descends, and takes whatever bound the
    /// multipliers give. That settles convex models, and most with one row.
    fn examine(&mut self, ceiling: Option<f64>, effort: Effort) -> Result<Enclosure, Halt> {
        let (Block { number, proof, .. }, budget) = (self.block, self.turn.budget);
        proof.step(|| Step::Open { block: number, ceiling });
        let (enclosure, floor) = enclose(&*self.model_below(ceiling)?, effort, budget, proof)?;
        self.account.work += Size::of(self.block.model()).enclosure(effort == Effort::Thorough);
        self.raise(floor);
        match &enclosure {
            Enclosure::Enclosed(enclosed) => {
                self.descend(&enclosed.reduced, 1, |this, local| {
                    if let Ok(bound) = stationary_bound(enclosed, local, proof) {
                        this.raise(bound);
                    }
                })?
            }
            Enclosure::Open(reduced, _) => {
                self.descend(reduced, BLIND_STARTS, |this, local| {
                    if let Ok(bound) = lagrangian_bound(&reduced.program, local) {
                        this.known.raise_unrecorded(reduced.model_bound(bound));
                    }
                })?;
                let is_contradictory = reduced.contradiction.is_some();
                if self.known.best().is_none()
                    && (is_contradictory || proves_empty(&reduced.program, budget)?)
                {
                    self.known.raise_unrecorded(f64::INFINITY);
                }
            }
        }
        Ok(enclosure)
    }

    fn model_below(&self, ceiling: Option<f64>) -> Result<Cow<'a, Model>, Halt> {
        let mut model = Cow::Borrowed(self.block.model());
        if let Some(bounds) = self.narrower_bounds().filter(|_| self.may_narrow) {
            let mut narrowed = Model::builder();
            model
                .names()
                .iter()
                .zip(bounds)
                .for_each(|(name, bounds)| _ = narrowed.variable(name, bounds));
            model
                .rows()
                .iter()
                .for_each(|row| _ = narrowed.row("", row.function().clone(), row.range()));
            narrowed.minimise(model.objective().clone());
            model = Cow::Owned(narrowed.build()?);
        }
        if let Some(ceiling) = ceiling {
            let mut narrowed = ModelBuilder::from(model.into_owned());
            narrowed.row("", self.block.model().objective().clone(), ..=ceiling);
            model = Cow::Owned(narrowed.build()?);
        }
        Ok(model)
    }

    /// The known bounds, where they are far narrower than the model's. A variable that is in no row
    /// keeps its own, since a node may hold it at one of them.
    fn narrower_bounds(&self) -> Option<Vec<Interval>> {
        let model = self.block.model();
        let mut bounds = model.bounds().to_vec();
        for i in model.rows().iter().flat_map(|row| row.function().variables()) {
            let known = self.known.bounds()[i];
            if width(known) < WORTHWHILE_SHRINKING * width(model.bounds()[i]) {
                bounds[i] = known;
            }
        }
        (bounds != model.bounds()).then_some(bounds)
    }

    /// `raise` is shown each stationary point, to raise the bound by.
    fn descend(
        &mut self,
        reduced: &Reduced,
        starts: usize,
        raise: impl Fn(&mut Self, &Solution),
    ) -> Result<(), Halt> {
        let mut finder = Finder::new(self.block.problem, reduced, self.known.best_value());
        for start in 0..starts {
            let deviation = FIRST_DEVIATION * 2_f64.powi(start as i32);
            let z = normal(&mut self.rng, reduced.frame.dimension(), deviation);
            let local = finder.descend(&z, self.turn.budget);
            self.take(&mut finder);
            self.turn.budget.check()?;
            if let Some(local) = local.filter(|local| local.status == Status::Stationary) {
                raise(self, &local);
            }
            (self.turn.report)(&self.known.progress());
            if self.is_proved() {
                break;
            }
        }
        Ok(())
    }

    fn is_resolvable(&self, enclosed: &Enclosed) -> bool {
        let range = enclosed.reduced.unit * enclosed.trace_bound.sqrt();
        self.known.best().is_some() && range <= RESOLUTION * self.known.tolerance(self.turn.gap)
    }
}
