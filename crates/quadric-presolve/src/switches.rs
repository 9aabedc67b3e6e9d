//! Semicontinuous variables, ordered sets and indicators, restated with binary switches, so that
//! integers are all that a method need know of.
//!
//! Checkpoints name the new variables by their places. So neither their order nor their meaning may
//! change without a new version of that format.

use std::borrow::Cow;

use quadric_core::halt::Halt;
use quadric_model::{
    Affine, Evidence, Indicator, Interval, Kind, Model, ModelBuilder, OrderedSet, Quadratic,
    Solution, Status, Variable,
};

use crate::propagate::least_value;

/// A larger big-M is beyond what a linear program resolves, so a product takes its place.
const MAX_BIG_M: f64 = 1e6;
/// The rows of an indicator are scaled by this, so that their tolerances add up to one tolerance.
const STRICTNESS: f64 = 2.0;

/// A model whose only discrete parts are integers. The variables of the original come first.
pub struct Switched<'a> {
    original: &'a Model,
    pub model: Cow<'a, Model>,
}

impl<'a> Switched<'a> {
    pub fn new(original: &'a Model) -> Result<Self, Halt> {
        let is_plain = original.ordered_sets().is_empty()
            && original.indicators().is_empty()
            && !original.kinds().iter().any(|kind| kind.is_semicontinuous());
        if is_plain {
            return Ok(Self { original, model: Cow::Borrowed(original) });
        }
        let mut draft = Draft::new(original);
        for (i, &bounds) in original.bounds().iter().enumerate() {
            if bounds.lower <= bounds.upper && bounds != draft.bounds[i] {
                draft.switch_variable(i, bounds);
            }
        }
        original.ordered_sets().iter().for_each(|set| draft.switch_set(set));
        original.indicators().iter().for_each(|indicator| draft.switch_row(indicator));
        Ok(Self { original, model: Cow::Owned(draft.model.build()?) })
    }

    /// Puts a solution in the terms of the original, which has the last word on its point.
    pub fn restore(&self, solution: &mut Solution) {
        let (Cow::Owned(_), count) = (&self.model, self.original.bounds().len()) else { return };
        match &mut solution.evidence {
            Some(Evidence::Ray(ray)) => ray.truncate(count),
            Some(Evidence::MissingBounds(bounds)) => {
                bounds.retain(|&bound| self.original.describe(bound).is_some());
            }
            _ => {}
        }
        solution.x.iter_mut().for_each(|x| x.truncate(count));
        if solution.x.take_if(|x| !self.original.is_feasible(x)).is_some() {
            (solution.status, solution.objective) = (Status::Unknown, None);
            solution.evidence = Some(Evidence::PrecisionLimit);
        }
    }
}

/// A binary variable, and one of its values.
#[derive(Clone, Copy)]
struct Literal(Variable, bool);

impl From<Literal> for Affine {
    /// 1 where the variable has that value, and otherwise 0.
    fn from(Literal(variable, value): Literal) -> Self {
        if value { variable.into() } else { 1.0 - variable }
    }
}

struct Draft {
    model: ModelBuilder,
    variables: Vec<Variable>,
    /// Those of a semicontinuous variable reach to zero.
    bounds: Vec<Interval>,
}

impl Draft {
    fn new(original: &Model) -> Self {
        let mut draft = Self { model: Model::builder(), variables: Vec::new(), bounds: Vec::new() };
        for (&kind, &bounds) in original.kinds().iter().zip(original.bounds()) {
            let hull = match kind.is_semicontinuous() {
                true if bounds.lower > bounds.upper => 0.0.into(),
                true => (bounds.lower.min(0.0)..=bounds.upper.max(0.0)).into(),
                false => bounds,
            };
            draft.add(kind.is_integer(), hull);
        }
        draft.model.objective(original.sense(), original.objective().clone());
        for row in original.rows() {
            draft.model.row("", row.function().clone(), row.range());
        }
        draft
    }

    fn add(&mut self, is_integer: bool, bounds: Interval) -> Variable {
        let kind = if is_integer { Kind::Integer } else { Kind::Continuous };
        let variable = self.model.variable_of(kind, self.bounds.len().to_string(), bounds);
        self.variables.push(variable);
        self.bounds.push(bounds);
        variable
    }

    fn add_switch(&mut self) -> Variable {
        self.add(true, (0.0..=1.0).into())
    }

    /// Makes variable `i` zero wherever one of the `literals` holds. No two of them ever do.
    fn vanish(&mut self, i: usize, literals: &[Literal]) {
        let (x, Interval { lower, upper }) = (self.variables[i], self.bounds[i]);
        if upper.max(-lower) > MAX_BIG_M {
            for &literal in literals {
                self.model.row("", STRICTNESS * x * Affine::from(literal), 0.0);
            }
            return;
        }
        let is_on = 1.0 - literals.iter().copied().sum::<Affine>();
        for (sign, limit) in [(1.0, upper), (-1.0, -lower)].into_iter().filter(|side| side.1 != 0.0)
        {
            self.model.row("", sign * x - limit * is_on.clone(), ..=0.0);
        }
    }

    /// `bounds` lie on one side of zero.
    fn switch_variable(&mut self, i: usize, bounds: Interval) {
        let (x, switch) = (self.variables[i], self.add_switch());
        self.vanish(i, &[Literal(switch, false)]);
        match bounds.lower > 0.0 {
            true => self.model.row("", x - bounds.lower * switch, 0.0..),
            false => self.model.row("", x - bounds.upper * switch, ..=0.0),
        };
    }

    /// Switch `k` says that the members which may differ from zero all come after member `k`. To
    /// branch on it is to split the set in two, as Beale and Tomlin (1970) do.
    fn switch_set(&mut self, set: &OrderedSet) {
        let width = set.set_type().width();
        let switches: Vec<Variable> =
            (width..set.members().len()).map(|_| self.add_switch()).collect();
        for pair in switches.windows(2) {
            self.model.row("", pair[0] - pair[1], 0.0..);
        }
        for (k, (member, _)) in set.members().enumerate().filter(|_| !switches.is_empty()) {
            let later = switches.get(k).map(|&switch| Literal(switch, true));
            let earlier = k.checked_sub(width).map(|k| Literal(switches[k], false));
            self.vanish(member, &Vec::from_iter(later.into_iter().chain(earlier)));
        }
    }

    fn switch_row(&mut self, indicator: &Indicator) {
        let literal = Literal(self.variables[indicator.variable()], indicator.value());
        let (function, range) = (indicator.row().function(), indicator.row().range());
        for (sign, limit) in [(1.0, range.upper), (-1.0, -range.lower)] {
            if limit.is_infinite() {
                continue;
            }
            let greatest = -least_value(&(-sign * function.clone()), &self.bounds);
            // The margin is for the rounding of that bound.
            let big_m = (greatest - limit + 1e-9 * (greatest.abs() + limit.abs())).max(0.0);
            let room = if greatest.is_finite() && big_m <= MAX_BIG_M {
                big_m * Affine::from(Literal(literal.0, !literal.1))
            } else {
                let slack = self.add(false, (0.0..).into());
                self.vanish(slack.index(), &[literal]);
                slack.into()
            };
            let excess: Quadratic = sign * function.clone() - room;
            self.model.row("", STRICTNESS * excess, ..=STRICTNESS * limit);
        }
    }
}
