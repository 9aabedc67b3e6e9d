//! What is left of a goal after multiples of inequalities are taken from it, and how low that goes.
//!
//! If `goal − level − Σ multiples ≥ −deficit · ‖y‖²` for all `y`, then wherever the inequalities
//! hold, `goal ≥ level − deficit · ‖y‖²`.

use crate::definite::Matrix;
use crate::error::Error;
use crate::facts::{Facts, Form, Quadric};
use crate::input::Input;
use crate::rounding::{Interval, Size, add_multiple};

/// The matrices that are held at once: the sum, its symmetric part, that on the free coordinates, and
/// the Cholesky factor. No other use of a frame needs as many.
pub(crate) const SCRATCH_MATRICES: u64 = 4;

pub(crate) enum Goal {
    Objective,
    /// Zero, which can be positive only on an empty set.
    Zero,
    /// `−‖y‖²`.
    Ball,
}

pub(crate) struct Lagrangian<'a> {
    facts: &'a Facts,
    matrix: Matrix,
    level: f64,
    /// What the writer expects of the least eigenvalue.
    guess: f64,
    /// How many terms the matrix is summed from, and the sum of their norms.
    terms: usize,
    size: Size,
    /// The inequalities fail by at most this times `‖y‖²`, together.
    error: Size,
}

impl<'a> Lagrangian<'a> {
    pub fn read(
        input: &mut Input,
        facts: &'a Facts,
        branches: &[&Form],
        goal: Goal,
    ) -> Result<Self, Error> {
        let (level, guess, order) = (input.number()?, input.number()?, facts.frame.order);
        let (matrix, zero) = (Matrix::zero(order), Size::default());
        let mut sum = Self { facts, matrix, level, guess, terms: 0, size: zero, error: zero };
        sum.add_constant(-level);
        match goal {
            Goal::Objective => sum.add_quadric(1.0, &facts.objective),
            Goal::Zero => {}
            Goal::Ball => {
                (0..order).for_each(|k| sum.matrix.row_mut(k)[k] -= 1.0);
                sum.count(Size::of(order as f64).root());
            }
        }
        input.each(|input| {
            let multiplier = input.multiplier()?;
            let quadric = &facts.quadrics[input.index(facts.quadrics.len(), "quadric")?];
            sum.add_quadric(-multiplier, quadric);
            Ok(())
        })?;
        input.each(|input| {
            let multiplier = input.multiplier()?;
            let (left, right) =
                (facts.read_form(input, branches)?, facts.read_form(input, branches)?);
            sum.take_product(multiplier, &left, &right);
            Ok(())
        })?;
        input.each(|input| {
            let multiplier = input.multiplier()?;
            let mut slab = || {
                let (lower, upper) =
                    (facts.read_form(input, branches)?, facts.read_form(input, branches)?);
                Ok(across(&lower, &upper, facts.radius()))
            };
            sum.take_triangle(multiplier, [slab()?, slab()?, slab()?]);
            Ok(())
        })?;
        Ok(sum)
    }

    fn count(&mut self, size: Size) {
        (self.terms, self.size) = (self.terms + 1, self.size + size);
    }

    fn add_constant(&mut self, constant: f64) {
        self.matrix.row_mut(0)[0] += constant;
        self.count(Size::of(constant));
    }

    fn add_quadric(&mut self, factor: f64, quadric: &Quadric) {
        add_multiple(&mut self.matrix.entries, factor, &quadric.matrix.entries);
        self.count(Size::of(factor) * quadric.size);
        self.error += Size::of(factor) * quadric.error;
    }

    fn add_product(&mut self, factor: f64, left: &Form, right: &Form) {
        self.matrix.add_product(factor, &left.coefficients, &right.coefficients);
        self.count(Size::of(factor) * left.size * right.size);
    }

