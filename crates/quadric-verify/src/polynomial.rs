//! Quadratics in the model's variables, with intervals for coefficients.

use std::collections::BTreeMap;

use quadric_model::Quadratic;

use crate::definite::Matrix;
use crate::memory;
use crate::rounding::{Interval, LongSum, Size};

/// Stands for the constant 1 in a monomial, so that every monomial is a pair.
pub(crate) const ONE: usize = usize::MAX;
/// With a unit diagonal, a Hessian whose eigenvalues are above this is shown to be definite.
const DEFINITE: f64 = 1e-9;
/// A B-tree's first node, which has room for 11 terms, and the row that holds it.
const ROOT_BYTES: u64 = 512;
/// A term of 32 bytes, in nodes that may be half empty, or in the lists that they are sorted from.
pub(crate) const TERM_BYTES: u64 = 112;

/// The coefficient of each monomial `[i, j]`, where `i ≤ j`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Polynomial(pub BTreeMap<[usize; 2], Interval>);

impl Polynomial {
    /// A built model has each monomial once.
    pub fn new(function: &Quadratic, sign: f64) -> Self {
        let linear = function.linear().map(|(i, a)| (i, ONE, a));
        let terms = function.products().chain(linear).chain([(ONE, ONE, function.constant())]);
        Self(terms.map(|(i, j, a)| ([i, j], Interval::exact(sign * a))).collect())
    }

    /// The most memory that a polynomial of so many terms takes.
    pub fn bytes_for(terms: usize) -> u64 {
        ROOT_BYTES + terms as u64 * TERM_BYTES
    }

    pub fn bytes(&self) -> u64 {
        Self::bytes_for(self.0.len())
    }

    pub fn variable(i: usize) -> Self {
        Self([([i, ONE], Interval::exact(1.0))].into())
    }

    pub fn terms(&self) -> impl Iterator<Item = ([usize; 2], Interval)> + Clone {
        self.0.iter().map(|(&monomial, &coefficient)| (monomial, coefficient))
    }

    pub fn products(&self) -> impl Iterator<Item = ([usize; 2], Interval)> + Clone {
        self.terms().filter(|([_, j], _)| *j != ONE)
    }

    pub fn coefficient(&self, monomial: [usize; 2]) -> Interval {
        self.0.get(&monomial).copied().unwrap_or_default()
    }

    pub fn add_term(&mut self, [i, j]: [usize; 2], coefficient: Interval) {
        *self.0.entry([i.min(j), i.max(j)]).or_default() += coefficient;
    }

    pub fn add_multiple(&mut self, factor: Interval, other: &Self) {
        other
            .terms()
            .for_each(|(monomial, coefficient)| self.add_term(monomial, factor * coefficient));
    }

    /// The value at `x`, less `level`.
    pub fn excess(&self, x: &[f64], level: f64) -> Interval {
        let mut value = LongSum::default();
        value.add(Interval::exact(-1.0), level, 1.0);
        self.terms().for_each(|([i, j], coefficient)| value.add(coefficient, at(x, i), at(x, j)));
        value.total()
    }

    pub fn gradient(&self, x: &[f64]) -> Vec<Interval> {
        let mut slopes = vec![LongSum::default(); x.len()];
        self.derivatives()
            .for_each(|(i, coefficient, j)| slopes[i].add(coefficient, at(x, j), 1.0));
        slopes.into_iter().map(LongSum::total).collect()
    }

    /// The terms `(i, a, j)` for which the derivative along `i` has `a · xⱼ` in it.
    fn derivatives(&self) -> impl Iterator<Item = (usize, Interval, usize)> {
        self.terms().flat_map(|([i, j], a)| [(i, a, j), (j, a, i)]).filter(|term| term.0 != ONE)
    }

    /// Holds every value on the box. The square and the linear term of a variable go together.
    pub fn range(&self, bounds: &[Interval]) -> Interval {
        let term = |([i, j], coefficient): ([usize; 2], Interval)| match [i, j] {
            [ONE, _] => coefficient,
            [_, ONE] if self.0.contains_key(&[i, i]) => Interval::default(),
            [_, ONE] => coefficient * bounds[i],
            _ if i == j => parabola(coefficient, self.coefficient([i, ONE]), bounds[i]),
            _ => coefficient * bounds[i] * bounds[j],
        };
        self.terms().map(term).fold(Interval::default(), |sum, term| sum + term)
    }

    /// Holds every partial derivative on the box.
    pub fn slopes(&self, bounds: &[Interval]) -> Vec<Interval> {
        let mut slopes = vec![Interval::default(); bounds.len()];
        for (i, coefficient, j) in self.derivatives() {
            slopes[i] += if j == ONE { coefficient } else { coefficient * bounds[j] };
        }
        slopes
    }

    /// The matrix that [`is_concave`](Self::is_concave) makes, and its Cholesky factor.
    pub fn concavity_scratch(&self) -> u64 {
        memory::matrix(self.products().filter(|([i, j], _)| i == j).count()).saturating_mul(2)
    }

    /// Whether `factor` times it is shown to be concave.
    pub fn is_concave(&self, factor: f64) -> bool {
        // Any positive scaling will do, and one to a unit diagonal is the easiest to test.
        let squares = self.products().filter(|([i, j], _)| i == j);
        let scaling = squares.enumerate().map(|(place, ([i, _], square))| {
            (i, (place, Interval::exact(square.size().get().sqrt().recip())))
        });
        let scaling: BTreeMap<usize, (usize, Interval)> = scaling.collect();
        let (mut matrix, mut error) = (Matrix::zero(scaling.len()), Size::default());
        for ([i, j], coefficient) in self.products() {
            let (Some(left), Some(right)) = (scaling.get(&i), scaling.get(&j)) else {
                return false;
            };
            let share = Interval::exact(-factor.signum() * if i == j { 1.0 } else { 0.5 });
            let (entry, radius) = (share * coefficient * left.1 * right.1).split();
            matrix.row_mut(right.0)[left.0] = entry;
            error += radius + radius;
        }
        matrix.least_eigenvalue(DEFINITE) >= error.get()
    }
}

fn at(x: &[f64], i: usize) -> f64 {
    if i == ONE { 1.0 } else { x[i] }
}

/// `square · x² + linear · x` is extreme at an end or at its vertex.
fn parabola(square: Interval, linear: Interval, x: Interval) -> Interval {
    let at = |x: Interval| x * (square * x + linear);
    // Beyond the largest number, an end is the whole of the half-line.
    let lowest = Interval { lower: x.lower, upper: x.lower.max(f64::MIN) };
    let highest = Interval { lower: x.upper.min(f64::MAX), upper: x.upper };
    let vertex = (Interval::exact(-0.5) * linear * square.reciprocal()).intersect(x);
    let values = [lowest, highest, if vertex.is_empty() { lowest } else { vertex }].map(at);
    let hull = |a: Interval, b: Interval| Interval {
        lower: a.lower.min(b.lower),
        upper: a.upper.max(b.upper),
    };
    hull(hull(values[0], values[1]), values[2])
}
