//! Bounds on variables from all rows together.
//!
//! Each bound is the dual bound of a convex program, so it holds however roughly that was solved.

use ndarray::Array2;
use quadric_core::Budget;
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_local::{Descent, Status};
use quadric_model::{Constraint, DenseProgram, Interval};
use quadric_sdp::{Form, Options, Relaxation};

use super::Reduced;
use super::propagate::narrow;
use crate::dense::{lift, lift_form, times};
use crate::halt::Halt;

/// A relative allowance for the rounding in one dual bound.
const ROUNDING: f64 = 1e-13;
/// More products of forms than this would make one semidefinite solve take seconds.
const MAX_PRODUCTS: usize = 1500;
/// Rows are known only to a relative 1e-16, so their squares say nothing beyond this radius.
const MAX_RADIUS: f64 = 1e6;

/// `direction'z ≤ level + leak · ‖z‖` on the feasible set, for a direction of length 1.
#[derive(Clone, Copy)]
struct Support {
    level: f64,
    leak: f64,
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
    reduced: &Reduced,
    bounds: &mut [Interval],
    budget: &Budget,
) -> Result<Vec<Constraint>, Halt> {
    let mut prober = Prober::new(reduced)?;
    let extents =
        bounds.iter().enumerate().map(|(index, &bounds)| prober.extent(index, bounds, budget));
    let extents = extents.collect::<Result<Vec<_>, _>>()?;
    let radius = match radius_from_extents(&extents, reduced.frame.dimension()) {
        Some(radius) => radius,
        None => match radius_from_trace(reduced, budget)? {
            Some(radius) => radius,
            None => return Ok(open_sides(&extents)),
        },
    };
    for (index, Extent { origin, length, sides, .. }) in extents.into_iter().enumerate() {
        let [down, up] = sides
            .map(|side| side.map_or(radius, |side| radius.min(side.level + side.leak * radius)));
        let blur = reduced.frame.blur(index) * (1.0 + radius);
        narrow(
            &mut bounds[index],
            (origin - length * down - blur..=origin + length * up + blur).into(),
        );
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
fn radius_from_extents(extents: &[Extent], dimension: usize) -> Option<f64> {
    let (mut levels, mut leaks) = (vec![f64::INFINITY; dimension], vec![0.0; dimension]);
    for extent in extents {
        if let (Some(k), [Some(down), Some(up)]) = (extent.coordinate, extent.sides) {
            (levels[k], leaks[k]) = (down.level.max(up.level).max(0.0), down.leak.max(up.leak));
        }
    }
    Some(norm(&levels) / (1.0 - norm(&leaks)))
        .filter(|radius| (0.0..f64::INFINITY).contains(radius))
}

/// Maximises the trace over the relaxation. It finds any combination of the rows, convex or not,
/// and of products of forms that is an ellipsoid.
fn radius_from_trace(reduced: &Reduced, budget: &Budget) -> Result<Option<f64>, Halt> {
    let mut program = reduced.program.clone();
    if program.equalities().is_empty() {
        return Ok(None);
    }
    program.set_objective(&-Array2::eye(program.order()))?;
    let mut relaxation = Relaxation::new(&program, f64::INFINITY);
    let mut forms = vec![Form::ONE];
    let count = program.forms().nrows();
    for place in 0..count.min(MAX_PRODUCTS) {
        let form = relaxation.add_form(&reduced.form(place))?;
        let partners = if count * count <= 2 * MAX_PRODUCTS { forms.len() } else { 1 };
        forms[..partners]
            .iter()
            .try_for_each(|&partner| relaxation.add_cut(0.0, &[(1.0, partner, form)]))?;
        forms.push(form);
    }
    let solution =
        quadric_sdp::solve(&relaxation, &Options::default().with_tolerance(0.01), budget)?;
    budget.check()?;
    // −trace ≥ value + curvature · trace.
    let dual = relaxation.dual(&solution.multipliers)?;
    let radius = (-dual.value / (1.0 + dual.curvature)).max(1.0).sqrt();
    Ok((dual.curvature > -0.5 && radius <= MAX_RADIUS).then_some(radius))
}

/// Maximises linear functions over the convex constraints.
struct Prober<'a> {
    reduced: &'a Reduced,
    program: DenseProgram,
    start: Vec<f64>,
}

impl<'a> Prober<'a> {
    fn new(reduced: &'a Reduced) -> Result<Self, Halt> {
        let order = reduced.program.order();
        let mut program = DenseProgram::new(&Array2::zeros((order, order)))?;
        reduced.convex.iter().try_for_each(|row| program.add_inequality(&row.matrix))?;
        reduced.program.forms().rows().into_iter().try_for_each(|form| program.add_form(&form))?;
        Ok(Self { reduced, program, start: vec![0.0; order - 1] })
    }

    fn extent(&mut self, index: usize, bounds: Interval, budget: &Budget) -> Result<Extent, Halt> {
        let (origin, gradient) = self.reduced.frame.variable(index);
        let length = norm(&gradient);
        if length == 0.0 {
            return Ok(Extent {
                origin,
                length,
                coordinate: None,
                sides: [Some(Support { level: 0.0, leak: 0.0 }); 2],
            });
        }
        let mut side = |sign: f64, limit: f64| {
            let direction: Vec<f64> = gradient.iter().map(|entry| sign * entry / length).collect();
            let stated = Support { level: sign * (limit - origin) / length, leak: ROUNDING };
            Ok::<_, Halt>(self.support(&direction, budget)?.or(limit.is_finite().then_some(stated)))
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
        self.start = found.x;
        let support = Support {
            level: total[0] + ROUNDING * magnitude,
            leak: norm(&total[1..]) + ROUNDING * drift,
        };
        Ok((support.leak * (direction.len() as f64).sqrt() < 0.1 && support.level.is_finite())
            .then_some(support))
    }
}
