//! Variable bounds that probing has found, as cuts.

use super::target::Target;
use crate::deduction::CutKind;
use crate::reduce::Logic;
use crate::row::Row;

pub(crate) fn separate(Target { x, .. }: Target, logic: &Logic, cuts: &mut Vec<(CutKind, Row)>) {
    for (column, sides) in logic.variable_bounds.iter().enumerate() {
        for (sign, bounds) in [1.0, -1.0].into_iter().zip(sides) {
            let tightest =
                bounds.iter().max_by(|a, b| (sign * a.at(x)).total_cmp(&(sign * b.at(x))));
            if let Some(bound) = tightest.filter(|bound| sign * (x[column] - bound.at(x)) < 0.0) {
                let entries = vec![(column, sign), (bound.switch, -sign * bound.slope)];
                cuts.push((CutKind::ImpliedBound, Row::at_least(entries, sign * bound.level)));
            }
        }
    }
}
