//! The search (Hager and Phan 2009, section 5): bound a cell, descend from its point, bisect it.

use std::sync::OnceLock;

use quadric_convex::{
    ConvexSet, GradientMethod, Projection, Quadratic, ball_approximation, projected_gradient,
};
use quadric_core::{Budget, Fault, Oracle, Progress};
use quadric_ellipsoid::Axis;
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_model::{Options, Solution, Status};
use quadric_region::{Findings, absolute_dot, rounding};
use quadric_tree::{Brancher, Expansion, Tree, Visit};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::leaf::{Cause, LowestLeaf};
use crate::node::Node;
use crate::problem::Objective;
use crate::{Bound, Cell, Error, Problem};

/// A cell this small, relative to the coordinates, is not split: `σR²` is lost in rounding.
const LEAST_RADIUS: f64 = 1e-8;
/// A bound counts as converged within this many times the objective's change across such a cell.
const CONVERGED: f64 = 10.0;
/// A descent starts this far from the cell's point, relative to its radius, to leave a saddle.
const NUDGE: f64 = 1e-2;
/// The residual at which a descent stops, relative to the enclosure's radius.
const DESCENT_TOLERANCE: f64 = 1e-8;
/// Steps for one descent. A cut-off descent is taken up again by later cells.
const DESCENT_STEPS: u64 = 300;
/// A user's function is trusted to this relative accuracy when σ is put to the test.
const ORACLE_ACCURACY: f64 = 1e-8;

/// A value and a point, in the terms of whoever posed the problem.
pub(crate) type Point = (f64, Vec<f64>);

/// Whoever posed the problem.
pub(crate) struct Client<'a> {
    /// Has the last word on a feasible point and its value.
    pub judge: &'a (dyn Fn(&[f64], f64) -> Option<Point> + Sync),
    /// Turns values into the client's sense.
    pub sign: f64,
    pub known: Option<Point>,
}

pub(crate) fn run(
    problem: &Problem,
    bound: &dyn Bound,
    client: Client,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, Error> {
    let search = Search {
        problem,
        bound,
        client: &client,
        radius: problem.enclosure.major_axis()?.radius,
        projection: Projection::new(problem.region.clone())?.with_budget(budget),
        seed: options.seed(),
        failure: OnceLock::new(),
        lowest_leaf: LowestLeaf::default(),
    };
    let mut tree = Tree::new(Node::root(problem.enclosure.clone()));
    if let Some((value, x)) = client.known.clone() {
        tree.offer(value, x);
    }
    let relay = |progress: &Progress| {
        let mut progress = *progress;
        progress.objective = progress.objective.map(|value| client.sign * value);
        progress.bound = progress.bound.map(|value| client.sign * value);
        options.observer().inspect(|observer| observer.observe(&progress));
    };
    let settings = quadric_tree::Options::default()
        .with_gap(options.gap())
        .with_threads(options.threads())
        .with_observer(&relay);
    let stop = quadric_tree::search(&search, &mut tree, &settings, budget).map(Status::from);
    if let Some(failure) = search.failure.into_inner() {
        return Err(failure);
    }
    // A point that rounding has left outside can pass the bound, which proves no finer gap.
    let finest = tree.best().map_or(f64::INFINITY, |(value, _)| value - problem.allowance);
    if finest < tree.bound() {
        search.lowest_leaf.note(finest, Cause::Rounding);
    }
    let mut findings = Findings::default();
    (findings.best, findings.bound) = (tree.best().cloned(), tree.bound().min(finest));
    let mut solution = findings.solution(stop, client.sign, options.gap());
    if matches!(solution.status, Status::Feasible | Status::Unknown) {
        solution.evidence = Some(search.lowest_leaf.evidence());
    }
    (solution.nodes, solution.elapsed) = (tree.nodes(), budget.elapsed());
    Ok(solution)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    bound: &'a dyn Bound,
    client: &'a Client<'a>,
    /// Of the enclosure.
    radius: f64,
    projection: Projection,
    seed: u64,
    /// Once this is set, the remaining nodes are dropped.
    failure: OnceLock<Error>,
    lowest_leaf: LowestLeaf,
}

impl Brancher for Search<'_> {
    type Node = Node;
    type Point = Vec<f64>;

    fn expand(&self, node: &Node, visit: &Visit) -> Expansion<Node, Vec<f64>> {
        let unknown = || Expansion::new(f64::NEG_INFINITY);
        if self.failure.get().is_some() {
            return unknown();
        }
        self.visit(node, visit).unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            unknown()
        })
    }

    fn size(&self, node: &Node) -> usize {
        node.bytes()
    }
}

