//! Bounds on variables from all rows together.
//!
//! Each bound is the dual bound of a convex program, so it holds however roughly that was solved.

use ndarray::Array2;
use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_local::descent::{Descent, Status};
use quadric_model::{Constraint, DenseProgram, Interval, Model};
use quadric_sdp::{Form, Options, Relaxation};

use super::propagate::narrow;
use super::reduced::Source;
use super::{Reduced, ellipsoid, entry};
use crate::certificate::{Factor, Multiples, Notary};
use crate::dense::{lift, lift_form, times};
use crate::halt::Halt;

/// A relative allowance for the rounding in one dual bound.
const ROUNDING: f64 = 1e-13;
/// More products of forms than this would make one semidefinite solve take seconds.
const MAX_PRODUCTS: usize = 1500;
/// Rows are known only to a relative 1e-16, so their squares say nothing beyond this radius.
const MAX_RADIUS: f64 = 1e6;
/// The products across a box prove a ball up to √2 times larger than the box needs.
const SPARE: f64 = 1.5;

/// `direction'z ≤ level + leak · ‖z‖` on the feasible set, for a direction of length 1.
#[derive(Clone, Copy)]
struct Support {
    level: f64,
    leak: f64,
    /// The number of the form `level − direction'z` in the certificate.
    form: usize,
}

/// How far a variable can go each way from the origin, in units of `length`.
struct Extent {
    origin: f64,
    length: f64,
    /// The entry of `z` that the variable is a multiple of, if there is one.
    coordinate: Option<usize>,
    sides: [Option<Support>; 2],
}

/// Tightens `bounds`, or returns those that it takes to enclose the feasible set.
pub(super) fn tighten(
    model: &Model,
    reduced: &Reduced,
    bounds: &mut [Interval],
    budget: &Budget,
    notary: Notary,
) -> Result<Vec<Constraint>, Halt> {
    entry::enter(model, reduced, true, notary)?;
    // Rounding may have made a singular row a little concave, which only a ball can make up for.
    ellipsoid::note_any_ball(reduced, notary)?;
    let mut prober = Prober::new(reduced, model.rows().len(), notary)?;
    let extents =
        bounds.iter().enumerate().map(|(index, &bounds)| prober.extent(index, bounds, budget));
    let extents = extents.collect::<Result<Vec<_>, _>>()?;
    let radius = match radius_from_extents(&extents, reduced.frame.dimension(), notary) {
        Some(radius) => radius,
        None => match radius_from_trace(reduced, budget, notary)? {
            Some(radius) => radius,
            None => return Ok(open_sides(&extents)),
        },
    };
    let radius = SPARE * radius.hypot(1.0);
    for (index, Extent { origin, length, sides, .. }) in extents.into_iter().enumerate() {
        let [down, up] = sides
            .map(|side| side.map_or(radius, |side| radius.min(side.level + side.leak * radius)));
        let blur = reduced.frame.blur(index) * (1.0 + radius);
        let implied = (origin - length * down - blur..=origin + length * up + blur).into();
        for (is_upper, _) in narrow(&mut bounds[index], implied) {
            let side = sides[usize::from(is_upper)]
                .filter(|side| side.level + side.leak * radius < radius);
            let multiple = side.map(|side| (length, Factor::Stated(side.form)));
            notary.note(b'N', |step| step.index(index).flag(is_upper).sum(multiple));
        }
    }
    Ok(Vec::new())
}

fn open_sides(extents: &[Extent]) -> Vec<Constraint> {
    let sides = extents.iter().enumerate().flat_map(|(index, extent)| {
        extent.sides.into_iter().zip([Constraint::Lower(index), Constraint::Upper(index)])
    });
    sides.filter(|(support, _)| support.is_none()).map(|(_, side)| side).collect()
}

