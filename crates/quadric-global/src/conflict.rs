//! A small set of constraints that cannot hold together, by deletion filtering (Chinneck and
//! Dravnieks 1991). A constraint is dropped only when the rest are proved infeasible without it.

use std::collections::HashSet;

use quadric_core::Budget;
use quadric_method::Work;
use quadric_model::{Constraint, Interval, Model, Options, Status};

use crate::engine::{self, Files};
use crate::route::Methods;

/// The evidence should not cost much more than the verdict, so the probes are rationed. When they
/// run out, the set is still a conflict but may not be a minimal one.
const MAX_PROBES: usize = 200;
const SPARE_NODES: u64 = 200;
/// They may take this many times the work of the verdict, and about a second's to spare. One of
/// them may take a tenth of that.
const MAX_WORK_RATIO: Work = 20;
const SPARE_WORK: Work = 1_000_000_000;
/// Together they may take this many times the model's constraints, and some to spare.
const MAX_PASSES: usize = 30;
const SPARE_CONSTRAINTS: usize = 200_000;
/// A part of a sparse model may need the dense engine, which then gets about 200 variables.
const SPARE_BYTES: usize = 20_000_000;

/// The nodes and the work are what it took to prove the whole model infeasible.
pub(crate) fn isolate(
    methods: &Methods,
    model: &Model,
    (nodes, work): (u64, Work),
    options: &Options,
    budget: &Budget,
) -> Vec<Constraint> {
    let memory =
        engine::plan(methods, model, options).memory.saturating_mul(2).saturating_add(SPARE_BYTES);
    let options = Options::default()
        .with_limits(options.limits().clone().with_memory(memory.min(options.limits().memory())))
        .with_seed(options.seed())
        .with_threads(options.threads());
    let mut conflict = constraints(model);
    let (mut probes, mut spare) = (0, SPARE_NODES + 4 * nodes);
    let (mut chunk, mut ration) = (conflict.len(), SPARE_CONSTRAINTS + MAX_PASSES * conflict.len());
    let allowed = work.saturating_mul(MAX_WORK_RATIO).saturating_add(SPARE_WORK);
    let mut spent: Work = 0;
    while chunk > 1 {
        chunk = chunk.min(conflict.len()).div_ceil(2);
        let mut start = 0;
        while start < conflict.len()
            && probes < MAX_PROBES
            && ration > 0
            && spent < allowed
            && budget.check().is_ok()
        {
            let mut rest = conflict.clone();
            rest.drain(start..conflict.len().min(start + chunk));
            let allowance = budget.with_steps(spare.min(2 * nodes + 20));
            let verdict = restrict(model, &rest)
                .and_then(|part| {
                    engine::solve(
                        methods,
                        &part,
                        &options,
                        &allowance,
                        allowed / 10,
                        Files::default(),
                    )
                    .ok()
                })
                .inspect(|solved| spent = spent.saturating_add(solved.work))
                .map(|solved| solved.solution);
            (probes, ration) = (probes + 1, ration.saturating_sub(rest.len()));
            spare = spare.saturating_sub(verdict.as_ref().map_or(0, |verdict| verdict.nodes));
            if verdict.is_some_and(|verdict| verdict.status == Status::Infeasible) {
                conflict = rest;
            } else {
                start += chunk;
            }
        }
    }
    conflict
}

/// Every constraint, in ascending order. The kind of a variable is none, and always stays.
fn constraints(model: &Model) -> Vec<Constraint> {
    let bounds = || model.bounds().iter().enumerate();
    let lower =
        bounds().filter(|(_, bounds)| bounds.lower.is_finite()).map(|(i, _)| Constraint::Lower(i));
    let upper =
        bounds().filter(|(_, bounds)| bounds.upper.is_finite()).map(|(i, _)| Constraint::Upper(i));
    let sets = (0..model.ordered_sets().len()).map(Constraint::OrderedSet);
    let indicators = (0..model.indicators().len()).map(Constraint::Indicator);
    let rows = (0..model.rows().len()).map(Constraint::Row);
    rows.chain(lower).chain(upper).chain(sets).chain(indicators).collect()
}

/// The model with no objective and only the constraints `kept`, which are in ascending order.
fn restrict(model: &Model, kept: &[Constraint]) -> Option<Model> {
    let has = |constraint| kept.binary_search(&constraint).is_ok();
    let rows = among(model.rows(), |k| has(Constraint::Row(k)));
    let sets = among(model.ordered_sets(), |k| has(Constraint::OrderedSet(k)));
    let indicators = among(model.indicators(), |k| has(Constraint::Indicator(k)));

    let (mut is_used, mut is_switch) = (vec![false; model.bounds().len()], HashSet::new());
    let limited = rows.iter().copied().chain(indicators.iter().map(|indicator| indicator.row()));
    let members = sets.iter().flat_map(|set| set.members().map(|member| member.0));
    limited
        .flat_map(|row| row.function().variables())
        .chain(members)
        .for_each(|i| is_used[i] = true);
    is_switch.extend(indicators.iter().map(|indicator| indicator.variable()));

    let (mut part, mut variables) = (Model::builder(), Vec::new());
    for (i, (name, bounds)) in model.names().iter().zip(model.bounds()).enumerate() {
        let (least, most) =
            if is_switch.contains(&i) { (0.0, 1.0) } else { (f64::NEG_INFINITY, f64::INFINITY) };
        let lower = if has(Constraint::Lower(i)) { bounds.lower } else { least };
        let upper = if has(Constraint::Upper(i)) { bounds.upper } else { most };
        // A variable in no row cannot help, and left free it would keep the region open.
        let matters = is_used[i] || (upper - lower).is_finite();
        let bounds = if matters { Interval { lower, upper } } else { 0.0.into() };
        variables.push(part.variable_of(model.kinds()[i], name, bounds));
    }
    for row in rows {
        part.row(row.name(), row.function().clone(), row.range());
    }
    for set in sets {
        let members = set.members().map(|(i, weight)| (variables[i], weight));
        part.ordered_set(set.name(), set.set_type(), members);
    }
    for indicator in indicators {
        let (switch, row) = ((variables[indicator.variable()], indicator.value()), indicator.row());
        part.indicator(row.name(), switch, row.function().clone(), row.range());
    }
    part.build().ok()
}

fn among<T>(items: &[T], is_kept: impl Fn(usize) -> bool) -> Vec<&T> {
    items.iter().enumerate().filter(|(k, _)| is_kept(*k)).map(|(_, item)| item).collect()
}
