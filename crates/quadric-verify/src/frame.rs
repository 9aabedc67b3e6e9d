//! Coordinates `y = (1, z)` for the feasible set, and functions in them.
//!
//! Every feasible `x` is `origin + basis · z + r` for some `z`, with `|rᵢ| ≤ blurᵢ · ‖y‖`. Errors are
//! kept as multiples of `‖y‖ ≥ 1` or of its square, so that they are bounded before the set is.

use crate::Error;
use crate::definite::Matrix;
use crate::input::Input;
use crate::polynomial::{ONE, Polynomial};
use crate::problem::Problem;
use crate::rounding::{Interval, Size, add_multiple};

/// The equations hardly couple the blurs, so a few rounds settle them.
const BLUR_ROUNDS: usize = 3;

pub(crate) struct Frame {
    /// The length of `y`.
    pub order: usize,
    origin: Vec<f64>,
    /// The rows of the basis, each with a zero for `y₀`, and their norms.
    basis: Vec<Vec<f64>>,
    lengths: Vec<Size>,
    blur: Vec<Size>,
    /// For a variable that a minimiser has at a bound: its coordinate, and the two values of that.
    pub extremes: Vec<Option<(usize, [Interval; 2])>>,
}

/// A function `constant + linear'y + y' curvature y`, to within `error · ‖y‖ + bend · ‖y‖²`.
pub(crate) struct Expressed {
    pub constant: Interval,
    pub linear: Vec<f64>,
    pub error: Size,
    /// Symmetric; `None` for zero.
    pub curvature: Option<Matrix>,
    pub bend: Size,
}

/// `Σ weightᵢ · rᵢ` over the dependent variables is at most `rest · ‖y‖` in size.
struct Equation {
    variable: usize,
    weights: Polynomial,
    rest: Size,
}

impl Frame {
    pub fn read(input: &mut Input, problem: &Problem) -> Result<Self, Error> {
        let size = problem.bounds.len();
        let independent = input.list(size, |input| input.index(size, "variable"))?;
        let order = 1 + independent.len();
        input.reserve(size + order, order + 16)?;
        let origin = input.vector(size..=size)?;
        let mut basis = vec![vec![0.0; order]; size];
        for row in &mut basis {
            let start = 1 + input.index(order, "coordinate")?;
            let entries = input.vector(0..=order - start)?;
            row[start..][..entries.len()].copy_from_slice(&entries);
        }
        let lengths: Vec<Size> = basis.iter().map(|row| Size::norm(row)).collect();
        // For want of better: `r` is the whole step from the origin, less the basis's part.
        let blur =
            (0..size).map(|i| (problem.bounds[i] - Interval::exact(origin[i])).size() + lengths[i]);
        let mut frame = Self {
            order,
            blur: blur.collect(),
            origin,
            basis,
            lengths,
            extremes: vec![None; size],
        };

        let constrained = problem.constrained();
        for (k, &i) in (1..).zip(&independent) {
            // A triangle with no zero on its diagonal reaches any values of these variables exactly.
            let row = &frame.basis[i];
            input.require(
                row.iter().position(|&entry| entry != 0.0) == Some(k),
                "the basis is not triangular",
            )?;
            frame.blur[i] = Size::default();

            // With the others held, a concave objective is least at one end.
            let is_concave = problem.objective.coefficient([i, i]).upper <= 0.0;
            let Interval { lower, upper } = problem.bounds[i];
            let is_alone = row[k + 1..].iter().all(|&entry| entry == 0.0);
            if is_concave && is_alone && !constrained[i] && lower.is_finite() && upper.is_finite() {
                let step = |end: f64| Interval::exact(end) - Interval::exact(frame.origin[i]);
                frame.extremes[i] = Some((
                    k,
                    [lower, upper].map(|end| step(end) * Interval::exact(row[k]).reciprocal()),
                ));
            }
        }
        frame.read_equations(input, problem)?;
        Ok(frame)
    }