/// From `|zₖ| ≤ levelₖ + leakₖ · ‖z‖` follows `‖z‖ ≤ ‖level‖ / (1 − ‖leak‖)`.
fn radius_from_extents(extents: &[Extent], dimension: usize, notary: Notary) -> Option<f64> {
    let mut slabs = vec![None; dimension];
    for extent in extents {
        if let (Some(k), [Some(down), Some(up)]) = (extent.coordinate, extent.sides) {
            slabs[k] = Some([down, up]);
        }
    }
    let slabs: Vec<[Support; 2]> = slabs.into_iter().collect::<Option<_>>()?;
    let worst =
        |[down, up]: &[Support; 2]| (down.level.max(up.level).max(0.0), down.leak.max(up.leak));
    let (levels, leaks): (Vec<f64>, Vec<f64>) = slabs.iter().map(worst).unzip();
    let radius = Some(norm(&levels) / (1.0 - norm(&leaks)))
        .filter(|radius| (0.0..f64::INFINITY).contains(radius))?;

    // With `−l ≤ z ≤ u`, adding twice `(l + z)(u − z)` to `z²` gives at most `l² + u²`.
    notary.note(b'A', |step| {
        let (mut multiples, mut trace) = (Multiples::default(), 1.0);
        for [down, up] in &slabs {
            multiples.add_product(2.0, Factor::Stated(down.form), Factor::Stated(up.form));
            trace += down.level * down.level + up.level * up.level;
        }
        step.lagrangian(-trace, 0.0, &multiples)
    });
    Some(radius)
}

/// Maximises the trace over the relaxation. It finds any combination of the rows, convex or not,
/// and of products of forms that is an ellipsoid.
fn radius_from_trace(
    reduced: &Reduced,
    budget: &Budget,
    notary: Notary,
) -> Result<Option<f64>, Halt> {
    let mut program = reduced.program.clone();
    if program.equalities().is_empty() {
        return Ok(None);
    }
    program.set_objective(&-Array2::eye(program.order()))?;
    let mut relaxation = Relaxation::new(&program, f64::INFINITY);
    let (mut forms, mut pairs) = (vec![Form::ONE], Vec::new());
    let count = program.forms().nrows();
    for place in 0..count.min(MAX_PRODUCTS) {
        let partners = if count * count <= 2 * MAX_PRODUCTS { forms.len() } else { 1 };
        pairs.extend((0..partners).map(|partner| [partner, forms.len()]));
        forms.push(relaxation.add_form(&reduced.form(place))?);
    }
    pairs.iter().try_for_each(|&[a, b]| relaxation.add_cut(0.0, &[(1.0, forms[a], forms[b])]))?;
    let solution =
        quadric_sdp::solve(&relaxation, &Options::default().with_tolerance(0.01), budget)?;
    budget.check()?;
    // −trace ≥ value + curvature · trace.
    let dual = relaxation.dual(&solution.multipliers)?;
    let radius = (-dual.value / (1.0 + dual.curvature)).max(1.0).sqrt();
    if !(dual.curvature > -0.5 && radius <= MAX_RADIUS) {
        return Ok(None);
    }
    notary.note(b'A', |step| {
        let mut multiples = Multiples::default();
        multiples.add_rows(1.0, &solution.multipliers.rows, program.equalities());
        for (&[a, b], &multiplier) in pairs.iter().zip(&solution.multipliers.cuts) {
            multiples.add_product(multiplier, Factor::Stated(a), Factor::Stated(b));
        }
        step.lagrangian(dual.value.min(-1.0), dual.curvature, &multiples)
    });
    Ok(Some(radius))
}

/// Maximises linear functions over the convex constraints.
struct Prober<'a> {
    reduced: &'a Reduced,
    program: DenseProgram,
    start: Vec<f64>,
    /// The rows of the model, and the forms in the certificate so far.
    rows: usize,
    forms: usize,
    notary: Notary<'a>,
}

