//! The work on one node: relax, descend, cut, and branch when cutting no longer pays.

use quadric_core::{Observer, Progress};
use quadric_sdp::{Options, Solution, Status, tune};
use quadric_tree::{Expansion, Visit};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::branch::Splitter;
use super::node::{Forms, Node};
use super::separate::separate;
use super::spread::Spread;
use crate::halt::Halt;
use crate::points::{Finder, Point};
use crate::presolve::{Enclosed, Simplified};

const MAX_ROUNDS: usize = 50;
/// A node is given up after this many branchings in a row that did not raise its bound.
const MAX_STALLS: usize = 24;

pub(crate) struct Brancher<'a> {
    problem: &'a Simplified<'a>,
    enclosed: &'a Enclosed,
    seed: u64,
    /// Hears of the root's rounds, which can take long.
    observer: &'a dyn Observer,
}

impl<'a> Brancher<'a> {
    pub fn new(
        problem: &'a Simplified,
        enclosed: &'a Enclosed,
        seed: u64,
        observer: &'a dyn Observer,
    ) -> Self {
        Self { problem, enclosed, seed, observer }
    }

    pub fn root(&self) -> Node {
        Node::root(self.enclosed)
    }
}

impl quadric_tree::Brancher for Brancher<'_> {
    type Node = Node;
    type Point = Point;

    fn expand(&self, node: Node, visit: &Visit) -> Expansion<Node, Point> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(visit.number + 1);
        let mut work = Work {
            brancher: self,
            visit,
            forms: node.forms(self.enclosed),
            node,
            finder: Finder::new(self.problem, &self.enclosed.reduced, visit.best),
            rng,
            bound: visit.bound,
        };
        // After a breakdown the node stays a leaf, whose bound so far keeps the gap open.
        let children = work.run().unwrap_or_default();
        let expansion = Expansion::new(work.bound).with_children(children);
        match work.finder.best {
            Some(point) => expansion.with_point(point.value, point),
            None => expansion,
        }
    }
}

struct Work<'a> {
    brancher: &'a Brancher<'a>,
    visit: &'a Visit<'a>,
    node: Node,
    forms: Forms,
    finder: Finder<'a>,
    rng: ChaCha8Rng,
    bound: f64,
}

impl Work<'_> {
    /// Raises the bound, and returns the children.
    fn run(&mut self) -> Result<Vec<Node>, Halt> {
        let enclosed = self.brancher.enclosed;
        let is_root = self.visit.number == 0;
        if let Some((moments, _)) = &self.node.last {
            let cuts = separate(enclosed, &self.forms, moments, &self.node.cuts)?;
            self.node.add_cuts(cuts);
        }
        let mut previous = f64::NEG_INFINITY;
        for round in 0.. {
            let solution = self.relax()?;
            if self.is_pruned() {
                break;
            }
            if let Status::Stopped(_) = solution.status {
                return Ok(vec![self.node.clone()]);
            }
            let spread = Spread::about_mean(&solution.moments)?;
            if is_root || round == 0 {
                self.descend(
                    &spread,
                    if is_root { tune("RS", 3.0) } else { tune("NS", 1.0) } as usize,
                );
            }
            if is_root {
                self.report();
            }
            if self.is_pruned() {
                break;
            }
            self.node.learn(&solution);
            let reached = enclosed.reduced.model_bound(solution.bound);
            let shortfall = (self.cutoff() - reached).min(enclosed.reduced.unit);
            let pays = reached - previous
                > if is_root { tune("RT", 0.05) } else { tune("NT", 0.2) } * shortfall;
            previous = reached;
            let cuts = if pays && round < MAX_ROUNDS {
                separate(enclosed, &self.forms, &solution.moments, &self.node.cuts)?
            } else {
                Vec::new()
            };
            if cuts.is_empty() {
                self.node.stalls = if self.bound - self.visit.bound > 1e-3 * shortfall {
                    0
                } else {
                    self.node.stalls + 1
                };
                if self.node.stalls > MAX_STALLS {
                    break;
                }
                return Splitter {
                    enclosed,
                    node: &self.node,
                    forms: &self.forms,
                    solution: &solution,
                    spread: &spread,
                }
                .split();
            }
            self.node.add_cuts(cuts);
        }
        Ok(Vec::new())
    }

    fn relax(&mut self) -> Result<Solution, Halt> {
        let reduced = &self.brancher.enclosed.reduced;
        let relaxation = self.node.relaxation(self.brancher.enclosed, &self.forms)?;
        let mut options = Options::default().with_tolerance(1e-4);
        if self.cutoff().is_finite() {
            let gap = (self.finder.best_value - self.cutoff()) / reduced.unit;
            options = options
                .with_cutoff(reduced.program_bound(self.cutoff()))
                .with_tolerance((0.02 * gap).min(1e-4))
                .with_shortfall_share(tune("SHORT", 0.05));
        }
        if let Some((moments, multipliers)) =
            self.node.last.as_ref().filter(|_| tune("WARM", 0.05) < 1.0)
        {
            options = options.with_start(moments, multipliers);
        }
        let solution = quadric_sdp::solve(&relaxation, &options, self.visit.budget)?;
        self.bound = self.bound.max(reduced.model_bound(solution.bound));
        if tune("LOG", 0.0) > 0.5 {
            eprintln!(
                "node {} depth {} cuts {} it {} {:?} bound {} best {} t {:.3}",
                self.visit.number,
                self.node.branches.len(),
                self.node.cuts.len(),
                solution.iterations,
                solution.status,
                reduced.model_bound(solution.bound),
                self.finder.best_value,
                self.visit.budget.elapsed().as_secs_f64()
            );
        }
        Ok(solution)
    }

    fn descend(&mut self, spread: &Spread, samples: usize) {
        self.finder.set_penalty(tune("PEN", 1e4));
        self.finder.descend(&spread.mean[1..], self.visit.budget);
        self.finder.set_penalty(tune("PEN2", 30.0));
        for _ in 0..samples {
            if self.is_pruned() {
                return;
            }
            self.finder.descend(&spread.sample(&mut self.rng), self.visit.budget);
        }
    }

    fn cutoff(&self) -> f64 {
        self.visit.gap.cutoff(self.finder.best_value)
    }

    fn is_pruned(&self) -> bool {
        self.bound >= self.cutoff()
    }

    fn report(&self) {
        let mut progress = Progress::default();
        (progress.objective, progress.bound, progress.open) =
            (Some(self.finder.best_value), Some(self.bound), 1);
        self.brancher.observer.observe(&progress);
    }
}
