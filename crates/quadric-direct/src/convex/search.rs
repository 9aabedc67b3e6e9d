//! Solves, checks what the solver claims, and solves again more carefully if that falls short.

use quadric_local::interior::{Interior, Options};
use quadric_method::{
    Account, Block, Cause, Frontier, Halt, Knowledge, Outcome, Point, Search, Turn,
};
use quadric_presolve::propagate::missing_bounds;
use quadric_presolve::ray::{confirm, thinned};

use super::dual::Dual;
use super::exact::power_of_two;
use super::polish::feasible_near;
use super::program::Program;
use super::scale::{Scaled, natural_units};
use super::solver::{Accuracy, Answer, Claim, solve};
use super::{ray, repair};

/// Enough for the gap, with room for the repair of the multipliers.
const QUICK: Pass = Pass { units: Units::Natural, gap_share: 1e-2, residual: 1e-7 };
/// A few more iterations, which a small model can spare, give a point with clean digits.
const SHARP: Pass = Pass { units: Units::Natural, gap_share: 1e-6, residual: 1e-10 };
const MAX_SHARP_VARIABLES: usize = 200;
const RETRIES: [Pass; 2] = [
    Pass { units: Units::Grown, gap_share: 1e-3, residual: 1e-11 },
    Pass { units: Units::Given, gap_share: 1e-3, residual: 1e-11 },
];
/// Far limits come back in at most this many batches, of which the last has them all.
const MAX_RECALLS: usize = 2;
/// The local method starts near the optimum, and should neither leave it nor take long.
const LOCAL_BARRIER: f64 = 1e-4;
const LOCAL_ITERATIONS: u64 = 100;
/// Thinning a ray checks the whole model once for each variable.
const MAX_THINNED: usize = 200;

/// How to solve.
#[derive(Clone, Copy)]
struct Pass {
    units: Units,
    /// The share of the gap that the solver may leave.
    gap_share: f64,
    residual: f64,
}

#[derive(Clone, Copy)]
enum Units {
    /// From the coefficients.
    Natural,
    /// The same, but no less than the size of the last point.
    Grown,
    /// The model's own.
    Given,
}

pub(super) struct ConeSearch<'a> {
    block: Block<'a>,
    account: Account,
    /// The best point, or else the last that the solver took for an optimum.
    last: Option<Vec<f64>>,
}

impl Search for ConeSearch<'_> {
    fn advance(&mut self, turn: &Turn, known: &mut Knowledge) -> Result<Outcome, Halt> {
        turn.budget.check()?;
        let program = Program::new(self.block.model(), turn.budget);
        turn.budget.check()?;
        let Some(mut program) = program else { return Ok(Outcome::Ended(None)) };
        let first = if program.size() <= MAX_SHARP_VARIABLES { SHARP } else { QUICK };
        for pass in [first].into_iter().chain(RETRIES) {
            let (scaled, answer) = self.solve_with_recalls(&mut program, pass, turn)?;
            match answer.claim {
                Claim::Optimum => self.check_optimum(&scaled, &answer, turn, known),
                Claim::Infeasible => check_infeasible(&scaled.program, &answer, turn, known)?,
                Claim::Unbounded => {
                    if let Some(outcome) = self.check_ray(&scaled, &answer, pass, turn, known)? {
                        return Ok(outcome);
                    }
                }
            }
            if known.is_settled(turn.gap) {
                return Ok(Outcome::Ended(None));
            }
            turn.budget.check()?;
            known.best().inspect(|best| program.set_aside(&best.x));
        }
        Ok(Outcome::Ended(self.cause(turn, known)?))
    }

    fn open_regions(&self) -> Option<Frontier> {
        None
    }

    fn account(&self) -> Account {
        self.account
    }
}

impl<'a> ConeSearch<'a> {
    pub fn new(block: Block<'a>) -> Self {
        Self { block, account: Account::default(), last: None }
    }

    /// Solves without the far limits, and again with those that turn out to matter.
    fn solve_with_recalls(
        &mut self,
        program: &mut Program,
        pass: Pass,
        turn: &Turn,
    ) -> Result<(Scaled, Answer), Halt> {
        let mut solved = self.solve(program, pass, turn)?;
        for batch in 1..=MAX_RECALLS {
            let (claim, x) = (solved.1.claim, solved.0.unscaled(&solved.1.x));
            let matters = program.recall(|form| match claim {
                Claim::Optimum => form.value(&x) < 0.0,
                Claim::Infeasible => false,
                Claim::Unbounded => form.rate(&x) < 0.0,
            });
            if !matters {
                break;
            }
            program.recall(|_| batch == MAX_RECALLS);
            solved = self.solve(program, pass, turn)?;
        }
        Ok(solved)
    }

