//! Undoes what file formats and modelling tools do to a model.

use std::borrow::Cow;
use std::collections::HashMap;

use quadric_model::{Interval, Kind, Model, ModelError, Quadratic};

use crate::monotone;
use quadric_core::halt::Halt;
use quadric_proof::{Recorder, Step};

/// The relative error of a definition, whose terms were each divided by one coefficient.
const DEFINITION_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A minimisation with the optimum and the variables of the original.
pub struct Simplified<'a> {
    /// It judges the points. Its only discrete parts are integers.
    pub original: &'a Model,
    /// The continuous relaxation, in which the bounds of an integer are whole.
    pub model: Cow<'a, Model>,
    /// Variables that only stood for a quadratic, each with that quadratic and the original
    /// row. Here they are 0.
    folded: Vec<(usize, Quadratic, usize)>,
    /// For each row, the original one and whether that is negated.
    pub(crate) origins: Vec<(usize, bool)>,
}

type Row = (Quadratic, Interval);

impl<'a> Simplified<'a> {
    pub fn new(original: &'a Model, proof: Recorder) -> Result<Self, Halt> {
        let mut objective = original.sense().sign() * original.objective().clone();
        let mut bounds = whole_bounds(original);
        let (mut rows, mut origins) = merge_twins(original, proof);
        if bounds.iter().chain(rows.iter().map(|row| &row.1)).any(|range| range.lower > range.upper)
        {
            return Err(Halt::Empty);
        }
        let mut folded = Vec::new();
        for (row, variable, definition) in
            fold(&mut objective, &mut rows, &mut bounds, original.kinds())
        {
            proof.step(|| Step::Substitute { variable, row: origins[row].0 });
            folded.push((variable, definition, origins[row].0));
        }

        let limiting = rows.into_iter().zip(origins).filter(|(row, _)| row.1 != Interval::from(..));
        (rows, origins) = limiting.unzip();
        let mut is_in_row = vec![false; bounds.len()];
        rows.iter().flat_map(|row| row.0.variables()).for_each(|i| is_in_row[i] = true);
        monotone::fix(&objective, &is_in_row, &mut bounds, proof);

        let model = continuous(original.names(), bounds, rows, objective)?;
        Ok(Self { original, model: Cow::Owned(model), folded, origins })
    }

    /// For a minimisation that is a part of a simplified one.
    pub fn unchanged(model: &'a Model) -> Self {
        Self { original: model, model: relaxed(model), folded: Vec::new(), origins: Vec::new() }
    }

    pub fn is_integer(&self, variable: usize) -> bool {
        self.original.kinds()[variable].is_integer()
    }

    /// Gives the folded variables their values.
    pub fn complete(&self, x: &mut [f64]) {
        for (variable, definition, row) in &self.folded {
            let (bounds, row) = (self.original.bounds()[*variable], &self.original.rows()[*row]);
            let value = definition.value(x);
            // A huge value must be rounded towards the side on which its row holds.
            let roundings = [0.0, -1.0, 1.0].map(|side| value * (1.0 + side * DEFINITION_ROUNDING));
            for rounded in roundings.into_iter().chain([value]) {
                x[*variable] = rounded.max(bounds.lower).min(bounds.upper);
                if row.violation(x) <= 0.5 * Model::TOLERANCE {
                    break;
                }
            }
        }
    }

    /// Gives the folded variables their rates of change along `direction` from `x`.
    pub fn complete_direction(&self, x: &[f64], direction: &mut [f64]) {
        for (variable, definition, _) in &self.folded {
            direction[*variable] = quadric_linop::vector::dot(&definition.gradient(x), direction);
        }
    }
}

/// The bounds, with those of each integer rounded inwards, unless they only just miss a whole number.
fn whole_bounds(model: &Model) -> Vec<Interval> {
    let slack = 0.5 * Model::TOLERANCE;
    let round = |(kind, &bounds): (&Kind, &Interval)| match kind.is_integer() {
        true => ((bounds.lower - slack).ceil() + 0.0..=(bounds.upper + slack).floor()).into(),
        false => bounds,
    };
    model.kinds().iter().zip(model.bounds()).map(round).collect()
}

