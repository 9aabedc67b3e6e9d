//! Of literals that are all in conflict with each other, at most one holds (Padberg 1973).

use quadric_method::Work;

use super::target::Target;
use crate::deduction::CutKind;
use crate::formulation::Literal;
use crate::interval::is_fraction;
use crate::reduce::Logic;
use crate::row::Row;

const MIN_VIOLATION: f64 = 0.01;
/// The search ends after this much work.
const MAX_WORK: Work = 5_000_000;
const WORK_PER_LOOK: Work = 15;

/// Grows a clique from each fractional literal, with the truest of the others first. Returns its work.
pub(crate) fn separate(
    Target { x, domain, .. }: Target,
    logic: &Logic,
    cuts: &mut Vec<(CutKind, Row)>,
) -> Work {
    let literals = domain
        .formulation
        .integers
        .iter()
        .flat_map(|&column| [false, true].map(|value| Literal { column, value }));
    let mut work = 0;
    for seed in literals.filter(|literal| is_fraction(literal.at(x))) {
        let opponents = logic.opponents(seed);
        let mut truth = seed.at(x);
        work += opponents.len() as Work;
        if work > MAX_WORK
            || truth + opponents.iter().map(|other| other.at(x)).sum::<f64>() < 1.0 + MIN_VIOLATION
        {
            continue;
        }
        let (mut members, mut others) = (vec![seed], opponents.to_vec());
        others.sort_by(|a, b| a.at(x).total_cmp(&b.at(x)));
        while let Some(next) =
            others.pop().filter(|next| next.at(x) > 0.0 || truth > 1.0 + MIN_VIOLATION)
        {
            work += WORK_PER_LOOK * others.len() as Work;
            others.retain(|other| logic.opponents(next).binary_search(other).is_ok());
            truth += next.at(x);
            members.push(next);
        }
        if truth > 1.0 + MIN_VIOLATION {
            let mut row = Row::at_least(Vec::new(), -1.0);
            members.into_iter().for_each(|member| member.add_to(&mut row, -1.0));
            cuts.push((CutKind::Clique, row));
        }
    }
    work
}
