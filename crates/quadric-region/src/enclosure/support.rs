//! Bounds on variables from all rows together.
//!
//! Each bound is the dual bound of a convex program, so it holds however roughly that was solved.

use ndarray::Array2;
use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_local::descent::{Descent, Status};
use quadric_model::{Constraint, DenseProgram, Interval, Model};
use quadric_sdp::{Form, Options, Relaxation};

use super::effort::Effort;
use super::matrix::{lift, lift_form, times};
use super::{Reduced, ellipsoid, entry};
use quadric_core::halt::Halt;
use quadric_presolve::propagate::narrow;
use quadric_proof::{Factor, Lagrangian, Multiples, Recorder, Source, Step};

/// A relative allowance for the rounding in one dual bound.
const ROUNDING: f64 = 1e-13;
/// More products of forms than this would make one semidefinite solve take seconds.
const MAX_PRODUCTS: usize = 1500;
/// Rows are known only to a relative 1e-16, so their squares say nothing beyond this radius.
const MAX_RADIUS: f64 = 1e6;
/// The products across a box prove a ball up to √2 times larger than the box needs.
const SPARE: f64 = 1.5;
/// The radius only sets a scale, so the trace need be known only to this share.
const TRACE_TOLERANCE: f64 = 0.01;
/// Residuals of this size together widen the radius by about as much; larger ones give no support.
const MAX_RESIDUAL: f64 = 0.1;

