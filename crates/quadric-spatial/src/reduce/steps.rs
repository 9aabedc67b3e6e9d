//! The order of the reductions.

use quadric_core::Budget;
use quadric_method::Work;

use super::logic::Logic;
use super::probing::Prober;
use super::{columns, rows};
use crate::deduction::{CutKind, Deduction, Witness};
use crate::domain::{Conflict, Domain};
use crate::formulation::Formulation;
use crate::interval::WHOLE;
use crate::propagate::{Propagator, Rules};
use crate::row::Row;
use crate::scales::Scales;
use crate::separate::envelope;

/// Each pass of the cheap reductions feeds the next, and few models gain from more.
const MAX_PASSES: usize = 4;
/// Probing may take this much work for each entry, and some to spare.
const PROBING_WORK_PER_ENTRY: Work = 2000;
const SPARE_PROBING_WORK: Work = 20_000_000;
/// With more rows than this, a solve spends most of its time passing over slack ones.
const MAX_ENVELOPE_ROWS: usize = 6000;
/// The operations of a pass, for each entry.
const WORK_PER_ENTRY: Work = 150;

/// Adds its operations to `work`. It leaves steps out once the budget has ended.
pub(crate) fn reduce(
    formulation: &mut Formulation,
    witness: Option<&dyn Witness>,
    budget: &Budget,
    work: &mut Work,
) -> Result<Logic, Conflict> {
    let mut objective = Row::at_least(std::mem::take(&mut formulation.objective), 0.0);
    objective.merge();
    formulation.objective = objective.entries;
    formulation.rows.iter_mut().for_each(Row::merge);
    let probing = SPARE_PROBING_WORK + PROBING_WORK_PER_ENTRY * formulation.nonzeros() as Work;
    for _ in 0..MAX_PASSES {
        columns::mark_whole(formulation);
        pass(formulation, witness, (0, budget), work)?;
        if budget.check().is_err() || !columns::fix_dominated(formulation) {
            break;
        }
    }
    let mut logic = pass(formulation, witness, (probing, budget), work)?;
    logic.locks = columns::locks(formulation);
    let Formulation { objective, constant, bounds, is_whole, .. } = &*formulation;
    formulation.lattice = rows::lattice(objective, *constant, bounds, is_whole);
    Ok(logic)
}

/// Propagates, probes for so much work, and tightens the rows to the new bounds.
fn pass(
    formulation: &mut Formulation,
    witness: Option<&dyn Witness>,
    (probing, budget): (Work, &Budget),
    work: &mut Work,
) -> Result<Logic, Conflict> {
    columns::round_bounds(formulation)?;
    let (rules, scales) = (&Rules::new(formulation), Scales::new(&formulation.bounds, None));
    let domain = &mut Domain::new(formulation, &scales, &formulation.bounds, witness);
    let propagator = &mut Propagator::default();
    propagator.wake_all(rules);
    propagator.run(rules, domain)?;
    let (logic, switches) = (Logic::new(formulation.variables), formulation.switches.clone());
    let mut prober = Prober { rules, domain, propagator, logic, switches };
    prober.probe_all(probing, budget)?;
    let Prober { logic, switches, .. } = prober;
    *work += propagator.work + WORK_PER_ENTRY * formulation.nonzeros() as Work;

    let mut rows = formulation.rows.clone();
    for row in &mut rows {
        rows::tighten(row, domain.bounds(), &formulation.is_whole)?;
        domain.tell(Deduction::Cut(CutKind::Tightened, row));
    }
    rows.retain(|row| row.range != WHOLE);
    (formulation.bounds, formulation.rows, formulation.switches) =
        (domain.bounds().to_vec(), rows, switches);
    Ok(logic)
}

/// Makes rows of the envelopes of products with a binary factor, which are exact wherever that is whole
/// (Glover 1975). With very many, it is quicker to add each only once it is violated.
pub(crate) fn linearise_binary_products(formulation: &mut Formulation) {
    let scales = Scales::new(&formulation.bounds, None);
    let domain = Domain::new(formulation, &scales, &formulation.bounds, None);
    let terms = formulation.terms.iter().enumerate();
    let terms = terms
        .filter(|(_, term)| formulation.is_binary(term.left) || formulation.is_binary(term.right));
    let written = terms.flat_map(|(number, term)| envelope::all(number, term)).filter_map(|cut| {
        let mut row = Row::default();
        cut.write(&domain, &mut row);
        rows::tighten(&mut row, &formulation.bounds, &formulation.is_whole).ok()?;
        (row.range != WHOLE).then_some(row)
    });
    let written: Vec<Row> = written.collect();
    if written.len() <= MAX_ENVELOPE_ROWS {
        formulation.rows.extend(written);
        formulation.has_binary_envelopes = true;
    }
}
