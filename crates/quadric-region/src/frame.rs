//! The change of variables that makes the enclosure the unit ball, and removes the equations.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};
use quadric_convex::Intersection;
use quadric_ellipsoid::Ellipsoid;
use quadric_factor::{Cholesky, SymmetricEigen, multiply, symmetrise};
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_model::{Constraint, Interval, Quadratic};

use crate::scope::{Excess, FLATNESS, Scope, convex};
use crate::{Dense, Halt, Region, absolute_dot, rounding};

/// The enclosure grows by this share, for the rounding in its factor.
const PADDING: f64 = 1e-9;
/// An equation is eliminated only if this share of it is independent of those before. The others
/// remain as pairs of inequalities.
const INDEPENDENCE: f64 = 1e-4;
/// Equations that leave less than this of the squared radius also remain, for the search to judge.
const LEAST_SECTION: f64 = 1e-6;

/// A function, its range, and the constraints that the two ends of that stand for.
type Limit<'a> = (&'a Quadratic, Interval, [Constraint; 2]);

/// Coordinates `z`, with `x = origin + basis · z`, in which the linear equations hold by themselves
/// and every feasible point has `‖z‖ ≤ 1`.
#[derive(Clone, Debug)]
pub struct Frame {
    origin: Vec<f64>,
    basis: Array2<f64>,
    reach: Vec<f64>,
    /// The error of the change of coordinates, relative to a function's terms.
    error: f64,
}

impl Frame {
    /// The frame of `ellipsoid`, moved by `offset`.
    pub(crate) fn new(ellipsoid: &Ellipsoid<f64>, offset: &[f64]) -> Result<Self, Halt> {
        let origin: Vec<f64> = offset.iter().zip(ellipsoid.centre()).map(|(a, b)| a + b).collect();
        let rounded: Vec<f64> = origin.iter().zip(offset).map(|(a, b)| a - b).collect();
        let basis = ellipsoid.factor() * (1.0 + PADDING + ellipsoid.gauge(&rounded)?);
        let reach = basis.rows().into_iter().map(|row| row.dot(&row).sqrt()).collect();
        Ok(Self { error: rounding(origin.len()), origin, basis, reach })
    }

