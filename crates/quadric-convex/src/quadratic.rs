//! Dense convex quadratics, and the sets that they cut out.

use std::sync::Arc;

use ndarray::{Array2, ArrayRef2};
use quadric_core::{Fault, Oracle};
use quadric_factor::{Cholesky, symmetrise};
use quadric_linop::vector::add_scaled;

use crate::error::{check_size, check_vector};
use crate::{Bounds, Error};

/// Asymmetry or negative curvature below this share of the largest entry is taken for rounding.
const ROUNDING: f64 = 1e-10;

/// The convex function `½u'Hu + g'u + c` of `u = x − origin`. Clones share the Hessian.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadratic {
    /// `None` for an affine function.
    pub(crate) hessian: Option<Arc<Array2<f64>>>,
    pub(crate) gradient: Vec<f64>,
    constant: f64,
    origin: Vec<f64>,
}

impl Quadratic {
    /// `½x'Hx + g'x + c`, for a symmetric positive semidefinite `hessian`.
    pub fn new(hessian: &ArrayRef2<f64>, gradient: &[f64], constant: f64) -> Result<Self, Error> {
        let affine = Self::affine(gradient, constant)?;
        let size = gradient.len();
        check_size("the Hessian", hessian.nrows(), size)?;
        check_size("the Hessian", hessian.ncols(), size)?;
        if hessian.iter().any(|entry| !entry.is_finite()) {
            return Err(Error::NotFinite("the Hessian"));
        }
        let noise = ROUNDING * hessian.fold(0.0, |largest, entry| entry.abs().max(largest));
        if noise == 0.0 {
            return Ok(affine);
        }
        let mut below = (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
        if let Some((i, j)) =
            below.find(|&(i, j)| (hessian[[i, j]] - hessian[[j, i]]).abs() > noise)
        {
            return Err(Error::NotSymmetric(i, j));
        }
        let mut hessian = hessian.as_standard_layout().into_owned();
        symmetrise(&mut hessian)?;
        Cholesky::new(size).factor_shifted(&hessian, noise).map_err(|_| Error::NotConvex)?;
        Ok(Self { hessian: Some(Arc::new(hessian)), ..affine })
    }

    /// `g'x + c`.
    pub fn affine(gradient: &[f64], constant: f64) -> Result<Self, Error> {
        check_vector("the gradient", gradient, gradient.len())?;
        check_vector("the constant", &[constant], 1)?;
        let origin = vec![0.0; gradient.len()];
        Ok(Self { hessian: None, gradient: gradient.to_vec(), constant, origin })
    }

    /// `(x − centre)'A(x − centre) − 1`, which is not positive on an ellipsoid.
    pub fn ellipsoid(matrix: &ArrayRef2<f64>, centre: &[f64]) -> Result<Self, Error> {
        Self::new(&(matrix * 2.0), &vec![0.0; centre.len()], -1.0)?.with_origin(centre)
    }

    /// Measures `u` from `origin`. Unlike expanding the square, this loses no digits on a small
    /// set far from zero.
    pub fn with_origin(self, origin: &[f64]) -> Result<Self, Error> {
        check_vector("the origin", origin, self.size())?;
        Ok(Self { origin: origin.to_vec(), ..self })
    }

    /// The number of variables.
    pub fn size(&self) -> usize {
        self.gradient.len()
    }

    /// The Hessian, or `None` if the function is affine.
    pub fn hessian(&self) -> Option<&Array2<f64>> {
        self.hessian.as_deref()
    }

    /// The value at `x`, with the gradient there written to `slope`.
    pub(crate) fn at(&self, x: &[f64], slope: &mut [f64]) -> f64 {
        let offsets = || x.iter().zip(&self.origin).map(|(x, origin)| x - origin);
        slope.copy_from_slice(&self.gradient);
        if let Some(entries) = self.hessian.as_ref().and_then(|hessian| hessian.as_slice()) {
            for (row, offset) in entries.chunks_exact(x.len()).zip(offsets()) {
                add_scaled(slope, offset, row);
            }
        }
        let terms = offsets().zip(slope.iter().zip(&self.gradient));
        self.constant + 0.5 * terms.map(|(u, (here, there))| u * (here + there)).sum::<f64>()
    }

    pub(crate) fn trace(&self) -> f64 {
        self.hessian.as_ref().map_or(0.0, |hessian| hessian.diag().sum())
    }
}

impl Oracle for Quadratic {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        check_size("the point", x.len(), self.size())
            .and(check_size("the gradient", gradient.len(), self.size()))
            .map_err(|error| Fault::Failed(error.to_string()))?;
        Ok(self.at(x, gradient))
    }
}

/// The points of a box at which some convex quadratics are not positive: an intersection of
/// ellipsoids, cylinders, paraboloids and half-spaces. An equation is two half-spaces.
#[derive(Clone, Debug, PartialEq)]
pub struct Intersection {
    pub(crate) constraints: Vec<Quadratic>,
    pub(crate) bounds: Bounds,
}

impl Intersection {
    /// The whole space of `size` variables.
    pub fn new(size: usize) -> Self {
        Self::within(Bounds::free(size))
    }

    /// The box `bounds`.
    pub fn within(bounds: Bounds) -> Self {
        Self { constraints: Vec::new(), bounds }
    }

    /// Keeps the points with `constraint(x) ≤ 0`.
    pub fn with(mut self, constraint: Quadratic) -> Result<Self, Error> {
        check_size("a constraint", constraint.size(), self.size())?;
        self.constraints.push(constraint);
        Ok(self)
    }

    /// The number of variables.
    pub fn size(&self) -> usize {
        self.bounds.lower().len()
    }

    /// The constraints, in the order of their multipliers.
    pub fn constraints(&self) -> &[Quadratic] {
        &self.constraints
    }

    /// The box.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }
}
