//! The shape of a quadratic on an affine subspace: its axes, and which of them are flat.
//!
//! Every decision that something is zero to rounding is made here.

use ndarray::Array2;
use quadric_factor::{SymmetricEigen, multiply};
use quadric_linop::Operator;
use quadric_linop::vector::{add_scaled, dot, max_abs};

use super::meter::{Halt, Meter};
use super::problem::{Blend, Point, Problem, nearest_root, zero_within};

/// An eigenvalue of so few rounding errors is zero. Any larger one lets a factorisation succeed.
const ZERO: f64 = 16.0;
/// However ill conditioned a null space is, nothing larger than this is put down to its error.
const MAX_UNCERTAINTY: f64 = 1e-10;
/// The worst curvature that is not zero still gains two digits at each.
const REFINEMENTS: usize = 4;

/// A curvature, and the unit direction that has it.
type Axis = (f64, Vec<f64>);

/// A point, and orthonormal directions from it.
#[derive(Clone)]
pub struct Subspace {
    pub origin: Point,
    pub directions: Vec<Vec<f64>>,
    /// The relative error of the directions, and so of whatever is measured along them.
    pub uncertainty: f64,
    /// The greatest distance on the way to the origin, which its error is in proportion to.
    length: f64,
}

impl Subspace {
    pub fn whole(problem: &Problem) -> Self {
        let identity = Array2::<f64>::eye(problem.size());
        let directions = identity.rows().into_iter().map(|row| row.to_vec()).collect();
        Self { directions, ..Self::point(problem, problem.origin()) }
    }

    pub fn point(problem: &Problem, origin: Point) -> Self {
        Self { origin, directions: Vec::new(), uncertainty: ZERO * problem.rounding, length: 0.0 }
    }

    /// The same directions from the origin of the problem.
    pub fn through_origin(self, problem: &Problem) -> Self {
        Self { origin: problem.origin(), length: 0.0, ..self }
    }

    /// How far the origin may be from where it should be.
    pub fn drift(&self) -> f64 {
        self.uncertainty * self.distance()
    }

    fn distance(&self) -> f64 {
        max_abs(&self.origin.x).max(self.length)
    }

    /// The error that rounding may have left in the constraint at the origin, if it is stationary there.
    pub fn level_error(&self, problem: &Problem) -> f64 {
        let drift = vec![self.drift(); problem.size()];
        problem.rounding * self.origin.constraint.gross + problem.constraint.gross_curvature(&drift)
    }

    /// The slope of `blend` along each direction, or zero where rounding would explain it.
    pub fn slopes(&self, problem: &Problem, blend: Blend) -> Vec<f64> {
        let mut gradient = vec![0.0; problem.size()];
        self.origin.gradient(blend, &mut gradient);
        let distance = self.distance();
        let gross = |row: usize| {
            let linear =
                blend.gross(problem.objective.gradient[row], problem.constraint.gradient[row]);
            linear + problem.row_sum(blend, row) * distance
        };
        let slope = |direction: &Vec<f64>| {
            let gross: f64 =
                direction.iter().enumerate().map(|(row, part)| part.abs() * gross(row)).sum();
            zero_within(dot(direction, &gradient), self.uncertainty * gross)
        };
        self.directions.iter().map(slope).collect()
    }

    /// For each direction, whether the Hessian of `blend` maps it to zero.
    pub fn in_null_space(&self, problem: &Problem, blend: Blend) -> Vec<bool> {
        let (hessian, norm) = hessian_and_norm(problem, blend);
        let mut image = vec![0.0; problem.size()];
        let vanishes = |direction: &Vec<f64>| {
            hessian.apply(direction, &mut image);
            max_abs(&image) <= self.uncertainty * norm
        };
        self.directions.iter().map(vanishes).collect()
    }

    /// The directions as the rows of a matrix.
    pub fn basis(&self) -> Array2<f64> {
        let shape = (self.directions.len(), self.origin.x.len());
        Array2::from_shape_fn(shape, |(row, column)| self.directions[row][column])
    }
}

