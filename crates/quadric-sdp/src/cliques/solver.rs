//! An infeasible primal-dual interior method, with the predictor and corrector of Mehrotra (1992).

use quadric_core::Budget;
use quadric_linop::vector::dot;
use quadric_model::Interval;

use super::analysis::Analysis;
use super::bound::{Bounder, Multipliers};
use super::newton::{Iterate, Newton};
use super::program::{Affine, Program};

/// Most runs take a third of these.
const MAX_ITERATIONS: usize = 100;
/// A run ends after so many steps in a row that are shorter than this.
const MAX_SHORT_STEPS: usize = 4;
const SHORT_STEP: f64 = 0.02;
/// Once the gap is this far below the tolerance, only rounding holds the bound down.
const EXHAUSTED: f64 = 1e-2;
/// The bound is computed once the gap is within this many tolerances.
const NEAR: f64 = 1e3;
/// A step goes between these shares of the way to the boundary, the further the better its prediction.
const WARY_FRACTION: f64 = 0.9;
const BOLD_FRACTION: f64 = 0.98;
/// More solves with one factor seldom help.
const REFINEMENTS: usize = 3;
/// The error of a step may be worth this share of the gap.
const STEP_ERROR: f64 = 0.01;
/// An iterate with this share of its first residuals counts as feasible.
const FEASIBLE: f64 = 1e-7;
/// The search for the centre ends after so many iterations, or so many from feasible points.
const MAX_CENTRING: usize = 40;
const FEASIBLE_CENTRING: usize = 2;
/// Until it is feasible, it keeps this share of the gap at each step, to stay well inside.
const CENTRING_SHARE: f64 = 0.3;
/// The products that a probe starts from, as a share of the range. There are thousands of them.
const PROBE_BARRIER: f64 = 1e-3;

/// When a run may end.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The bound is to be within the greater of these of the minimum.
    pub absolute: f64,
    pub relative: f64,
    /// A bound this high is enough.
    pub cutoff: f64,
    /// A bound below this is of no use.
    pub floor: f64,
}

impl Goal {
    /// To within a share of the minimum, or that much in all.
    pub fn within(tolerance: f64) -> Self {
        let (cutoff, floor) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { absolute: tolerance, relative: tolerance, cutoff, floor }
    }
}

/// Minimises any number of objectives over one program. No run depends on those before it, but
/// for the centre.
#[derive(Clone)]
pub struct Solver<'a> {
    program: &'a Program,
    newton: Newton<'a>,
    bounder: Bounder<'a>,
    at: Iterate,
    step: Iterate,
    /// The share of the first primal residuals that is left.
    infeasibility: f64,
    /// A feasible iterate whose products are about 1.
    centre: Option<Iterate>,
    /// Those of all runs.
    pub iterations: u64,
}

impl<'a> Solver<'a> {
    /// `None` if the program does not fit the analysis.
    pub fn new(program: &'a Program, analysis: &'a Analysis) -> Option<Self> {
        let bounder = Bounder::new(program);
        let reach = |(bounds, &size): (&Interval, &f64)| {
            let reach = size.min(0.5 * (bounds.upper - bounds.lower));
            if reach.is_finite() { reach } else { middle(bounds).abs().max(1.0) }
        };
        let reach = program.bounds.iter().zip(bounder.sizes()).map(reach).collect();
        let newton = Newton::new(program, analysis, reach)?;
        let (at, step, centre) = Default::default();
        Some(Self { program, newton, bounder, at, step, infeasibility: 1.0, centre, iterations: 0 })
    }

    /// The columns at the end of the last run.
    pub fn point(&self) -> &[f64] {
        &self.at.y
    }