fn relaxed(model: &Model) -> Cow<'_, Model> {
    if model.is_continuous() {
        return Cow::Borrowed(model);
    }
    let rows = model.rows().iter().map(|row| (row.function().clone(), row.range()));
    let objective = model.sense().sign() * model.objective().clone();
    // The parts of a model that was built pass the same checks again.
    continuous(model.names(), whole_bounds(model), rows, objective)
        .map_or(Cow::Borrowed(model), Cow::Owned)
}

fn continuous(
    names: &[String],
    bounds: Vec<Interval>,
    rows: impl IntoIterator<Item = Row>,
    objective: Quadratic,
) -> Result<Model, ModelError> {
    let mut model = Model::builder();
    for (name, bounds) in names.iter().zip(bounds) {
        model.variable(name, bounds);
    }
    for (function, range) in rows {
        model.row("", function, range);
    }
    model.minimise(objective);
    model.build()
}

/// Joins rows that limit the same function, up to sign, so that ranges and equalities show.
fn merge_twins(model: &Model, proof: Recorder) -> (Vec<Row>, Vec<(usize, bool)>) {
    let (mut rows, mut origins): (Vec<Row>, Vec<_>) = Default::default();
    let mut places = HashMap::new();
    for (index, row) in model.rows().iter().enumerate() {
        let function = row.function();
        let terms =
            || function.linear().map(|(i, a)| (i, usize::MAX, a)).chain(function.products());
        let sign = terms().next().map_or(1.0, |term| term.2.signum());
        let key: Vec<_> = terms().map(|(i, j, a)| (i, j, (sign * a).to_bits())).collect();
        let range = scale(row.range(), sign);
        let place = *places
            .entry((key, (sign * function.constant() + 0.0).to_bits()))
            .or_insert_with(|| {
                rows.push((sign * function.clone(), Interval::from(..)));
                origins.push((index, sign < 0.0));
                rows.len() - 1
            });
        let (kept, is_negated) = origins[place];
        if kept != index {
            let is_negated = is_negated != (sign < 0.0);
            proof.step(|| Step::Merge { kept, other: index, is_negated });
        }
        let merged = &mut rows[place].1;
        *merged = (merged.lower.max(range.lower)..=merged.upper.min(range.upper)).into();
    }
    (rows, origins)
}

fn scale(range: Interval, factor: f64) -> Interval {
    let (a, b) = (factor * range.lower, factor * range.upper);
    (a.min(b)..=a.max(b)).into()
}

/// Substitutes each continuous variable that appears in one quadratic row alone, linearly, and is held to
/// that row's limit by an equality or by the objective. Returns each row, variable and definition.
fn fold(
    objective: &mut Quadratic,
    rows: &mut [Row],
    bounds: &mut [Interval],
    kinds: &[Kind],
) -> Vec<(usize, usize, Quadratic)> {
    let mut uses = vec![0_usize; bounds.len()];
    let in_products = objective.products().flat_map(|(i, j, _)| [i, j]);
    in_products.chain(rows.iter().flat_map(|row| row.0.variables())).for_each(|i| uses[i] += 1);
    let costs = objective.gradient(&vec![0.0; bounds.len()]);

    let mut folded = Vec::new();
    for (row, (function, range)) in
        rows.iter_mut().enumerate().filter(|(_, row)| !row.0.is_affine())
    {
        let held_at = |variable: usize, coefficient: f64| {
            let (cost, Interval { lower, upper }) = (costs[variable], bounds[variable]);
            let pushed = cost != 0.0 && if cost > 0.0 { lower } else { upper }.is_infinite();
            let limit = if cost * coefficient > 0.0 { range.lower } else { range.upper };
            (uses[variable] == 1
                && !kinds[variable].is_integer()
                && limit.is_finite()
                && (pushed || range.lower == range.upper))
                .then_some(limit)
        };
        let found = function.linear().find_map(|(i, a)| Some((i, a, held_at(i, a)?)));
        let Some((variable, coefficient, limit)) = found else { continue };

        function.add_linear(variable, -coefficient);
        let definition = (limit - function.clone()) * coefficient.recip();
        objective.add_linear(variable, -costs[variable]);
        *objective = std::mem::take(objective) + costs[variable] * definition.clone();
        let room = scale(std::mem::replace(&mut bounds[variable], 0.0.into()), -coefficient);
        *range = (limit + room.lower..=limit + room.upper).into();
        folded.push((row, variable, definition));
    }
    folded
}
