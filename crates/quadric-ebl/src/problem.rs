//! A weakly convex function, and the convex set to minimise it over.

use ndarray::ArrayRef2;
use quadric_convex::{Intersection, Quadratic};
use quadric_core::{Fault, Oracle};
use quadric_ellipsoid::Ellipsoid;
use quadric_factor::{SymmetricEigen, symmetrise};
use quadric_linop::vector::norm;
use quadric_region::{Dense, absolute_dot, rounding};

use crate::Error;

/// A point counts as feasible this near to each constraint, relative to the size of the problem.
const FEASIBILITY: f64 = 1e-10;

/// `minimise f(x)` over the points of an ellipsoid that meet some convex constraints.
#[derive(Clone)]
pub struct Problem<'a> {
    pub(crate) objective: Objective<'a>,
    pub(crate) sigma: f64,
    /// It holds all the feasible points.
    pub(crate) enclosure: Ellipsoid<f64>,
    pub(crate) region: Intersection,
    /// The constraints that are not quadratic.
    pub(crate) others: Vec<&'a (dyn Oracle + Sync)>,
    /// Lowers every bound, for the rounding error in the objective's data.
    pub(crate) allowance: f64,
}

#[derive(Clone)]
pub(crate) enum Objective<'a> {
    Oracle(&'a (dyn Oracle + Sync)),
    /// With the convex function `f + σ‖x‖²`.
    Quadratic(Dense, Quadratic),
}

impl<'a> Problem<'a> {
    /// Minimises `objective` over `ellipsoid`, on which `f(x) + sigma · ‖x‖²` must be convex.
    ///
    /// Half of the most negative eigenvalue that the Hessian takes there is enough. Every bound
    /// rests on `sigma`: the search fails if it happens on proof that `sigma` is too small, but
    /// it cannot check.
    pub fn new(
        objective: &'a (dyn Oracle + Sync),
        sigma: f64,
        ellipsoid: Ellipsoid<f64>,
    ) -> Result<Self, Error> {
        if !(0.0..f64::INFINITY).contains(&sigma) {
            return Err(Error::Sigma(sigma));
        }
        let region = Intersection::new(ellipsoid.dimension()).with(inside(&ellipsoid)?)?;
        let objective = Objective::Oracle(objective);
        Ok(Self { objective, sigma, enclosure: ellipsoid, region, others: vec![], allowance: 0.0 })
    }

    /// Minimises `½x'Hx + g'x` over `ellipsoid`, with the least σ.
    pub fn quadratic(
        hessian: &ArrayRef2<f64>,
        gradient: &[f64],
        ellipsoid: Ellipsoid<f64>,
    ) -> Result<Self, Error> {
        let size = ellipsoid.dimension();
        if hessian.dim() != (size, size) || gradient.len() != size {
            return Err(Error::Dimension("the objective"));
        }
        let hessian = hessian.as_standard_layout().into_owned();
        let region = Intersection::new(size).with(inside(&ellipsoid)?)?;
        Self::enclosed(Dense::new(hessian, gradient.to_vec(), 0.0), region, ellipsoid)
    }

    /// Minimises `objective` over `region`, which is known to lie in `enclosure`.
    pub(crate) fn enclosed(
        mut objective: Dense,
        region: Intersection,
        enclosure: Ellipsoid<f64>,
    ) -> Result<Self, Error> {
        let size = enclosure.dimension();
        symmetrise(&mut objective.hessian)?;
        let mut eigen = SymmetricEigen::new(size);
        let values = eigen.values(&objective.hessian)?;
        let largest = values[size - 1].max(-values[0]);
        let sigma = 0.5 * (rounding(size) * largest - values[0]).max(0.0);
        let mut convex = objective.hessian.clone();
        convex.diag_mut().mapv_inplace(|entry| entry + 2.0 * sigma);
        let convex = Quadratic::new(&convex, &objective.gradient, objective.constant)?;
        let reach = norm(enclosure.centre()) + enclosure.major_axis()?.radius;
        let terms =
            objective.constant.abs() + reach * (norm(&objective.gradient) + reach * largest);
        let (objective, allowance) =
            (Objective::Quadratic(objective, convex), rounding(size) * terms);
        Ok(Self { objective, sigma, enclosure, region, others: Vec::new(), allowance })
    }

    /// Keeps only the points of `region`, in place of any region given before.
    ///
    /// The functions are evaluated only within its bounds.
    pub fn with_region(self, region: Intersection) -> Result<Self, Error> {
        if region.size() != self.region.size() {
            return Err(Error::Dimension("the region"));
        }
        Ok(Self { region: region.with(inside(&self.enclosure)?)?, ..self })
    }

    /// Keeps only the points at which the smooth convex `constraint` is not positive.
    #[must_use]
    pub fn with_constraint(mut self, constraint: &'a (dyn Oracle + Sync)) -> Self {
        self.others.push(constraint);
        self
    }

    /// The function to minimise.
    pub fn objective(&self) -> &dyn Oracle {
        match &self.objective {
            Objective::Oracle(oracle) => *oracle,
            Objective::Quadratic(quadratic, _) => quadratic,
        }
    }

    /// A number for which `f(x) + σ‖x‖²` is convex.
    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    /// The bounds and the quadratic constraints.
    pub fn region(&self) -> &Intersection {
        &self.region
    }

    /// Every constraint `g(x) ≤ 0` but the bounds: the quadratic ones, and then the others.
    pub fn constraints(&self) -> impl Iterator<Item = &dyn Oracle> {
        let quadratic = self.region.constraints().iter().map(|g| g as &dyn Oracle);
        quadratic.chain(self.others.iter().map(|&g| g as &dyn Oracle))
    }

    /// Whether `x`, which lies within the bounds, meets the constraints. `radius` is the enclosure's.
    pub(crate) fn admits(&self, x: &[f64], radius: f64) -> Result<bool, Fault> {
        let mut slope = vec![0.0; x.len()];
        for constraint in self.constraints() {
            let value = constraint.evaluate_finite(x, &mut slope)?;
            let noise = rounding(x.len()) * absolute_dot(&slope, x);
            if value > FEASIBILITY * radius * norm(&slope) + noise {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The constraint that keeps `x` in `ellipsoid`.
pub(crate) fn inside(ellipsoid: &Ellipsoid<f64>) -> Result<Quadratic, Error> {
    Ok(Quadratic::ellipsoid(&ellipsoid.inverse_shape(), ellipsoid.centre())?)
}
