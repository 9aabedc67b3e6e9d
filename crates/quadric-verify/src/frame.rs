//! Coordinates `y = (1, z)` for the feasible set, and functions in them.
//!
//! Every feasible `x` is `origin + basis · z + r` for some `z`, with `|rᵢ| ≤ deviationᵢ · ‖y‖`.
//! Errors are kept as multiples of `‖y‖ ≥ 1` or of its square, so that they are bounded before the set is.

use crate::definite::Matrix;
use crate::error::Error;
use crate::input::Input;
use crate::memory;
use crate::polynomial::{ONE, Polynomial};
use crate::problem::Problem;
use crate::rounding::{Interval, Size, add_multiple};

/// The equations hardly couple the deviations, so a few rounds settle them.
const DEVIATION_ROUNDS: usize = 3;

pub(crate) struct Frame {
    /// The length of `y`.
    pub order: usize,
    origin: Vec<f64>,
    /// The rows of the basis, and their norms.
    basis: Vec<BasisRow>,
    lengths: Vec<Size>,
    deviation: Vec<Size>,
    pub extremes: Vec<Extreme>,
}

/// A row as it was written, so that its zeros take no memory. That for `y₀` is always one of them.
struct BasisRow {
    start: usize,
    entries: Vec<f64>,
}

impl BasisRow {
    fn read(input: &mut Input, order: usize) -> Result<Self, Error> {
        let start = 1 + input.index(order, "coordinate")?;
        let entries = input.vector(0..=order - start)?;
        input.keep(memory::vector::<f64>(entries.len()))?;
        Ok(Self { start, entries })
    }

    /// Each with its coordinate.
    fn nonzeros(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.start..).zip(self.entries.iter().copied()).filter(|pair| pair.1 != 0.0)
    }

    fn add_to(&self, sum: &mut [f64], factor: f64) {
        add_multiple(&mut sum[self.start..], factor, &self.entries);
    }
}