/// `direction'z ≤ level + residual · ‖z‖` on the feasible set, for a direction of length 1.
#[derive(Clone, Copy)]
struct Support {
    level: f64,
    residual: f64,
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
    effort: Effort,
    budget: &Budget,
    proof: Recorder,
) -> Result<Vec<Constraint>, Halt> {
    entry::enter(model, reduced, true, proof)?;
    // Rounding may have made a singular row a little concave, which only a ball can make up for.
    ellipsoid::note_any_ball(reduced, proof)?;
    let mut prober = Prober::new(reduced, model.rows().len(), effort, proof)?;
    let extents =
        bounds.iter().enumerate().map(|(index, &bounds)| prober.extent(index, bounds, budget));
    let extents = extents.collect::<Result<Vec<_>, _>>()?;
    let radius = match radius_from_extents(&extents, reduced.frame.dimension(), proof) {
        Some(radius) => radius,
        None => match radius_from_trace(reduced, budget, proof)? {
            Some(radius) => radius,
            None => return Ok(open_sides(&extents)),
        },
    };
    let radius = SPARE * radius.hypot(1.0);
    for (index, Extent { origin, length, sides, .. }) in extents.into_iter().enumerate() {
        let [down, up] = sides.map(|side| {
            side.map_or(radius, |side| radius.min(side.level + side.residual * radius))
        });
        let error = reduced.frame.rounding_error(index) * (1.0 + radius);
        let implied = (origin - length * down - error..=origin + length * up + error).into();
        for (is_upper, _) in narrow(&mut bounds[index], implied) {
            let side = sides[usize::from(is_upper)]
                .filter(|side| side.level + side.residual * radius < radius);
            let multiple = side.map(|side| (length, Factor::Stated(side.form)));
            proof.step(|| Step::Support { variable: index, is_upper, multiple });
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

/// From `|zₖ| ≤ levelₖ + residualₖ · ‖z‖` follows `‖z‖ ≤ ‖level‖ / (1 − ‖residual‖)`.
fn radius_from_extents(extents: &[Extent], dimension: usize, proof: Recorder) -> Option<f64> {
    let mut slabs = vec![None; dimension];
    for extent in extents {
        if let (Some(k), [Some(down), Some(up)]) = (extent.coordinate, extent.sides) {
            slabs[k] = Some([down, up]);
        }
    }
    let slabs: Vec<[Support; 2]> = slabs.into_iter().collect::<Option<_>>()?;
    let worst = |[down, up]: &[Support; 2]| {
        (down.level.max(up.level).max(0.0), down.residual.max(up.residual))
    };
    let (levels, residuals): (Vec<f64>, Vec<f64>) = slabs.iter().map(worst).unzip();
    let radius = Some(norm(&levels) / (1.0 - norm(&residuals)))
        .filter(|radius| (0.0..f64::INFINITY).contains(radius))?;

    // With `−l ≤ z ≤ u`, adding twice `(l + z)(u − z)` to `z²` gives at most `l² + u²`.
    proof.step(|| {
        let (mut multiples, mut trace) = (Multiples::default(), 1.0);
        for [down, up] in &slabs {
            multiples.add_product(2.0, Factor::Stated(down.form), Factor::Stated(up.form));
            trace += down.level * down.level + up.level * up.level;
        }
        Step::Ball(Lagrangian { level: -trace, curvature: 0.0, multiples })
    });
    Some(radius)
}

/// Maximises the trace over the relaxation. It finds any combination of the rows, convex or not,
/// and of products of forms that is an ellipsoid.
fn radius_from_trace(
    reduced: &Reduced,
    budget: &Budget,
    proof: Recorder,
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
    let solution = quadric_sdp::solve(
        &relaxation,
        &Options::default().with_tolerance(TRACE_TOLERANCE),
        budget,
    )?;
    budget.check()?;
    // −trace ≥ value + curvature · trace.
    let dual = relaxation.dual(&solution.multipliers)?;
    let radius = (-dual.value / (1.0 + dual.curvature)).max(1.0).sqrt();
    if !(dual.curvature > -0.5 && radius <= MAX_RADIUS) {
        return Ok(None);
    }
    proof.step(|| {
        let mut multiples = Multiples::default();
        multiples.add_rows(1.0, &solution.multipliers.rows, program.equalities());
        for (&[a, b], &multiplier) in pairs.iter().zip(&solution.multipliers.cuts) {
            multiples.add_product(multiplier, Factor::Stated(a), Factor::Stated(b));
        }
        Step::Ball(Lagrangian { level: dual.value.min(-1.0), curvature: dual.curvature, multiples })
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
    effort: Effort,
    proof: Recorder<'a>,
}

impl<'a> Prober<'a> {
    fn new(
        reduced: &'a Reduced,
        rows: usize,
        effort: Effort,
        proof: Recorder<'a>,
    ) -> Result<Self, Halt> {
        let order = reduced.program.order();
        let mut program = DenseProgram::new(&Array2::zeros((order, order)))?;
        reduced.convex.iter().try_for_each(|row| program.add_inequality(&row.matrix))?;
        reduced.program.forms().rows().into_iter().try_for_each(|form| program.add_form(&form))?;
        let forms = 1 + reduced.form_sources.len();
        Ok(Self { reduced, program, start: vec![0.0; order - 1], rows, forms, effort, proof })
    }

    fn extent(&mut self, index: usize, bounds: Interval, budget: &Budget) -> Result<Extent, Halt> {
        let (origin, gradient) = self.reduced.frame.variable(index);
        let length = norm(&gradient);
        if length == 0.0 {
            return Ok(Extent {
                origin,
                length,
                coordinate: None,
                sides: [Some(Support { level: 0.0, residual: 0.0, form: 0 }); 2],
            });
        }
        let mut side = |sign: f64, limit: f64| {
            let direction: Vec<f64> = gradient.iter().map(|entry| sign * entry / length).collect();
            let is_own = |source: &Source| {
                source.constraint == self.rows + index && source.factor * sign < 0.0
            };
            let stated = self.reduced.form_sources.iter().position(is_own).map(|place| Support {
                level: sign * (limit - origin) / length,
                residual: ROUNDING,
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
        let has_multipliers = match found.status {
            Status::Stationary | Status::Stalled => true,
            // In a frame far wider than the set, a descent can end just outside the right vertex.
            // The other efforts give the frames that stored checkpoints name, so they pass it over.
            Status::LocallyInfeasible => {
                self.effort == Effort::LeastVolume && found.multipliers.iter().all(|&m| m >= 0.0)
            }
            _ => false,
        };
        if !has_multipliers {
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
        let (level, residual) =
            (total[0] + ROUNDING * magnitude, norm(&total[1..]) + ROUNDING * drift);
        let is_usable =
            residual * (direction.len() as f64).sqrt() < MAX_RESIDUAL && level.is_finite();
        if is_usable {
            let tangents =
                self.reduced.convex.iter().map(|row| Factor::Tangent(row.quadric, &found.x));
            let factors = tangents.chain((1..).map(Factor::Stated));
            self.proof.step(|| Step::Sum(found.multipliers.iter().copied().zip(factors).collect()));
            self.forms += 1;
        }
        self.start = found.x;
        Ok(is_usable.then_some(Support { level, residual, form: self.forms - 1 }))
    }
}
