//! The work on one node: rounds of descent and cuts, until it is pruned or they stop paying.

use std::sync::Arc;

use quadric_method::{Halt, Point, Work};
use quadric_tree::{Expansion, Visit};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::bound::Prover;
use crate::cut::add_best;
use crate::descent::Descent;
use crate::effort::Effort;
use crate::face::Face;
use crate::lagrangian::Lagrangian;
use crate::node::{Node, Relaxation};
use crate::points::{self, Finder};
use crate::program::Program;
use crate::separate::Separator;
use crate::{branch, rank};

/// A node is put off after this much work, so that turns and the time between saves stay short.
const MAX_WORK: Work = 100_000_000;
/// The new cuts of a round, for each spin; and the searches for a polygon.
const TRIANGLES: usize = 4;
const POLYGONS: usize = 2;
const PRODUCTS: usize = 3;
const POLYGON_STARTS: usize = 4;
/// Polygons wait for so many rounds of triangles, which are cheaper and gain more at first.
const TRIANGLE_ROUNDS: usize = 5;
/// The operations of keeping a cut in order.
const WORK_PER_CUT: Work = 100;
/// A proof that fails is tried again after so many more steps, up to so many times.
const POLISH_STEPS: usize = 20;
const MAX_POLISHES: usize = 3;
/// Where the relaxation is exact, only a higher penalty hastens the multipliers.
const PENALTY_GROWTH: f32 = 1.15;
const MAX_PENALTY: f32 = 5.0;
/// The share of the work for points: at the root, and below it with rows and without.
const ROOT_SEARCH_SHARE: f64 = 0.2;
const SEARCH_SHARES: [f64; 2] = [0.04, 0.08];
/// The bound of a node that stays open gives up at least this share of its distance to the target.
const OPEN_LOSS: f64 = 0.1;

pub(crate) struct Rounds<'a> {
    program: &'a Program,
    finder: &'a Finder<'a>,
    node: &'a Node,
    visit: &'a Visit<'a>,
    effort: Effort,
    lagrangian: Lagrangian<'a>,
    descent: Descent,
    separator: Separator,
    prover: Prover,
    rng: ChaCha8Rng,
    pub best: Option<Point>,
    /// No point of the node is as high, in the unit of the costs.
    ceiling: f64,
    /// The value of the relaxation after each round, as far as the descent has found it.
    estimates: Vec<f64>,
    search_work: Work,
}

impl<'a> Rounds<'a> {
    pub fn new(
        program: &'a Program,
        finder: &'a Finder,
        face: &'a Face,
        node: &'a Node,
        visit: &'a Visit,
    ) -> Self {
        let (mut rng, effort) = (ChaCha8Rng::seed_from_u64(finder.block.seed), Effort::on(face));
        rng.set_stream(visit.number ^ (node.estimates.len() as u64) << 40);
        let (vectors, multipliers) = node.start.carried_to(face, &mut rng);
        Self {
            program,
            finder,
            node,
            visit,
            lagrangian: Lagrangian::new(face, multipliers, effort.penalty),
            effort,
            descent: Descent::new(vectors),
            separator: Separator::new(face.order()),
            prover: Prover::new(face),
            rng,
            best: None,
            ceiling: 1.0 + face.costs.iter().map(|cost| cost.abs()).sum::<f64>(),
            estimates: node.estimates.clone(),
            search_work: 0,
        }
    }

    pub fn work(&self) -> Work {
        self.lagrangian.face.work
            + self.descent.work
            + self.separator.work
            + self.prover.work
            + self.search_work
    }

    pub fn run(&mut self) -> Result<Expansion<Node, Point>, Halt> {
        loop {
            self.descend()?;
            self.look_for_points()?;
            if let Some(bound) = self.try_pruning()? {
                return Ok(Expansion::new(self.program.lattice.raise(bound)));
            }
            let is_first = self.node.start.age == self.node.estimates.len();
            if self.effort.has_stalled(&self.estimates, self.target(), is_first) {
                return self.split();
            } else if self.work() >= MAX_WORK || self.visit.budget.check().is_err() {
                return self.put_off();
            }
            self.prepare_round()?;
        }
    }

    /// The rounds that this relaxation and its ancestors have had.
    fn age(&self) -> usize {
        self.node.start.age + self.estimates.len() - self.node.estimates.len()
    }

    fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(self.visit.best, |point| point.value)
    }

    /// The bound that would prune the node, in the unit of the costs.
    fn target(&self) -> f64 {
        let Program { lattice, error, unit, .. } = *self.program;
        let threshold = lattice.threshold(self.visit.gap.cutoff(self.best_value()));
        ((threshold + 2.0 * error - self.lagrangian.face.constant) / unit).min(self.ceiling)
    }

    /// A bound in the unit of the costs, as one on the objective.
    fn in_objective(&self, bound: f64) -> f64 {
        let Program { error, unit, .. } = *self.program;
        if bound >= self.ceiling {
            f64::INFINITY
        } else {
            self.lagrangian.face.constant + unit * bound - error
        }
    }

    /// The value of the relaxation, were the descent complete.
    fn estimate(&self) -> f64 {
        self.lagrangian.level()
            + self.descent.multipliers.iter().copied().map(f64::from).sum::<f64>()
    }

    fn descend(&mut self) -> Result<(), Halt> {
        let tolerance = Effort::tolerance(&self.estimates, self.target());
        let overhead = self.separator.round_work() / self.descent.step_work(&self.lagrangian);
        self.descent.restart(&mut self.lagrangian)?;
        self.descent.run(
            &mut self.lagrangian,
            self.effort.steps(&self.estimates, overhead as usize),
            tolerance,
        )?;
        self.estimates.push(self.estimate());
        Ok(())
    }

    fn look_for_points(&mut self) -> Result<(), Halt> {
        let is_root = self.node.ties.is_empty();
        let share = if is_root {
            ROOT_SEARCH_SHARE
        } else {
            SEARCH_SHARES[usize::from(self.program.has_rows())]
        };
        let allowed = ((share * self.work() as f64) as Work).saturating_sub(self.search_work);
        if allowed > 0 && self.estimates.len() > 1 {
            let start = points::round(
                self.program,
                self.lagrangian.face,
                &self.descent.vectors,
                &mut self.rng,
            )?;
            let best = self.best_value();
            let (point, work) = self.finder.search(&start, best, allowed, &mut self.rng);
            self.search_work += work + points::work(self.lagrangian.face);
            self.best = point.filter(|point| point.value < best).or(self.best.take());
        }
        Ok(())
    }

    /// A proof needs a far more accurate descent than an estimate does. That is made from the second
    /// round on whose estimate passes the target.
    fn try_pruning(&mut self) -> Result<Option<f64>, Halt> {
        let target = self.target();
        let is_ripe = matches!(self.estimates[..], [.., before, _] if before > target);
        for polish in 0..=if is_ripe { MAX_POLISHES } else { 0 } {
            if polish > 0 {
                self.descent.run(&mut self.lagrangian, 0..POLISH_STEPS, 0.0)?;
            }
            if self.estimate() <= target {
                break;
            }
            self.prover.load(&self.lagrangian, &self.descent)?;
            if self.prover.allows(self.prover.level - target) {
                return Ok(Some(self.in_objective(target)));
            }
        }
        Ok(None)
    }

    /// Updates the multipliers, the cuts, and in every other round the rank.
    fn prepare_round(&mut self) -> Result<(), Halt> {
        let has_failed = self.estimate() > self.target();
        let adapts = has_failed || self.estimates.len().is_multiple_of(2);
        if has_failed {
            self.lagrangian.penalty = (PENALTY_GROWTH * self.lagrangian.penalty).min(MAX_PENALTY);
        } else if adapts {
            self.prover.load(&self.lagrangian, &self.descent)?;
        }
        self.lagrangian.update();
        self.add_cuts()?;
        if adapts {
            let equations = &mut self.lagrangian.multipliers.equations;
            self.descent.work +=
                rank::adapt(&mut self.descent.vectors, equations, self.prover.slack.view())?;
        }
        Ok(())
    }

    fn add_cuts(&mut self) -> Result<(), Halt> {
        let (face, is_mature) = (self.lagrangian.face, self.age() > TRIANGLE_ROUNDS);
        let (order, separator, multipliers) =
            (face.order(), &mut self.separator, &mut self.lagrangian.multipliers);
        separator.load(&self.descent.vectors)?;
        let [squares, bounds] = separator.products(face);
        add_best(&mut multipliers.products, squares, usize::MAX);
        add_best(&mut multipliers.products, bounds, PRODUCTS * order);
        if is_mature {
            let polygons =
                separator.polygons(&multipliers.cliques, POLYGON_STARTS * order, &mut self.rng);
            add_best(&mut multipliers.cliques, polygons, POLYGONS * order);
        }
        add_best(&mut multipliers.cliques, separator.triangles(), TRIANGLES * order);
        separator.work +=
            WORK_PER_CUT * (multipliers.cliques.len() + multipliers.products.len()) as Work;
        Ok(())
    }

    /// The bound of the last round, and its relaxation for other nodes to start from.
    fn conclude(&mut self) -> Result<(f64, Arc<Relaxation>), Halt> {
        self.prover.load(&self.lagrangian, &self.descent)?;
        let distance =
            (self.target() - self.prover.level).abs().min(self.lagrangian.face.order() as f64);
        let bound = self.prover.bound(OPEN_LOSS * distance);
        self.lagrangian.update();
        let relaxation = Relaxation {
            sources: self.lagrangian.face.sources.clone(),
            vectors: self.descent.vectors.clone(),
            multipliers: self.lagrangian.multipliers.clone(),
            age: self.age(),
        };
        Ok((self.in_objective(bound), Arc::new(relaxation)))
    }

    fn put_off(&mut self) -> Result<Expansion<Node, Point>, Halt> {
        let (bound, start) = self.conclude()?;
        let node = Node { ties: self.node.ties.clone(), start, estimates: self.estimates.clone() };
        Ok(Expansion::new(bound).with_children([node]).with_nodes(0))
    }

    fn split(&mut self) -> Result<Expansion<Node, Point>, Halt> {
        let pair = branch::choose(&self.descent, self.program.has_rows());
        let [hub, other] = pair.map(|spin| spin.through(&self.lagrangian.face.sources));
        let (bound, start) = self.conclude()?;
        let child = |other| {
            let ties = self.node.ties.iter().copied().chain([[hub, other]]).collect();
            Node { ties, start: start.clone(), estimates: Vec::new() }
        };
        Ok(Expansion::new(bound).with_children([child(-other), child(other)]))
    }
}
