//! The Lagrangian bound on an unbounded region.
//!
//! With no ball to absorb errors, the Lagrangian must itself be bounded below: convex, and level
//! along its flat directions. Floating point can show that only to within rounding of its terms,
//! so the test is made entry by entry, against the terms that each entry is summed from.

use ndarray::{Array1, Array2, Axis, aview1, s};
use quadric_core::Budget;
use quadric_factor::Cholesky;
use quadric_linop::vector::max_abs;
use quadric_local::descent::{Descent, Solution, Status};
use quadric_model::DenseProgram;

use quadric_core::halt::Halt;
use quadric_region::enclosure::matrix::{eigenpairs, lift, lift_form, product};

/// A sum this small beside its terms is zero.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A multiplier this small beside the largest is left over from the descent.
const NEGLIGIBLE: f64 = 1e-10;
/// Each correction of the multipliers gains many digits.
const MAX_CORRECTIONS: usize = 4;
/// Keeps the corrections defined where constraints repeat each other.
const RIDGE: f64 = 1e-10;
/// A start off the origin, which is a stationary point of many models.
const START: f64 = 0.01;

/// A lower bound on the objective from a stationary point's multipliers, or minus infinity.
pub(crate) fn lagrangian_bound(program: &DenseProgram, local: &Solution) -> Result<f64, Halt> {
    let negligible = NEGLIGIBLE * max_abs(&local.multipliers);
    let (rows, forms) = (program.rows(), program.forms());
    let mut multiples = Vec::new();
    for (index, &multiplier) in
        local.multipliers.iter().enumerate().filter(|(_, m)| m.abs() > negligible)
    {
        multiples.push(match index.checked_sub(rows.len_of(Axis(0))) {
            None => &rows.index_axis(Axis(0), index) * multiplier,
            Some(place) => lift_form(&forms.row(place).to_vec()) * -multiplier,
        });
    }
    let point = Array1::from(lift(&local.x));
    for _ in 0..MAX_CORRECTIONS {
        let Some(lagrangian) = Lagrangian::new(program, &multiples, &point)? else { break };
        if let Some(bound) = lagrangian.minimum() {
            return Ok(bound);
        }
        if !lagrangian.correct(&mut multiples, &point)? {
            break;
        }
    }
    Ok(f64::NEG_INFINITY)
}

/// Whether some combination of the constraints is positive everywhere.
pub(crate) fn proves_empty(program: &DenseProgram, budget: &Budget) -> Result<bool, Halt> {
    let mut constraints = program.clone();
    constraints.set_objective(&Array2::zeros(program.objective().dim()))?;
    let mut local =
        Descent::new(&constraints).minimise(&vec![START; program.order() - 1], budget)?;
    budget.check()?;
    if local.status != Status::LocallyInfeasible {
        return Ok(false);
    }
    let largest = max_abs(&local.multipliers);
    local.multipliers.iter_mut().for_each(|multiplier| *multiplier /= largest);
    Ok(lagrangian_bound(&constraints, &local)? > 0.0)
}

/// A convex Lagrangian about a point, in variables scaled so that its diagonal's terms add up to 1.
struct Lagrangian {
    units: Array1<f64>,
    /// The projection on the flat directions.
    flat: Array2<f64>,
    /// Half the gradient, and the size of its terms.
    slope: Array1<f64>,
    slope_terms: Array1<f64>,
    /// The least value along the curved directions.
    floor: f64,
}

impl Lagrangian {
    /// `None` if it is not convex.
    fn new(
        program: &DenseProgram,
        multiples: &[Array2<f64>],
        point: &Array1<f64>,
    ) -> Result<Option<Self>, Halt> {
        let (mut sum, mut terms) =
            (program.objective().to_owned(), program.objective().mapv(f64::abs));
        for multiple in multiples {
            sum += multiple;
            terms += &multiple.mapv(f64::abs);
        }
        let units = terms
            .diag()
            .slice(s![1..])
            .mapv(|size| if size > 0.0 { size.sqrt().recip() } else { 1.0 });
        let bend = Array2::from_shape_fn((units.len(), units.len()), |(i, j)| {
            units[i] * sum[[i + 1, j + 1]] * units[j]
        });
        let (values, vectors) = eigenpairs(&bend)?;
        let noise = ROUNDING * (units.len() as f64).sqrt() / 8.0;
        // A variable with no square may not appear in a product either, however small.
        let unsquared = |i: usize| {
            terms[[i + 1, i + 1]] == 0.0 && bend.row(i).iter().any(|&entry| entry != 0.0)
        };
        if values.iter().any(|&value| value < -noise) || (0..units.len()).any(unsquared) {
            return Ok(None);
        }
        let (image, image_terms) = (sum.dot(point), terms.dot(&point.mapv(f64::abs)));
        let slope = &image.slice(s![1..]) * &units;
        let flats = values.iter().take_while(|&&value| value <= noise).count();
        let along = vectors.t().dot(&slope);
        let descent: f64 =
            (flats..values.len()).map(|k| along[k] * along[k] / (values[k] - 0.5 * noise)).sum();
        let basis = vectors.slice(s![.., ..flats]);
        Ok(Some(Self {
            flat: product(&basis, &basis.t())?,
            floor: image.dot(point) - descent - ROUNDING * image_terms.dot(&point.mapv(f64::abs)),
            slope_terms: &image_terms.slice(s![1..]) * &units,
            slope,
            units,
        }))
    }

    fn minimum(&self) -> Option<f64> {
        let allowed = self.flat.mapv(f64::abs).dot(&self.slope_terms) * ROUNDING;
        let level = self
            .flat
            .dot(&self.slope)
            .iter()
            .zip(allowed)
            .all(|(slope, allowed)| slope.abs() <= allowed);
        level.then_some(self.floor)
    }

    /// Rescales the multiples so as to level the flat directions; false if a sign would change.
    fn correct(&self, multiples: &mut [Array2<f64>], point: &Array1<f64>) -> Result<bool, Halt> {
        let mut effects = Array2::zeros((multiples.len(), self.units.len()));
        for (mut effect, multiple) in effects.rows_mut().into_iter().zip(&*multiples) {
            effect.assign(&self.flat.dot(&(&multiple.dot(point).slice(s![1..]) * &self.units)));
        }
        let mut gram = product(&effects, &effects.t())?;
        gram.diag_mut().mapv_inplace(|entry| entry * (1.0 + RIDGE) + f64::MIN_POSITIVE);
        let mut cholesky = Cholesky::new(multiples.len());
        let mut changes = effects.dot(&self.slope).to_vec();
        if cholesky.factor(&gram).and_then(|()| cholesky.solve(&mut changes)).is_err() {
            return Ok(false);
        }
        multiples.iter_mut().zip(&changes).for_each(|(multiple, change)| *multiple *= 1.0 - change);
        Ok(aview1(&changes).iter().all(|change| change.abs() < 1.0))
    }
}