    fn solve(
        &mut self,
        program: &Program,
        Pass { units, gap_share, residual }: Pass,
        turn: &Turn,
    ) -> Result<(Scaled, Answer), Halt> {
        let units = match (units, &self.last) {
            (Units::Given, _) => vec![1.0; program.size()],
            (Units::Grown, Some(x)) => grown(natural_units(program), x),
            _ => natural_units(program),
        };
        let scaled = Scaled::new(program, units, self.last.as_deref());
        let gap = turn.gap.with_relative(gap_share * turn.gap.relative());
        let gap = gap.with_absolute(gap_share * turn.gap.absolute() / scaled.worth);
        let answer = solve(&scaled.program, Accuracy { gap, residual }, turn.budget)?;
        self.account.work += answer.work;
        Ok((scaled, answer))
    }

    fn check_optimum(
        &mut self,
        scaled: &Scaled,
        answer: &Answer,
        turn: &Turn,
        known: &mut Knowledge,
    ) {
        let x = scaled.unscaled(&answer.x);
        if !x.iter().all(|x| x.is_finite()) {
            return;
        }
        self.offer_near(&x, &scaled.units, turn, known);
        let value = known
            .best()
            .map_or_else(|| self.block.model().objective().value(&x), |best| best.value);
        let target = turn.gap.cutoff(value) / scaled.worth;
        // A sum of squares that reaches zero, or a mere search for a point, needs no multipliers.
        let (origin, none) = (vec![0.0; x.len()], vec![0.0; answer.multipliers.len()]);
        let mut bound = Dual::new(&scaled.program, &origin, &none).tangent().bound;
        if bound < target {
            let dual = Dual::new(&scaled.program, &answer.x, &answer.multipliers);
            bound = bound.max(repair::bound(&dual, target, turn.budget));
        }
        self.account.bound = self.account.bound.max(bound * scaled.worth);
        known.raise_unrecorded(self.account.bound);
        self.last = Some(known.best().map_or(x, |best| best.x.clone()));
    }

    /// Offers a feasible point near `x`. While there is none, a local method may look further off.
    fn offer_near(&mut self, x: &[f64], units: &[f64], turn: &Turn, known: &mut Knowledge) {
        let (problem, model) = (self.block.problem, self.block.model());
        known.offer(feasible_near(problem, x, units, turn.budget));
        if known.best().is_some() || turn.budget.check().is_err() {
            return;
        }
        let options =
            Options::default().with_first_barrier(LOCAL_BARRIER).with_iterations(LOCAL_ITERATIONS);
        let local = |mut local: Interior| local.minimise(x, model.bounds(), &options, turn.budget);
        if let Ok(found) = Interior::new(model).and_then(local) {
            self.account.work += found.work;
            known.offer(Point::checked(problem, found.x));
        }
    }

    fn check_ray(
        &mut self,
        scaled: &Scaled,
        answer: &Answer,
        Pass { residual, .. }: Pass,
        turn: &Turn,
        known: &mut Knowledge,
    ) -> Result<Option<Outcome>, Halt> {
        // A direction of descent says nothing of whether there is a point to start from.
        if known.best().is_none() {
            let mut program = scaled.program.without_objective();
            program.recall(|_| true);
            let start = solve(&program, Accuracy { gap: turn.gap, residual }, turn.budget)?;
            match start.claim {
                Claim::Infeasible => check_infeasible(&program, &start, turn, known)?,
                _ => self.offer_near(&scaled.unscaled(&start.x), &scaled.units, turn, known),
            }
        }
        let (problem, Some(start)) = (self.block.problem, known.best()) else { return Ok(None) };
        let found = ray::straightened(&scaled.program, &answer.x).find_map(|direction| {
            let direction = scaled.unscaled(&direction);
            let witness = confirm(problem, &start.x, &direction)?;
            let is_small = direction.len() <= MAX_THINNED;
            Some(if is_small { thinned(problem, witness, direction, turn.budget) } else { witness })
        });
        Ok(found.map(|(point, ray)| {
            known.start_ray(point);
            Outcome::Unbounded(ray)
        }))
    }

    /// Why the gap is open, as far as this method can tell.
    fn cause(&self, turn: &Turn, known: &Knowledge) -> Result<Option<Cause>, Halt> {
        if known.bound().is_finite() {
            return Ok(known.best().map(|_| Cause::Rounding));
        }
        let missing = missing_bounds(self.block.model(), turn.budget)?;
        Ok((!missing.is_empty()).then_some(Cause::MissingBounds(missing)))
    }
}

/// [`Halt::Empty`] if the multipliers bound the zero objective above zero (Farkas 1902), and by
/// more than the tolerance of the rows.
fn check_infeasible(
    program: &Program,
    answer: &Answer,
    turn: &Turn,
    known: &Knowledge,
) -> Result<(), Halt> {
    let program = program.without_objective();
    let dual = Dual::new(&program, &vec![0.0; program.size()], &answer.multipliers);
    let tolerance = dual.tolerance().max(f64::MIN_POSITIVE);
    let is_empty =
        known.best().is_none() && repair::bound(&dual, tolerance, turn.budget) >= tolerance;
    if is_empty { Err(Halt::Empty) } else { Ok(()) }
}

fn grown(units: Vec<f64>, x: &[f64]) -> Vec<f64> {
    units.into_iter().zip(x).map(|(unit, x)| power_of_two(unit.max(x.abs()))).collect()
}