    /// A row for each variable, and a column for each coordinate.
    pub fn basis(&self) -> ArrayView2<'_, f64> {
        self.basis.view()
    }

    /// How far each variable moves from the centre on the enclosure, the equations aside.
    pub fn reach(&self) -> &[f64] {
        &self.reach
    }

    /// The point with coordinates `share · z`. There must be one for each column of the basis.
    pub fn point(&self, z: &[f64], share: f64) -> Vec<f64> {
        let mut x = vec![0.0; self.origin.len()];
        self.basis.apply(z, &mut x);
        scale(&mut x, share);
        add_scaled(&mut x, 1.0, &self.origin);
        x
    }

    /// The model in the frame that its equations leave.
    pub(crate) fn pose(mut self, scope: Scope, first: Vec<f64>) -> Result<Region, Halt> {
        let model = scope.model;
        let variables: Vec<Quadratic> = (0..self.origin.len()).map(variable).collect();
        let rows = model.rows().iter().enumerate();
        let rows = rows.map(|(k, row)| (row.function(), row.range(), [Constraint::Row(k); 2]));
        let bounds = model.bounds().iter().enumerate().map(|(i, &bounds)| {
            (&variables[i], bounds, [Constraint::Lower(i), Constraint::Upper(i)])
        });
        let remaining = self.eliminate(rows.chain(bounds))?;
        let (mut constraints, mut sources) = (Intersection::new(self.basis.ncols()), Vec::new());
        for (function, range, [lower, upper]) in remaining {
            for (sign, level, source) in [(-1.0, range.lower, lower), (1.0, range.upper, upper)] {
                if level.is_finite() {
                    let side = self.constraint(Excess { function, sign, level })?;
                    constraints = constraints.with(side)?;
                    sources.push(source);
                }
            }
        }
        let (objective, allowance) = self.pull(Excess::objective(model))?;
        let (objective, set) = (objective.filled(), scope.region);
        Ok(Region { set, first, frame: self, objective, allowance, constraints, sources })
    }

    /// The function in terms of `z`, and its rounding error on the unit ball.
    fn pull(&self, excess: Excess) -> Result<(Dense, f64), Halt> {
        let Dense { hessian, gradient, constant } = excess.about(&self.origin);
        let terms = constant.abs()
            + absolute_dot(&gradient, &self.reach)
            + absolute_dot(&gradient, &self.origin)
            + self.curvature(excess.function);
        let (size, mut slope) = (self.basis.ncols(), vec![0.0; self.basis.ncols()]);
        self.basis.t().apply(&gradient, &mut slope);
        let mut pulled = Array2::zeros((0, 0));
        if !hessian.is_empty() {
            let mut half = Array2::zeros(self.basis.dim());
            pulled = Array2::zeros((size, size));
            multiply(&mut half, &hessian, &self.basis)?;
            multiply(&mut pulled, &self.basis.t(), &half)?;
            symmetrise(&mut pulled)?;
        }
        Ok((Dense { hessian: pulled, gradient: slope, constant }, self.error * terms))
    }

    /// The most that the products of `function` can add up to on the enclosure.
    fn curvature(&self, function: &Quadratic) -> f64 {
        function.products().map(|(i, j, c)| c.abs() * self.reach[i] * self.reach[j]).sum()
    }

    fn constraint(&self, excess: Excess) -> Result<quadric_convex::Quadratic, Halt> {
        let (mut dense, allowance) = self.pull(excess)?;
        dense.constant -= allowance;
        if Cholesky::new(dense.hessian.nrows()).factor(&dense.hessian).is_err() {
            // Adding a multiple of ‖z‖² − 1 makes it truly convex, and loses no feasible point.
            let ridge = (FLATNESS + self.error) * self.curvature(excess.function);
            dense.hessian.diag_mut().mapv_inplace(|entry| entry + 2.0 * ridge);
            dense.constant -= ridge;
        }
        Ok(convex(&dense)?)
    }

    /// Narrows the frame to the linear equations among `limits`, and returns the other limits.
    fn eliminate<'a>(
        &mut self,
        limits: impl Iterator<Item = Limit<'a>>,
    ) -> Result<Vec<Limit<'a>>, Halt> {
        let size = self.basis.ncols();
        let mut section = Section { normals: Array2::zeros((0, size)), nearest: vec![0.0; size] };
        let (mut remaining, mut least_pivot) = (Vec::new(), 1.0_f64);
        for limit @ (function, range, _) in limits {
            // One dimension stays, since an ellipsoid needs it.
            let has_room = section.normals.nrows() + 1 < size;
            let mut pivot = None;
            if range.lower == range.upper && function.is_affine() && has_room {
                let (plane, _) = self.pull(Excess { function, sign: 1.0, level: range.upper })?;
                let terms = function.linear().map(|(i, c)| c.abs() * self.reach[i]).sum();
                pivot = section.add(plane, terms);
            }
            match pivot {
                Some(pivot) => least_pivot = least_pivot.min(pivot),
                None => remaining.push(limit),
            }
        }
        if !section.normals.is_empty() {
            self.error /= least_pivot;
            self.narrow(&section)?;
        }
        Ok(remaining)
    }

    fn narrow(&mut self, Section { normals, nearest }: &Section) -> Result<(), Halt> {
        let (count, size) = normals.dim();
        let mut projector = Array2::zeros((size, size));
        multiply(&mut projector, &normals.t(), normals)?;
        let mut eigen = SymmetricEigen::new(size);
        let null_space = eigen.pairs(&projector)?.1.slice_move(s![.., ..size - count]);
        let mut basis = Array2::zeros((self.origin.len(), size - count));
        multiply(&mut basis, &self.basis, &null_space)?;
        self.origin = self.point(nearest, 1.0);
        self.basis = basis * (1.0 + PADDING - dot(nearest, nearest)).sqrt();
        Ok(())
    }
}

fn variable(index: usize) -> Quadratic {
    let mut function = Quadratic::default();
    function.add_linear(index, 1.0);
    function
}

/// An affine subspace: its orthonormal normals, and its point nearest to zero.
struct Section {
    normals: Array2<f64>,
    nearest: Vec<f64>,
}

impl Section {
    /// Adds `plane = 0` if that is safe, and returns its independent part relative to `terms`.
    fn add(&mut self, plane: Dense, terms: f64) -> Option<f64> {
        let miss = plane.constant + dot(&plane.gradient, &self.nearest);
        let mut normal = plane.gradient;
        // Twice, since once leaves a nearly dependent normal far from orthogonal.
        for _ in 0..2 {
            for earlier in self.normals.as_slice()?.chunks_exact(normal.len()) {
                let overlap = dot(earlier, &normal);
                add_scaled(&mut normal, -overlap, earlier);
            }
        }
        let length = norm(&normal);
        let left = 1.0 - dot(&self.nearest, &self.nearest) - (miss / length).powi(2);
        (length > INDEPENDENCE * terms && left > LEAST_SECTION).then_some(())?;
        scale(&mut normal, length.recip());
        self.normals.push(Axis(0), ArrayView1::from(&normal)).ok()?;
        add_scaled(&mut self.nearest, -miss / length, &normal);
        Some(length / terms)
    }
}