pub struct Survey {
    /// The axes with curvature, ascending.
    curved: Vec<Axis>,
    /// The axes without, from the point that is stationary along the others.
    pub flat: Subspace,
    /// The slope along each flat axis.
    slopes: Vec<f64>,
    /// Whether a flat axis is so only beside larger entries elsewhere, or a number overflowed.
    pub doubtful: bool,
}

impl Survey {
    pub fn new(
        problem: &Problem,
        blend: Blend,
        space: &Subspace,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        meter.charge()?;
        let (hessian, norm) = hessian_and_norm(problem, blend);
        let axes = principal_axes(&hessian, &space.basis())?;
        let (flat, curved): (Vec<_>, Vec<_>) = axes
            .into_iter()
            .partition(|(curvature, _)| curvature.abs() <= space.uncertainty * norm);

        // A null space is as uncertain as the next eigenvalue is near.
        let nearest = curved.iter().fold(norm, |least, (curvature, _)| curvature.abs().min(least));
        let uncertainty = if curved.is_empty() {
            space.uncertainty
        } else {
            (space.uncertainty * norm / nearest).min(MAX_UNCERTAINTY)
        };
        let (mut image, mut stray) = (vec![0.0; problem.size()], vec![0.0; problem.size()]);
        let noise = uncertainty.min(problem.rounding * norm / nearest);
        let clean = |(_, axis): Axis| {
            hessian.apply(&axis, &mut image);
            pseudo_solve(&curved, &image, &mut stray);
            // Without its noise, an axis that belongs to a few variables is judged by their data alone.
            axis.iter().zip(&stray).map(|(part, stray)| zero_within(part - stray, noise)).collect()
        };
        let directions: Vec<Vec<f64>> = flat.into_iter().map(clean).collect();

        let origin = stationary_point(problem, blend, &curved, space.origin.clone());
        let overflowed = !blend.of(origin.objective.value, origin.constraint.value).is_finite();
        let doubtful = overflowed
            || directions.iter().any(|axis| {
                hessian.apply(axis, &mut image);
                let gross =
                    blend.gross(problem.objective.terms(axis), problem.constraint.terms(axis));
                dot(axis, &image).abs() > uncertainty * (2.0 * gross + uncertainty * norm)
            });
        let length = space.distance().max(cancelled(problem, blend) / norm.max(1.0));
        let flat = Subspace { origin, directions, uncertainty, length };
        Ok(Self { curved, slopes: flat.slopes(problem, blend), flat, doubtful })
    }

    /// Whether any curvature has this sign.
    pub fn curves(&self, sign: f64) -> bool {
        self.curved.iter().any(|(curvature, _)| sign * curvature > 0.0)
    }

    pub fn has_slope(&self) -> bool {
        self.slopes.iter().any(|&slope| slope != 0.0)
    }

    pub fn is_bounded_below(&self) -> bool {
        !self.curves(-1.0) && !self.has_slope()
    }

    /// The flat subspace, from the point of it at which the constraint's gradient is least. That
    /// point moves with the problem, while the one nearest the origin may be far from any answer.
    pub fn centred(
        &self,
        problem: &Problem,
        blend: Blend,
        meter: &mut Meter,
    ) -> Result<Subspace, Halt> {
        meter.charge()?;
        let (hessian, norm) = hessian_and_norm(problem, Blend::constraint(1.0));
        let mut square = Array2::zeros(hessian.dim());
        multiply(&mut square, &hessian, &hessian)?;
        let mut origin = self.flat.origin.clone();
        let (mut normal, mut pull) = (vec![0.0; problem.size()], vec![0.0; problem.size()]);
        origin.gradient(Blend::constraint(1.0), &mut normal);
        hessian.apply(&normal, &mut pull);
        let mut axes = principal_axes(&square, &self.flat.basis())?;
        axes.retain(|(curvature, _)| *curvature > MAX_UNCERTAINTY * norm * norm);
        let mut step = vec![0.0; problem.size()];
        pseudo_solve(&axes, &pull, &mut step);
        problem.advance(&mut origin, -1.0, &step);
        let origin = stationary_point(problem, blend, &self.curved, origin);
        Ok(Subspace { origin, length: self.flat.distance(), ..self.flat.clone() })
    }