impl Search<'_> {
    fn visit(&self, node: &Node, visit: &Visit) -> Result<Expansion<Node, Vec<f64>>, Error> {
        let Node { ellipsoid, cuts, start } = node;
        let cuts: &Vec<Quadratic> = &cuts.iter().map(|cut| Quadratic::clone(cut)).collect();
        let axis = ellipsoid.major_axis()?;
        let cutoff = visit.gap.cutoff(visit.best);
        let cell =
            Cell { ellipsoid, cuts, radius: axis.radius, start, cutoff, budget: visit.budget };
        let estimate = self.bound.estimate(self.problem, &cell)?;
        let expansion = Expansion::new(estimate.bound);
        if estimate.bound == f64::INFINITY {
            return Ok(expansion);
        }
        let mut point = estimate.point;
        self.problem.region.bounds().clone().project(&mut point)?;
        self.test_sigma(start, &point)?;
        let found = self.look_near(&point, axis.radius, visit)?;
        let best = found.as_ref().map_or(visit.best, |(value, _)| value.min(visit.best));
        let expansion = match visit.gap.is_closed(best, estimate.bound) {
            true => expansion,
            false => {
                let bound = visit.bound.max(estimate.bound);
                expansion.with_children(self.halves(node, &axis, &point, bound)?)
            }
        };
        Ok(found
            .into_iter()
            .fold(expansion, |expansion, (value, x)| expansion.with_point(value, x)))
    }

    /// The two halves. If the cell cannot be split there are none, and the cause is noted.
    fn halves(
        &self,
        node: &Node,
        axis: &Axis,
        point: &[f64],
        bound: f64,
    ) -> Result<Vec<Node>, Fault> {
        let least_radius = LEAST_RADIUS * (self.radius + norm(node.ellipsoid.centre()));
        let is_tiny = axis.radius <= least_radius;
        if !is_tiny && let Ok(halves) = node.bisect(&axis.direction, point) {
            return Ok(halves.into());
        }
        let cause = if self.has_converged(bound, point, least_radius)? {
            Cause::Rounding
        } else if is_tiny && bound.is_finite() {
            Cause::WeakBound
        } else {
            Cause::Breakdown
        };
        self.lowest_leaf.note(bound, cause);
        Ok(Vec::new())
    }

    /// Whether `bound` is as near the value at `point` as rounding and a cell of `radius` allow.
    fn has_converged(&self, bound: f64, point: &[f64], radius: f64) -> Result<bool, Fault> {
        let mut slope = vec![0.0; point.len()];
        let value = self.problem.objective().evaluate_finite(point, &mut slope)?;
        let change = radius * (norm(&slope) + self.problem.sigma * self.radius);
        let noise = self.problem.allowance + rounding(point.len()) * value.abs();
        Ok(value - bound <= CONVERGED * (change + noise))
    }

    /// The better of `point` and the end of a descent from it, of those that are feasible.
    fn look_near(&self, point: &[f64], radius: f64, visit: &Visit) -> Result<Option<Point>, Error> {
        let mut slope = vec![0.0; point.len()];
        let value = self.problem.objective().evaluate_finite(point, &mut slope)?;
        let here = if value < visit.best { self.judge(point)? } else { None };
        // Descents are dear, so those from points that promise nothing grow ever rarer.
        if value >= visit.best && !(visit.number + 1).is_power_of_two() {
            return Ok(here);
        }
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(visit.number);
        let nudge = NUDGE * radius / (point.len() as f64).sqrt();
        let start: Vec<f64> =
            point.iter().map(|x| x + nudge * rng.random_range(-1.0..1.0)).collect();
        let steepness = norm(&slope) + self.problem.sigma * self.radius;
        let there = match self.descend(&start, steepness, visit.budget)? {
            Some(end) => self.judge(&end)?,
            None => None,
        };
        Ok(here.into_iter().chain(there).min_by(|a, b| a.0.total_cmp(&b.0)))
    }

    /// NGPA, as in the paper. Where there is no projection, ball approximation serves instead.
    fn descend(
        &self,
        start: &[f64],
        steepness: f64,
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Error> {
        // Scaled so that the gradient is a length, and the tolerance means the same in any units.
        let factor = self.radius / steepness.max(f64::MIN_POSITIVE.sqrt());
        let objective = Scaled(self.problem, factor);
        let options =
            quadric_convex::Options::default().with_tolerance(DESCENT_TOLERANCE * self.radius);
        let budget = budget.with_steps(DESCENT_STEPS);
        let run = if self.problem.others.is_empty() {
            let set = &mut self.projection.clone();
            projected_gradient(GradientMethod::Ngpa, &objective, set, start, &options, &budget)
        } else {
            let constraints: Vec<_> = self.problem.constraints().collect();
            let set = &mut self.problem.region.bounds().clone();
            ball_approximation(&objective, &constraints, set, start, &options, &budget)
        };
        match run.map(|end| (end.status, end.x)) {
            Ok((quadric_convex::Status::Failed(fault), _))
            | Err(quadric_convex::Error::Oracle(fault)) => Err(fault.into()),
            Ok((_, end)) => Ok(Some(end)),
            Err(_) => Ok(None),
        }
    }

    fn judge(&self, x: &[f64]) -> Result<Option<Point>, Fault> {
        if !self.problem.admits(x, self.radius)? {
            return Ok(None);
        }
        let value = self.problem.objective().evaluate_finite(x, &mut vec![0.0; x.len()])?;
        Ok((self.client.judge)(x, value))
    }

    /// Fails if the objective falls further below its tangent at `from` than a user's σ allows.
    fn test_sigma(&self, from: &[f64], to: &[f64]) -> Result<(), Error> {
        let Objective::Oracle(objective) = self.problem.objective else { return Ok(()) };
        let mut step = from.to_vec();
        self.problem.region.bounds().clone().project(&mut step)?;
        let is_inside =
            |x| self.problem.enclosure.gauge(x).map(|gauge| gauge <= 1.0 + ORACLE_ACCURACY);
        if step != from || !is_inside(from)? || !is_inside(to)? {
            return Ok(());
        }
        let mut slope = vec![0.0; to.len()];
        let after = objective.evaluate_finite(to, &mut slope)?;
        let before = objective.evaluate_finite(from, &mut slope)?;
        step.copy_from_slice(to);
        add_scaled(&mut step, -1.0, from);
        let range = self.radius * (norm(&slope) + self.problem.sigma * self.radius);
        let noise =
            ORACLE_ACCURACY * (before.abs() + after.abs() + absolute_dot(&slope, from) + range);
        let needed = (before + dot(&slope, &step) - after - noise) / dot(&step, &step);
        if needed > self.problem.sigma { Err(Error::NotWeaklyConvex(needed)) } else { Ok(()) }
    }
}

/// The objective, times a factor.
struct Scaled<'a>(&'a Problem<'a>, f64);

impl Oracle for Scaled<'_> {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        let value = self.0.objective().evaluate(x, gradient)?;
        scale(gradient, self.1);
        Ok(self.1 * value)
    }
}