impl<'a> Prober<'a> {
    fn new(reduced: &'a Reduced, rows: usize, notary: Notary<'a>) -> Result<Self, Halt> {
        let order = reduced.program.order();
        let mut program = DenseProgram::new(&Array2::zeros((order, order)))?;
        reduced.convex.iter().try_for_each(|row| program.add_inequality(&row.matrix))?;
        reduced.program.forms().rows().into_iter().try_for_each(|form| program.add_form(&form))?;
        let forms = 1 + reduced.form_sources.len();
        Ok(Self { reduced, program, start: vec![0.0; order - 1], rows, forms, notary })
    }

    fn extent(&mut self, index: usize, bounds: Interval, budget: &Budget) -> Result<Extent, Halt> {
        let (origin, gradient) = self.reduced.frame.variable(index);
        let length = norm(&gradient);
        if length == 0.0 {
            return Ok(Extent {
                origin,
                length,
                coordinate: None,
                sides: [Some(Support { level: 0.0, leak: 0.0, form: 0 }); 2],
            });
        }
        let mut side = |sign: f64, limit: f64| {
            let direction: Vec<f64> = gradient.iter().map(|entry| sign * entry / length).collect();
            let is_own = |source: &Source| {
                source.constraint == self.rows + index && source.factor * sign < 0.0
            };
            let stated = self.reduced.form_sources.iter().position(is_own).map(|place| Support {
                level: sign * (limit - origin) / length,
                leak: ROUNDING,
                form: 1 + place,
            });
            Ok::<_, Halt>(self.support(&direction, budget)?.or(stated))
        };
        let sides = [side(-1.0, bounds.lower)?, side(1.0, bounds.upper)?];
        let mut moving = (0..gradient.len()).filter(|&k| gradient[k] != 0.0);
        Ok(Extent {
            origin,
            length,
            coordinate: moving.next().filter(|_| moving.next().is_none()),
            sides,
        })
    }

    fn support(&mut self, direction: &[f64], budget: &Budget) -> Result<Option<Support>, Halt> {
        let mut total = [&[0.0], direction].concat();
        self.program.set_objective(&-lift_form(&total))?;
        let found = Descent::new(&self.program).minimise(&self.start, budget)?;
        budget.check()?;
        if !matches!(found.status, Status::Stationary | Status::Stalled) {
            return Ok(None);
        }
        // Add multiples of forms that are not negative, until the gradient is all but gone.
        let (point, mut magnitude, mut drift) = (lift(&found.x), 0.0, 1.0);
        let (of_rows, of_forms) = found.multipliers.split_at(self.reduced.convex.len());
        let tangents = self.reduced.convex.iter().zip(of_rows).map(|(row, multiplier)| {
            let mut plane = times(&row.matrix, &point);
            let value = dot(&plane, &point);
            scale(&mut plane, -2.0);
            plane[0] += value + ROUNDING * dot(&point, &point);
            (plane, multiplier)
        });
        let forms = of_forms
            .iter()
            .enumerate()
            .map(|(place, multiplier)| (self.reduced.form(place), multiplier));
        for (form, &multiplier) in tangents.chain(forms) {
            add_scaled(&mut total, multiplier, &form);
            magnitude += multiplier * form[0].abs();
            drift += multiplier * norm(&form[1..]);
        }
        let (level, leak) = (total[0] + ROUNDING * magnitude, norm(&total[1..]) + ROUNDING * drift);
        let is_usable = leak * (direction.len() as f64).sqrt() < 0.1 && level.is_finite();
        if is_usable {
            let tangents =
                self.reduced.convex.iter().map(|row| Factor::Tangent(row.quadric, &found.x));
            let factors = tangents.chain((1..).map(Factor::Stated));
            self.notary.note(b'D', |step| step.sum(found.multipliers.iter().copied().zip(factors)));
            self.forms += 1;
        }
        self.start = found.x;
        Ok(is_usable.then_some(Support { level, leak, form: self.forms - 1 }))
    }
}
