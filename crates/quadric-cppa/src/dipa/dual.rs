//! The Lagrangian dual as a semidefinite program. A change of variables does not alter it, so it is
//! posed in `y = (1, √n z)` for the region's `z`, where feasible points have entries of about 1.

use ndarray::{Array1, Array2, ArrayRef2, ArrayView1, Axis, s};
use quadric_core::{Budget, Oracle};
use quadric_factor::SymmetricEigen;
use quadric_model::{Constraint, DenseProgram};
use quadric_region::normalise;
use quadric_region::{Halt, Region};
use quadric_sdp::{Multipliers, Options, Relaxation, Solution};

/// An eigenvalue of the Lagrangian below this share of the largest, or of the objective's norm,
/// counts as zero. An interior-point method leaves such eigenvalues near 1e-10.
const SINGULAR: f64 = 1e-6;

/// Every function is scaled to norm 1. A constraint's `price` is what a unit of its multiplier then
/// adds to the paper's `Σλ`, and the largest price is 1.
pub(super) struct Dual {
    objective: Array2<f64>,
    /// The model's objective is at least `offset + unit · y'Cy`.
    offset: f64,
    unit: f64,
    rows: Vec<Row>,
    cuts: Vec<Cut>,
}

/// `y'Ay ≤ 0`.
struct Row {
    matrix: Array2<f64>,
    price: f64,
}

/// `(left'y)(right'y) ≥ 0`.
struct Cut {
    left: Array1<f64>,
    right: Array1<f64>,
    price: f64,
}

/// The points `z` that minimise a Lagrangian: `point`, plus any mixture of the `directions`.
pub(super) struct Minimisers {
    pub point: Vec<f64>,
    /// One to a column.
    pub directions: Array2<f64>,
}

impl Dual {
    pub fn new(region: &Region) -> Result<Self, Halt> {
        let size = region.constraints.size();
        let mut objective = matrix(&region.objective, &region.objective.hessian)?;
        let offset = std::mem::take(&mut objective[[0, 0]]) - region.allowance;
        let unit = normalise(&mut objective);
        let mut dual = Self { objective, offset, unit, rows: Vec::new(), cuts: Vec::new() };
        dual.add_constraints(region)?;
        // The enclosure follows from the other constraints, but where linear ones do the bounding,
        // no multipliers would make the Lagrangian convex without it.
        let mut ball = Array2::eye(size + 1);
        ball[[0, 0]] = -(size as f64);
        normalise(&mut ball);
        dual.rows.push(Row { matrix: ball, price: 0.0 });
        let dearest = dual.prices().fold(f64::MIN_POSITIVE, f64::max);
        dual.rows.iter_mut().for_each(|row| row.price /= dearest);
        dual.cuts.iter_mut().for_each(|cut| cut.price /= dearest);
        Ok(dual)
    }

    /// A variable's two bounds enter as their product, which unlike them has curvature to offer.
    fn add_constraints(&mut self, region: &Region) -> Result<(), Halt> {
        let size = region.constraints.size();
        let mut all = region.constraints.constraints().iter().zip(&region.sources).peekable();
        while let Some((function, &source)) = all.next() {
            if let Some(hessian) = function.hessian() {
                let mut matrix = matrix(function, hessian)?;
                let price = normalise(&mut matrix).recip();
                self.rows.push(Row { matrix, price });
                continue;
            }
            let mut left = -plane(function, size)?;
            let is_partner =
                |other| matches!(source, Constraint::Lower(i) if other == Constraint::Upper(i));
            let mut right = match all.next_if(|&(_, &other)| is_partner(other)) {
                Some((upper, _)) => -plane(upper, size)?,
                None => Array1::from_shape_fn(size + 1, |i| f64::from(i == 0)),
            };
            let price = (normalise(&mut left) * normalise(&mut right)).recip().min(f64::MAX);
            self.cuts.push(Cut { left, right, price });
        }
        Ok(())
    }

