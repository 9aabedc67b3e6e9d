//! A model in flat arrays, for quick values and derivatives.

use std::ops::Range;

use quadric_model::{Interval, Model, Quadratic};

/// The violation that is aimed at: a thousandth of what a model allows.
pub(super) const FEASIBLE: f64 = 1e-3 * Model::TOLERANCE;
/// A limit this large is taken to be absent, as many model files intend.
pub(super) const INFINITE: f64 = 1e30;
/// The error of a sum, relative to the sizes of its terms, that rounding may explain.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A monomial `coefficient · xᵢ · xⱼ`, with the places of its derivatives.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub coefficient: f64,
    pub variables: [usize; 2],
    /// The entries of the Jacobian for the two variables.
    slopes: [usize; 2],
    /// The entry of the Hessian, unless this is a square.
    pub curvature: Option<usize>,
}

/// A row or the objective, as ranges of the program's arrays.
#[derive(Clone, Debug)]
pub(super) struct Function {
    pub constant: f64,
    pub slopes: Range<usize>,
    pub products: Range<usize>,
}

/// The rows that limit anything, and after them the objective, in the form to be minimised.
#[derive(Debug, Default)]
pub(super) struct Program {
    pub functions: Vec<Function>,
    /// The range of each row.
    pub ranges: Vec<Interval>,
    /// The number of each row in the model.
    pub origins: Vec<usize>,
    /// The variable of each entry of the Jacobian.
    pub columns: Vec<usize>,
    /// The Jacobian at the origin.
    linear: Vec<f64>,
    pub products: Vec<Product>,
    /// The entries of the Hessian above its diagonal, sorted.
    pub pairs: Vec<(usize, usize)>,
    /// Whether each variable is in some product.
    pub curved: Vec<bool>,
}

impl Program {
    pub fn new(model: &Model) -> Self {
        let mut program = Self { curved: vec![false; model.bounds().len()], ..Self::default() };
        let mut functions = Vec::new();
        for (origin, row) in model.rows().iter().enumerate() {
            let range = without_huge_limits(row.range());
            if range.lower.is_finite() || range.upper.is_finite() {
                program.ranges.push(range);
                program.origins.push(origin);
                functions.push((row.function(), 1.0));
            }
        }
        functions.push((model.objective(), model.sense().sign()));

        let products = functions.iter().flat_map(|(function, _)| function.products());
        program.pairs = products.filter(|(i, j, _)| i != j).map(|(i, j, _)| (i, j)).collect();
        program.pairs.sort_unstable();
        program.pairs.dedup();
        functions.into_iter().for_each(|(function, sign)| program.push(function, sign));
        program
    }

    fn push(&mut self, function: &Quadratic, sign: f64) {
        let mut support: Vec<usize> = function.variables().collect();
        support.sort_unstable();
        support.dedup();
        let (first_slope, first_product) = (self.columns.len(), self.products.len());
        let slope = |variable| first_slope + support.partition_point(|&other| other < variable);

        self.columns.extend(&support);
        self.linear.resize(self.columns.len(), 0.0);
        function.linear().for_each(|(i, coefficient)| self.linear[slope(i)] = sign * coefficient);
        for (i, j, coefficient) in function.products() {
            (self.curved[i], self.curved[j]) = (true, true);
            self.products.push(Product {
                coefficient: sign * coefficient,
                variables: [i, j],
                slopes: [slope(i), slope(j)],
                curvature: self.pairs.binary_search(&(i, j)).ok(),
            });
        }
        self.functions.push(Function {
            constant: sign * function.constant(),
            slopes: first_slope..self.columns.len(),
            products: first_product..self.products.len(),
        });
    }

    pub fn variables(&self) -> usize {
        self.curved.len()
    }

    /// The number of rows, which is also the index of the objective among the functions.
    pub fn rows(&self) -> usize {
        self.ranges.len()
    }

    /// The work of one pass over the functions and the iterate.
    pub fn sweep_work(&self) -> u64 {
        let terms = self.columns.len() + self.products.len();
        (50 + 2 * terms + 10 * self.variables() + 20 * self.rows()) as u64
    }

    /// The products of one function.
    pub fn products_of(&self, function: usize) -> &[Product] {
        &self.products[self.functions[function].products.clone()]
    }

    /// The part of `jacobian` that is one function's gradient, as `(variable, slope)`.
    pub fn gradient<'a>(
        &'a self,
        function: usize,
        jacobian: &'a [f64],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let slopes = self.functions[function].slopes.clone();
        self.columns[slopes.clone()].iter().copied().zip(jacobian[slopes].iter().copied())
    }

    /// Finds the value of each function, and how much of it may be rounding.
    pub fn evaluate(&self, x: &[f64], values: &mut Values) {
        values.levels.clear();
        values.noise.clear();
        for (index, function) in self.functions.iter().enumerate() {
            let linear = self.gradient(index, &self.linear).map(|(i, slope)| slope * x[i]);
            let products = self.products_of(index).iter().map(|product| {
                product.coefficient * x[product.variables[0]] * x[product.variables[1]]
            });
            let (sum, size) = (linear.chain(products))
                .fold((function.constant, function.constant.abs()), |(sum, size), term| {
                    (sum + term, size + term.abs())
                });
            values.levels.push(sum);
            values.noise.push(ROUNDING * size);
        }
    }

    /// Finds the gradient of each function.
    pub fn differentiate(&self, x: &[f64], jacobian: &mut Vec<f64>) {
        jacobian.clone_from(&self.linear);
        for &Product { coefficient, variables: [i, j], slopes, .. } in &self.products {
            jacobian[slopes[0]] += coefficient * x[j];
            jacobian[slopes[1]] += coefficient * x[i];
        }
    }

    /// How far a row is above its range, or, if negative, below it.
    pub fn excess(&self, row: usize, values: &Values) -> f64 {
        let (level, range) = (values.levels[row], self.ranges[row]);
        level - level.max(range.lower).min(range.upper)
    }

    /// The largest violation of a row, beyond what rounding explains.
    pub fn violation(&self, values: &Values) -> f64 {
        let violations =
            (0..self.rows()).map(|row| self.excess(row, values).abs() - values.noise[row]);
        violations
            .fold(0.0, |worst, next| if next.is_nan() { f64::INFINITY } else { worst.max(next) })
    }
}

/// The functions at one point.
#[derive(Debug, Default)]
pub(super) struct Values {
    pub levels: Vec<f64>,
    /// The rounding to be expected in each level.
    pub noise: Vec<f64>,
}

/// The same limits, with those beyond [`INFINITE`] made infinite.
pub(super) fn without_huge_limits(Interval { lower, upper }: Interval) -> Interval {
    Interval {
        lower: if lower <= -INFINITE { f64::NEG_INFINITY } else { lower },
        upper: if upper >= INFINITE { f64::INFINITY } else { upper },
    }
}

/// Makes `vector` hold `length` zeros, in the storage that it has.
pub(super) fn zero(vector: &mut Vec<f64>, length: usize) {
    vector.clear();
    vector.resize(length, 0.0);
}
