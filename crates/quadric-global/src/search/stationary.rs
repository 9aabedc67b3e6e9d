//! The bound that a stationary point's own multipliers give.

use quadric_sdp::{Form, Multipliers, Relaxation};

use crate::halt::Halt;
use crate::presolve::Enclosed;

/// It meets the point's value whenever the Lagrangian is convex there.
pub(crate) fn stationary_bound(
    enclosed: &Enclosed,
    local: &quadric_local::Solution,
) -> Result<f64, Halt> {
    let reduced = &enclosed.reduced;
    let (of_rows, of_forms) = local.multipliers.split_at(reduced.program.equalities().len());
    let mut relaxation = Relaxation::new(&reduced.program, enclosed.trace_bound);
    let mut of_cuts = Vec::new();
    for (place, &multiplier) in of_forms.iter().enumerate().filter(|form| *form.1 > 0.0) {
        let form = relaxation.add_form(&reduced.form(place))?;
        relaxation.add_cut(0.0, &[(1.0, Form::ONE, form)])?;
        of_cuts.push(multiplier);
    }
    Ok(relaxation.dual(&Multipliers::new(local.objective, of_rows.to_vec(), of_cuts))?.bound)
}