    /// Bounds the blur of the dependent variables, each by a combination of linear rows.
    fn read_equations(&mut self, input: &mut Input, problem: &Problem) -> Result<(), Error> {
        let size = problem.bounds.len();
        let dependent = input.list(size, |input| input.index(size, "variable"))?;
        input.reserve(dependent.len(), 8 * size)?;
        dependent.iter().for_each(|&i| self.blur[i] = Size::default());
        let mut equations = Vec::new();
        for &variable in &dependent {
            let mut weights = Polynomial::default();
            input.each(|input| {
                let row = &problem.rows[input.index(problem.rows.len(), "row")?];
                let weight = Interval::exact(input.number()?);
                weights.add_multiple(weight, &row.function);
                weights.add_term([ONE, ONE], -weight * row.range);
                input.require(row.function.products().next().is_none(), "an equation is not linear")
            })?;
            let zero = self.express(&weights, 1.0, 0.0);
            let rest = zero.constant.size() + Size::norm(&zero.linear) + zero.error;
            equations.push(Equation { variable, weights, rest });
        }

        // If the blurs exceed what they imply for each other, they hold: look at the variable whose
        // `r` is the largest share of its blur.
        let implied = |blur: &[Size], Equation { variable, weights, rest }: &Equation| {
            let others = dependent.iter().filter(|&i| i != variable);
            let coupling: Size =
                others.map(|&i| weights.coefficient([i, ONE]).size() * blur[i]).sum();
            (*rest + coupling) * weights.coefficient([*variable, ONE]).reciprocal().size()
        };
        for equation in std::iter::repeat_n(&equations, BLUR_ROUNDS).flatten() {
            self.blur[equation.variable] = implied(&self.blur, equation) * Size::of(2.0);
        }
        let holds = |equation: &Equation| {
            implied(&self.blur, equation).get() < self.blur[equation.variable].get()
        };
        input.require(equations.iter().all(holds), "the equations do not determine their variables")
    }

    /// Whether `−z` is as good as `z`, for every feasible point of `problem`.
    pub fn is_even(&self, problem: &Problem) -> bool {
        let moves = |i: usize| self.basis[i].iter().any(|&entry| entry != 0.0);
        self.origin.iter().all(|&entry| entry == 0.0) && problem.is_even(moves)
    }

    /// `factor · (function − level)`.
    pub fn express(&self, function: &Polynomial, factor: f64, level: f64) -> Expressed {
        let (factor, rounding) =
            (Interval::exact(factor), Size::rounding(2 * self.origin.len() + 4));
        let (value, slopes) =
            (function.excess(&self.origin, level), function.gradient(&self.origin));
        let (mut linear, mut error) = (vec![0.0; self.order], Size::default());
        for (i, &slope) in slopes.iter().enumerate().filter(|pair| *pair.1 != Interval::default()) {
            let (slope, radius) = (factor * slope).split();
            add_multiple(&mut linear, slope, &self.basis[i]);
            error += (radius + rounding * Size::of(slope)) * self.lengths[i];
            error += (radius + Size::of(slope)) * self.blur[i];
        }

        let products: Vec<_> = function.products().collect();
        let mut curvature = (!products.is_empty()).then(|| Matrix::zero(self.order));
        let mut bend = Size::default();
        for products in products.chunk_by(|a, b| a.0[0] == b.0[0]) {
            let (i, mut image) = (products[0].0[0], vec![0.0; self.order]);
            let (mut slip, mut reach) = (Size::default(), Size::default());
            for &([_, j], coefficient) in products {
                let (coefficient, radius) = (factor * coefficient).split();
                let size = Size::of(coefficient) + radius;
                add_multiple(&mut image, coefficient, &self.basis[j]);
                slip += (radius + rounding * size) * self.lengths[j] + size * self.blur[j];
                reach += size * (self.lengths[j] + self.blur[j]);
            }
            curvature.iter_mut().for_each(|matrix| matrix.add_product(1.0, &self.basis[i], &image));
            bend += self.lengths[i] * slip + self.blur[i] * reach;
        }
        let curvature = curvature.as_ref().map(Matrix::symmetrised);
        Expressed { constant: factor * value, linear, error, curvature, bend }
    }
}
