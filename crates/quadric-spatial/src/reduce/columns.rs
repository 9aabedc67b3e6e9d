//! What the rows say of single columns.

use crate::domain::Conflict;
use crate::formulation::Formulation;
use crate::interval::Span;

/// For each column, the rows that a step down and a step up could break.
pub(super) fn locks(formulation: &Formulation) -> Vec<[usize; 2]> {
    let mut locks = vec![[0; 2]; formulation.bounds.len()];
    for row in &formulation.rows {
        for &(column, weight) in &row.entries {
            for is_upper in
                [false, true].into_iter().filter(|&side| row.range.end(side).is_finite())
            {
                locks[column][usize::from(is_upper == (weight > 0.0))] += 1;
            }
        }
    }
    locks
}

/// Moves each variable to a bound if that breaks no row and costs nothing. True if any moves.
pub(super) fn fix_dominated(formulation: &mut Formulation) -> bool {
    let (mut locks, mut has_fixed) = (locks(formulation), false);
    for &(column, cost) in &formulation.objective {
        locks[column][usize::from(cost > 0.0)] += 1;
    }
    for term in &formulation.terms {
        [term.left, term.right, term.column].into_iter().for_each(|column| locks[column] = [1; 2]);
    }
    for (bounds, locks) in formulation.bounds[..formulation.variables].iter_mut().zip(locks) {
        let is_free = |&side: &bool| locks[usize::from(side)] == 0 && bounds.end(side).is_finite();
        if let Some(side) = [false, true].into_iter().find(is_free).filter(|_| bounds.width() > 0.0)
        {
            (*bounds, has_fixed) = (bounds.end(side).into(), true);
        }
    }
    has_fixed
}

/// A column is whole if an equation makes it a sum of whole ones.
pub(super) fn mark_whole(formulation: &mut Formulation) {
    let Formulation { rows, is_whole, .. } = formulation;
    for row in rows.iter().filter(|row| row.range.width() == 0.0) {
        let mut others = row.entries.iter().filter(|entry| !is_whole[entry.0]);
        let (Some(&(column, unit)), None) = (others.next(), others.next()) else { continue };
        let divides = |number: f64| (number / unit).round().mul_add(unit, -number) == 0.0;

        is_whole[column] =
            divides(row.range.lower) && row.entries.iter().all(|entry| divides(entry.1));
    }
}

/// Every split of a whole column counts on its bounds being whole.
pub(super) fn round_bounds(
    Formulation { bounds, is_whole, .. }: &mut Formulation,
) -> Result<(), Conflict> {
    for (bounds, _) in bounds.iter_mut().zip(&*is_whole).filter(|column| *column.1) {
        *bounds =
            Some(bounds.whole()).filter(|whole| whole.lower <= whole.upper).ok_or(Conflict)?;
    }
    Ok(())
}