    /// For a survey of the constraint: a point at which it meets the target of `multiplier`, by the
    /// shortest step along an axis from `start` or from the stationary point, whichever ends where
    /// floats resolve the constraint better.
    pub fn reach(&self, problem: &Problem, multiplier: f64, start: &Point) -> Option<Point> {
        let centre = &self.flat.origin;
        let mut scratch = vec![0.0; problem.size()];
        let points = [start, centre].into_iter().filter_map(|from| {
            let excess = problem.excess(multiplier, from);
            if excess.abs() <= from.grain() {
                return Some(from.clone());
            }
            let curved = self
                .curved
                .iter()
                .map(|(curvature, axis)| (from.constraint.slope(axis), *curvature, axis));
            let flat = self
                .slopes
                .iter()
                .zip(&self.flat.directions)
                .map(|(&slope, axis)| (slope, 0.0, axis));
            let steps = curved.chain(flat).filter_map(|(slope, curvature, axis)| {
                Some((nearest_root(excess, slope, curvature)?.abs(), axis))
            });
            let (_, axis) = steps.min_by(|first, second| first.0.total_cmp(&second.0))?;
            let (mut point, target) =
                (from.clone(), problem.target(multiplier, from.constraint.value)?);
            problem.land(&mut point, axis, target, &mut scratch).then_some(point)
        });
        points.min_by(|first, second| first.grain().total_cmp(&second.grain()))
    }
}

fn hessian_and_norm(problem: &Problem, blend: Blend) -> (Array2<f64>, f64) {
    let size = problem.size();
    let mut hessian = Array2::zeros((size, size));
    problem.hessian(blend, &mut hessian);
    (hessian, (0..size).map(|row| problem.row_sum(blend, row)).fold(0.0, f64::max))
}

/// The eigenpairs of `hessian` within the span of the rows of `basis`.
fn principal_axes(hessian: &Array2<f64>, basis: &Array2<f64>) -> Result<Vec<Axis>, Halt> {
    let count = basis.nrows();
    let (mut rows, mut reduced) = (Array2::zeros(basis.dim()), Array2::zeros((count, count)));
    multiply(&mut rows, basis, hessian)?;
    multiply(&mut reduced, &rows, &basis.t())?;
    let mut eigen = SymmetricEigen::new(count);
    let (values, vectors) = eigen.pairs(&reduced)?;
    multiply(&mut rows, &vectors.t(), basis)?;
    let axes = rows.rows().into_iter().map(|axis| axis.to_vec());
    Ok(values.iter().copied().zip(axes).collect())
}

/// Newton's method along `axes`, from `point`.
fn stationary_point(problem: &Problem, blend: Blend, axes: &[Axis], mut point: Point) -> Point {
    let (mut gradient, mut step) = (vec![0.0; problem.size()], vec![0.0; problem.size()]);
    for _ in 0..REFINEMENTS {
        point.gradient(blend, &mut gradient);
        if max_abs(&point.x) == 0.0
            && max_abs(&gradient) <= ZERO * problem.rounding * cancelled(problem, blend)
        {
            break;
        }
        pseudo_solve(axes, &gradient, &mut step);
        problem.advance(&mut point, -1.0, &step);
    }
    point
}

/// How much of the two gradients may cancel in `blend`, and leave the multiplier's error behind.
fn cancelled(problem: &Problem, blend: Blend) -> f64 {
    let objective = blend.objective * max_abs(&problem.objective.gradient);
    objective.min(blend.constraint.abs() * max_abs(&problem.constraint.gradient))
}

fn pseudo_solve(axes: &[Axis], vector: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (curvature, axis) in axes {
        add_scaled(out, dot(axis, vector) / curvature, axis);
    }
}