    /// The multipliers at the end of the last run.
    pub fn multipliers(&self) -> Multipliers<'_> {
        multipliers(self.program, &self.at)
    }

    /// A lower bound on the objective, however the run ends. It is infinite if there is no point.
    pub fn minimise(&mut self, objective: &Affine, goal: Goal, budget: &Budget) -> f64 {
        let swing: f64 = objective.terms.iter().map(|&(k, a)| a.abs() * self.newton.reach[k]).sum();
        self.start(if swing > 0.0 { swing } else { 1.0 });
        self.iterate(objective, goal, budget)
    }

    /// The same from the centre, if one has been found, for an objective that varies by about `range`.
    pub fn probe(&mut self, objective: &Affine, range: f64, goal: Goal, budget: &Budget) -> f64 {
        let Some(centre) = &self.centre else { return self.minimise(objective, goal, budget) };
        (self.at, self.infeasibility) = (centre.clone(), 0.0);
        let barrier = PROBE_BARRIER * range;
        self.at.dual_mut().flatten().for_each(|multiplier| *multiplier *= barrier);
        self.iterate(objective, goal, budget)
    }

    /// Seeks the analytic centre, from which a probe takes half the iterations. False if it
    /// proves that there is no point.
    pub fn find_centre(&mut self, budget: &Budget) -> bool {
        let (nothing, mut feasible) = (Affine::default(), 0);
        self.start(1.0);
        for _ in 0..MAX_CENTRING {
            if budget.check().is_err() || self.newton.linearise(&nothing, &self.at).is_none() {
                break;
            }
            if self.bound(&nothing) > 0.0 {
                return false;
            }
            let gap = self.at.gap();
            if feasible == FEASIBLE_CENTRING {
                let scale = self.newton.degree() / gap;
                self.at.dual_mut().flatten().for_each(|multiplier| *multiplier *= scale);
                self.centre = Some(self.at.clone());
                break;
            }
            feasible += usize::from(self.infeasibility <= FEASIBLE);
            self.advance(gap, if feasible > 0 { 1.0 } else { CENTRING_SHARE });
        }
        true
    }

    fn start(&mut self, barrier: f64) {
        let mut y: Vec<f64> = self.program.bounds.iter().map(middle).collect();
        for entry in self.program.blocks.iter().flat_map(|block| &block.entries) {
            for column in entry.imaginary.into_iter().chain([entry.real]) {
                let upper = self.program.bounds[column].upper;
                y[column] = if entry.i == entry.j { y[column].max(0.5 * upper) } else { 0.0 };
            }
        }
        self.at = self.newton.start(y, barrier);
        (self.step, self.infeasibility) = (self.at.clone(), 1.0);
    }

    fn iterate(&mut self, objective: &Affine, goal: Goal, budget: &Budget) -> f64 {
        let ceiling = self.bounder.ceiling(objective);
        let (mut bound, mut short_steps) = (f64::NEG_INFINITY, 0);
        for _ in 0..MAX_ITERATIONS {
            let Some(worth) = self.newton.linearise(objective, &self.at) else { break };
            let (value, gap) = (objective.value(&self.at.y), self.at.gap());
            let tolerance = goal.absolute.max(goal.relative * value.abs());
            if gap <= NEAR * tolerance || value + worth - gap >= goal.cutoff.min(ceiling) {
                bound = bound.max(self.bound(objective));
            }
            let is_reached =
                bound >= goal.cutoff || bound > ceiling || value + worth - bound <= tolerance;
            let is_useless = self.infeasibility <= FEASIBLE && value < goal.floor;
            if is_reached || is_useless || gap <= EXHAUSTED * tolerance {
                break;
            }
            short_steps = if self.advance(gap, 0.0) < SHORT_STEP { short_steps + 1 } else { 0 };
            if short_steps == MAX_SHORT_STEPS || budget.check().is_err() {
                break;
            }
        }
        bound = bound.max(self.bound(objective));
        if bound > ceiling { f64::INFINITY } else { bound }
    }

    /// Takes a step that aims to keep at least `least_share` of the gap. Returns its length.
    fn advance(&mut self, gap: f64, least_share: f64) -> f64 {
        let Self { newton, at, step, .. } = self;
        let barrier = gap / newton.degree();
        newton.factorise(at, barrier);

        step.primal_mut().for_each(|part| part.fill(0.0));
        step.dual_mut().for_each(|part| part.fill(0.0));
        let (mut share, mut trust) = (least_share, 1.0);
        if least_share < 1.0 {
            newton.direction(at, 0.0, step, (0, 0.0));
            let predicted = newton.room(at, step, 1.0);
            trust = predicted[0].min(predicted[1]);
            // A short prediction asks for more centring (Toh, Todd and Tütüncü 1999).
            let power = (3.0 * trust * trust).max(2.0);
            share = (gap_after(at, step, predicted) / gap).powf(power).min(1.0).max(least_share);
        }
        newton.direction(at, share * barrier, step, (REFINEMENTS, STEP_ERROR * gap));

        let fraction = WARY_FRACTION + trust * (BOLD_FRACTION - WARY_FRACTION);
        let [primal, dual] = newton.room(at, step, fraction.recip()).map(|room| fraction * room);
        at.primal_mut().zip(step.primal_mut()).for_each(|(at, step)| add(at, primal, step));
        at.dual_mut().zip(step.dual_mut()).for_each(|(at, step)| add(at, dual, step));
        self.infeasibility *= 1.0 - primal;
        self.iterations += 1;
        primal.max(dual)
    }

    fn bound(&mut self, objective: &Affine) -> f64 {
        self.bounder.bound(objective, multipliers(self.program, &self.at))
    }
}

fn multipliers<'a>(program: &Program, at: &'a Iterate) -> Multipliers<'a> {
    let [orthant, cones, blocks] = at.pairs.each_ref().map(|pair| &pair.dual[..]);
    let rows = &orthant[orthant.len().saturating_sub(program.rows.len())..];
    Multipliers { equalities: &at.prices, rows, cones, blocks }
}

/// The middle, or else the point that is nearest to zero.
fn middle(bounds: &Interval) -> f64 {
    let middle = 0.5 * (bounds.lower + bounds.upper);
    if middle.is_finite() { middle } else { bounds.lower.max(0.0).min(bounds.upper) }
}

fn add(sum: &mut [f64], factor: f64, terms: &[f64]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

fn gap_after(at: &Iterate, step: &Iterate, [primal, dual]: [f64; 2]) -> f64 {
    let changes = at.pairs.iter().zip(&step.pairs).map(|(at, step)| {
        let with_slack = dot(&step.slack, &at.dual) + dual * dot(&step.slack, &step.dual);
        primal * with_slack + dual * dot(&at.slack, &step.dual)
    });
    (at.gap() + changes.sum::<f64>()).max(0.0)
}