    fn prices(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.price).chain(self.cuts.iter().map(|cut| cut.price))
    }

    /// The paper's `Σλ`, up to a factor.
    pub fn sum(&self, multipliers: &Multipliers) -> f64 {
        let all = multipliers.rows.iter().chain(&multipliers.cuts);
        all.zip(self.prices()).map(|(multiplier, price)| multiplier * price).sum()
    }

    pub fn in_model_units(&self, bound: f64) -> f64 {
        self.offset + self.unit * bound
    }

    /// Maximises `t + tightening · Σλ`.
    pub fn solve(
        &self,
        tightening: f64,
        options: &Options,
        budget: &Budget,
    ) -> Result<Solution, Halt> {
        let mut program = DenseProgram::new(&self.objective).map_err(Halt::failed)?;
        for Row { matrix, price } in &self.rows {
            let mut matrix = matrix.clone();
            matrix[[0, 0]] += tightening * price;
            program.add_inequality(&matrix).map_err(Halt::failed)?;
        }
        let mut relaxation = Relaxation::new(&program, program.order() as f64);
        let mut add = |cut: &Cut| {
            let left = relaxation.add_form(&cut.left.to_vec())?;
            let right = relaxation.add_form(&cut.right.to_vec())?;
            relaxation.add_cut(-tightening * cut.price, &[(1.0, left, right)])
        };
        self.cuts.iter().try_for_each(&mut add).map_err(Halt::failed)?;
        quadric_sdp::solve(&relaxation, options, budget).map_err(Halt::failed)
    }

    /// Where the gradient of the `solution`'s Lagrangian is zero.
    ///
    /// The relaxation's mean is such a point if the solution is exact, and is feasible besides. So
    /// the point given is the one nearest to that mean.
    pub fn minimisers(&self, solution: &Solution) -> Result<Minimisers, Halt> {
        let lagrangian = self.lagrangian(&solution.multipliers);
        let (hessian, size) = (lagrangian.slice(s![1.., 1..]), lagrangian.nrows() - 1);
        let mut point: Array1<f64> = &solution.moments.slice(s![0, 1..]) / solution.moments[[0, 0]];
        let slope: Array1<f64> = hessian.dot(&point) + lagrangian.slice(s![0, 1..]);
        let mut eigen = SymmetricEigen::new(size);
        let (values, vectors) = eigen.pairs(&hessian)?;
        let flat = values.partition_point(|&value| value <= SINGULAR * values[size - 1].max(1.0));
        for (value, vector) in values.iter().zip(vectors.columns()).skip(flat) {
            point.scaled_add(-vector.dot(&slope) / value, &vector);
        }
        let point = (point / (size as f64).sqrt()).to_vec();
        Ok(Minimisers { point, directions: vectors.slice(s![.., ..flat]).to_owned() })
    }

    fn lagrangian(&self, multipliers: &Multipliers) -> Array2<f64> {
        let mut sum = self.objective.clone();
        for (row, &multiplier) in self.rows.iter().zip(&multipliers.rows) {
            sum.scaled_add(multiplier, &row.matrix);
        }
        for (Cut { left, right, .. }, multiplier) in self.cuts.iter().zip(&multipliers.cuts) {
            for (i, mut row) in sum.axis_iter_mut(Axis(0)).enumerate() {
                row.scaled_add(-0.5 * multiplier * left[i], right);
                row.scaled_add(-0.5 * multiplier * right[i], left);
            }
        }
        sum
    }
}

/// The tangent plane at zero of a function of `z`, as a form in `y`.
fn plane(function: &dyn Oracle, size: usize) -> Result<Array1<f64>, Halt> {
    let mut form = vec![0.0; size + 1];
    let value = function.evaluate_finite(&vec![0.0; size], &mut form[1..])?;
    let mut form = &ArrayView1::from(&form) / (size as f64).sqrt();
    form[0] = value;
    Ok(form)
}

/// A quadratic function of `z`, as a matrix in `y`.
fn matrix(function: &dyn Oracle, hessian: &ArrayRef2<f64>) -> Result<Array2<f64>, Halt> {
    let size = hessian.nrows();
    let (plane, mut matrix) = (plane(function, size)?, Array2::zeros((size + 1, size + 1)));
    matrix.row_mut(0).scaled_add(0.5, &plane);
    matrix.column_mut(0).scaled_add(0.5, &plane);
    matrix.slice_mut(s![1.., 1..]).scaled_add(0.5 / size as f64, hessian);
    Ok(matrix)
}
