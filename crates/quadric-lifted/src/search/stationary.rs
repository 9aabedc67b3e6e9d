//! The bound that a stationary point's own multipliers give.

use quadric_sdp::{Form, Multipliers, Relaxation};

use quadric_core::halt::Halt;
use quadric_proof::{Factor, Lagrangian, Multiples, NodeBound, Recorder};
use quadric_region::enclosure::Enclosed;

/// In the model's units. It meets the point's value whenever the Lagrangian is convex there.
pub(crate) fn stationary_bound(
    enclosed: &Enclosed,
    local: &quadric_local::descent::Solution,
    proof: Recorder,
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
    let dual = relaxation.dual(&Multipliers::new(local.objective, of_rows.to_vec(), of_cuts))?;
    let value = reduced.model_bound(dual.bound);
    proof.bound(|| {
        let (mut multiples, unit) = (Multiples::default(), reduced.unit);
        multiples.add_rows(unit, of_rows, reduced.program.equalities());
        for (number, multiplier) in (1..).zip(of_forms) {
            multiples.add_product(unit * multiplier, Factor::Stated(0), Factor::Stated(number));
        }
        let (level, curvature) = (unit * dual.value, unit * dual.curvature.min(0.0));
        let lagrangian = Lagrangian { level, curvature, multiples };
        NodeBound { node: enclosed.entry.root, value, lagrangian }
    });
    Ok(value)
}
