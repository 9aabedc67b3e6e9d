//! The root's rounds of cuts that rest on integers. The nodes get those that were of use from a pool.

use quadric_method::{Halt, Work};

use crate::branch::fractional;
use crate::deduction::CutKind;
use crate::relax::{Cut, Solved, Verdict};
use crate::rounds::{self, Effort};
use crate::row::Row;
use crate::separate::rounding::Rounder;
use crate::separate::{Target, aggregate, clique, cover, implied, select};
use crate::worker::Worker;

/// The other cuts get a short say after each round of these.
const EFFORT: Effort = Effort {
    rounds: 2,
    least_gain: 0.01,
    idle_rounds: 1,
    is_thorough: false,
    stops_early: false,
    settles_convex: false,
};
const MAX_ROUNDS: usize = 30;
/// A round is idle if it adds less than this share to the gain so far, or closes less than this share of
/// the shortfall. So many in a row end the rounds.
const MIN_GAIN: f64 = 0.02;
const MIN_SHARE: f64 = 1e-3;
const MAX_IDLE_ROUNDS: usize = 3;
/// A rounding cut may have this many entries, and one more for every so many columns.
const SHORT: usize = 20;
const COLUMNS_PER_ENTRY: usize = 10;
/// The cuts of a round, and the rows of the tableau that it tries.
const MAX_CUTS: usize = 200;
const MAX_TABLEAU_ROWS: usize = 100;
/// The work of aggregation in a round, for each entry of the formulation.
const AGGREGATION_WORK: Work = 1000;

/// Returns the last solve, and the cuts that held the bound up at some time.
pub(super) fn cut_rounds(
    worker: &mut Worker,
    is_thorough: bool,
    work: Work,
) -> Result<(Solved, Vec<Cut>), Halt> {
    let (effort, limit) = (Effort { is_thorough, ..EFFORT }, worker.work().saturating_add(work));
    let (mut solved, mut idle, mut useful) = (rounds::relax(worker, effort)?, 0, Vec::<Cut>::new());
    let first = solved.bound;
    for _ in 0..MAX_ROUNDS {
        if solved.verdict != Verdict::Optimal
            || worker.prunes(solved.bound)
            || idle >= MAX_IDLE_ROUNDS
            || worker.work() >= limit
        {
            break;
        }
        worker.budget.check()?;
        let cuts = separate(worker);
        if cuts.is_empty() {
            break;
        }
        worker.tools.relaxation.age(1, &worker.common.formulation);
        rounds::add(worker, cuts.into_iter().map(|(kind, row)| Cut::plane(kind, row)));
        let next = rounds::relax(worker, effort)?;
        let least =
            (MIN_GAIN * (solved.bound - first)).max(MIN_SHARE * worker.shortfall(solved.bound));
        idle = if next.bound - solved.bound <= least { idle + 1 } else { 0 };
        solved = Solved { bound: solved.bound.max(next.bound), ..next };
        for (cut, ..) in worker.tools.relaxation.multiples().filter(|multiple| multiple.2 != 0.0) {
            if cut.rests_on_integers() && !useful.iter().any(|other| other.is_same_plane(cut)) {
                useful.push(cut.clone());
            }
        }
    }
    Ok((solved, useful))
}

fn separate(worker: &mut Worker) -> Vec<(CutKind, Row)> {
    let (common, formulation) = (worker.common, &worker.common.formulation);
    let mut columns: Vec<(usize, f64)> = fractional(worker).collect();
    if columns.is_empty() {
        return Vec::new();
    }
    columns.sort_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()));
    let relaxation = &mut worker.tools.relaxation;
    let tableau: Vec<_> = columns
        .iter()
        .take(MAX_TABLEAU_ROWS)
        .filter_map(|&(column, _)| relaxation.tableau_row(column))
        .collect();

    let target = Target { x: &relaxation.x, domain: &worker.domain, scales: &common.scales };
    let mut cuts = Vec::new();
    implied::separate(target, &common.logic, &mut cuts);
    cover::separate(target, &mut cuts);
    let work = clique::separate(target, &common.logic, &mut cuts);
    let mut rounder = Rounder::new(target, &common.logic, relaxation.rows(formulation).collect());
    let entries = formulation.nonzeros() as Work;
    aggregate::separate(
        &mut rounder,
        formulation.rows.len(),
        AGGREGATION_WORK * entries,
        &mut cuts,
    );
    cuts.extend(
        tableau
            .iter()
            .filter_map(|multiples| rounder.cut(multiples))
            .map(|row| (CutKind::Rounding, row)),
    );
    let longest = SHORT + formulation.bounds.len() / COLUMNS_PER_ENTRY;
    cuts.retain(|(kind, row)| *kind != CutKind::Rounding || row.entries.len() <= longest);
    let lengths = cuts.iter().map(|cut| cut.1.entries.len() as Work).sum::<Work>();
    worker.own_work += work + rounder.work + 30 * entries + 100 * lengths;
    select::select(cuts, MAX_CUTS, target)
}