    /// With their errors added, two forms are not negative, and so neither is their product.
    fn take_product(&mut self, multiplier: f64, left: &Form, right: &Form) {
        self.add_product(-multiplier, left, right);
        let [of_left, of_right] = [left, right].map(|form| form.error(self.facts.radius()));
        self.error +=
            Size::of(multiplier) * (of_left * (right.size + of_right) + left.size * of_right);
    }

    /// For three numbers of size `s` at most, `s² + ab + bc + ca ≥ 0`, as the corners show.
    fn take_triangle(&mut self, multiplier: f64, letters: [(Form, Size); 3]) {
        let reach = Size::of(letters.iter().map(|letter| letter.1.get()).fold(0.0, f64::max));
        self.add_constant(-(Size::of(multiplier) * reach * reach).get());
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            self.add_product(-multiplier, &letters[i].0, &letters[j].0);
        }
    }

    /// A lower bound on the goal, where the coordinates `held`, which are distinct, have these values.
    pub fn bound(&self, held: &[(usize, Interval)]) -> f64 {
        let (least, error) = self.least_eigenvalue(held);
        let spent = held.iter().fold(Interval::default(), |sum, &(_, value)| sum + value * value);
        let free = Size::of((self.facts.trace.either_way() - spent).upper.max(0.0));
        let loss = Size::of(least.min(0.0)) * free + error * self.facts.trace;
        (Interval::exact(self.level) + loss.either_way()).lower
    }

    /// For [`Goal::Ball`]: `‖y‖² ≤ −level + deficit · ‖y‖²` bounds `‖y‖²`, if the deficit is below 1.
    pub fn trace(&self) -> Option<Size> {
        let (least, error) = self.least_eigenvalue(&[]);
        let share = Interval::exact(1.0) + Interval::exact(least) + error.either_way();
        (share.lower > 0.0).then(|| Size::of(self.level) * share.reciprocal().size())
    }

    /// That of the matrix on the free coordinates, and the error that goes with all of them.
    fn least_eigenvalue(&self, held: &[(usize, Interval)]) -> (f64, Size) {
        let matrix = self.matrix.symmetrised();
        // Putting a number for a coordinate moves its row and column into the first.
        let mut first: Vec<Interval> = matrix.row(0).iter().copied().map(Interval::exact).collect();
        for &(k, value) in held {
            let diagonal = Interval::exact(matrix.row(k)[k]);
            first[0] = first[0] + value * (first[k] + first[k] + value * diagonal);
            (1..matrix.order).for_each(|j| first[j] += value * Interval::exact(matrix.row(k)[j]));
        }
        let free: Vec<usize> =
            (0..matrix.order).filter(|&k| held.iter().all(|pair| pair.0 != k)).collect();
        let (first, radii): (Vec<f64>, Vec<Size>) = free.iter().map(|&k| first[k].split()).unzip();
        let entry = |i: usize, j: usize| {
            if i.min(j) == 0 { first[i + j] } else { matrix.row(free[i])[free[j]] }
        };
        let slip = Size::of(2.0) * radii.into_iter().sum();
        let error = self.error + Size::rounding(self.terms + 4) * self.size + slip;
        (Matrix::from_fn(free.len(), entry).least_eigenvalue(self.guess), error)
    }
}

/// A form that runs from about −1 to 1 between two opposite ones, and the most that its size can be.
fn across(lower: &Form, upper: &Form, radius: Size) -> (Form, Size) {
    let scale = 2.0 / (lower.coefficients[0] + upper.coefficients[0]);
    let mut rising = Form::exact(vec![0.0; lower.coefficients.len()]);
    rising.add(scale, lower);
    let mut both = rising.clone();
    both.add(scale, upper);
    // `rising` is no more than `both`, which is about 2.
    let values =
        Interval { lower: -(rising.error(radius) * radius).get(), upper: both.ceiling(radius) };
    let (mut letter, one) = (rising.coefficients, Interval::exact(1.0));
    let (constant, slip) = (Interval::exact(letter[0]) - one).split();
    letter[0] = constant;
    (Form::exact(letter), (values - one).size() + slip)
}