/// For a variable that a minimiser has at a bound: its coordinate, and the two values of that.
type Extreme = Option<(usize, [Interval; 2])>;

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
        let origin = input.vector(size..=size)?;
        // The origin, lengths and deviation; the basis; and the extremes.
        input.keep(
            3 * memory::vector::<f64>(size)
                + memory::vector::<BasisRow>(size)
                + memory::vector::<Extreme>(size),
        )?;
        let mut basis = Vec::with_capacity(size);
        for _ in 0..size {
            basis.push(BasisRow::read(input, order)?);
        }
        let lengths: Vec<Size> = basis.iter().map(|row| Size::norm(&row.entries)).collect();
        // For want of better: `r` is the whole step from the origin, less the basis's part.
        let deviation =
            (0..size).map(|i| (problem.bounds[i] - Interval::exact(origin[i])).size() + lengths[i]);
        let mut frame = Self {
            order,
            deviation: deviation.collect(),
            origin,
            basis,
            lengths,
            extremes: vec![None; size],
        };

        let constrained = problem.constrained();
        for (k, &i) in (1..).zip(&independent) {
            // A triangle with no zero on its diagonal reaches any values of these variables exactly.
            let mut nonzeros = frame.basis[i].nonzeros();
            let Some((_, diagonal)) = nonzeros.next().filter(|first| first.0 == k) else {
                return Err(input.reject("the basis is not triangular"));
            };
            let is_alone = nonzeros.next().is_none();
            frame.deviation[i] = Size::default();

            // With the others held, a concave objective is least at one end.
            let is_concave = problem.objective.coefficient([i, i]).upper <= 0.0;
            let Interval { lower, upper } = problem.bounds[i];
            if is_concave && is_alone && !constrained[i] && lower.is_finite() && upper.is_finite() {
                let step = |end: f64| Interval::exact(end) - Interval::exact(frame.origin[i]);
                frame.extremes[i] = Some((
                    k,
                    [lower, upper].map(|end| step(end) * Interval::exact(diagonal).reciprocal()),
                ));
            }
        }
        frame.read_equations(input, problem)?;
        Ok(frame)
    }

    /// Bounds the deviation of the dependent variables, each by a combination of linear rows.
    fn read_equations(&mut self, input: &mut Input, problem: &Problem) -> Result<(), Error> {
        let size = problem.bounds.len();
        let dependent = input.list(size, |input| input.index(size, "variable"))?;
        dependent.iter().for_each(|&i| self.deviation[i] = Size::default());
        let (mut equations, mut bytes) = (Vec::new(), 0);
        for &variable in &dependent {
            let mut weights = Polynomial::default();
            input.each(|input| {
                let row = &problem.rows[input.index(problem.rows.len(), "row")?];
                input.require(
                    row.function.products().next().is_none(),
                    "an equation is not linear",
                )?;
                let weight = Interval::exact(input.number()?);
                weights.add_multiple(weight, &row.function);
                weights.add_term([ONE, ONE], -weight * row.range);
                Ok(())
            })?;
            // Until here it has been one of the step's work vectors.
            bytes += weights.bytes() + memory::pushed::<Equation>();
            input.reserve_scratch(bytes)?;
            let zero = self.express(&weights, 1.0, 0.0);
            let rest = zero.constant.size() + Size::norm(&zero.linear) + zero.error;
            equations.push(Equation { variable, weights, rest });
        }

        // If the deviations exceed what they imply for each other, they hold: look at the variable
        // whose `r` is the largest share of its deviation.
        let implied = |deviation: &[Size], Equation { variable, weights, rest }: &Equation| {
            let others = dependent.iter().filter(|&i| i != variable);
            let coupling: Size =
                others.map(|&i| weights.coefficient([i, ONE]).size() * deviation[i]).sum();
            (*rest + coupling) * weights.coefficient([*variable, ONE]).reciprocal().size()
        };
        for equation in std::iter::repeat_n(&equations, DEVIATION_ROUNDS).flatten() {
            self.deviation[equation.variable] = implied(&self.deviation, equation) * Size::of(2.0);
        }
        let holds = |equation: &Equation| {
            implied(&self.deviation, equation).get() < self.deviation[equation.variable].get()
        };
        input.require(equations.iter().all(holds), "the equations do not determine their variables")
    }

    /// Whether `−z` is as good as `z`, for every feasible point of `problem`.
    pub fn is_even(&self, problem: &Problem) -> bool {
        let moves = |i: usize| self.basis[i].nonzeros().next().is_some();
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
            self.basis[i].add_to(&mut linear, slope);
            error += (radius + rounding * Size::of(slope)) * self.lengths[i];
            error += (radius + Size::of(slope)) * self.deviation[i];
        }

        let mut products = function.products().peekable();
        let mut curvature = products.peek().map(|_| Matrix::zero(self.order));
        let mut bend = Size::default();
        while let (Some(&([i, _], _)), Some(matrix)) = (products.peek(), &mut curvature) {
            let mut image = vec![0.0; self.order];
            let (mut slip, mut reach) = (Size::default(), Size::default());
            while let Some(([_, j], coefficient)) = products.next_if(|term| term.0[0] == i) {
                let (coefficient, radius) = (factor * coefficient).split();
                let size = Size::of(coefficient) + radius;
                self.basis[j].add_to(&mut image, coefficient);
                slip += (radius + rounding * size) * self.lengths[j] + size * self.deviation[j];
                reach += size * (self.lengths[j] + self.deviation[j]);
            }
            for (k, entry) in self.basis[i].nonzeros() {
                add_multiple(matrix.row_mut(k), entry, &image);
            }
            bend += self.lengths[i] * slip + self.deviation[i] * reach;
        }
        let curvature = curvature.as_ref().map(Matrix::symmetrised);
        Expressed { constant: factor * value, linear, error, curvature, bend }
    }
}
