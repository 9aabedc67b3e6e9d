//! A model in the coordinates of a frame, with every function scaled to norm 1.
//!
//! Each inequality is loosened by its rounding noise, so that no feasible point is lost.

use ndarray::{Array2, aview1};
use quadric_core::Budget;
use quadric_linop::vector::{norm, scale};
use quadric_model::{DenseProgram, Interval, Model, Quadratic};

use super::frame::Expressed;
use super::matrix::{size, slope};
use super::{ConvexRow, Frame};
use quadric_core::halt::Halt;
use quadric_presolve::propagate::forgivable;
use quadric_proof::{Recorder, Source};

/// Two forms with opposite gradients, by their place in the program.
#[derive(Clone, Copy, Debug)]
pub struct Slab {
    pub forms: [usize; 2],
    /// The variable that they bound, unless they are the limits of a row.
    pub variable: Option<usize>,
}

/// A model as a dense program.
pub struct Reduced {
    pub frame: Frame,
    pub program: DenseProgram,
    pub slabs: Vec<Slab>,
    pub convex: Vec<ConvexRow>,
    /// Where each form comes from; and each side of a quadratic row, negated.
    pub form_sources: Vec<Source>,
    pub quadrics: Vec<Source>,
    /// A constraint that is about −1 all over the frame.
    pub contradiction: Option<Source>,
    /// For each variable: whether it is in no row and the objective is concave along it, so that
    /// one of its bounds is optimal.
    pub is_extreme: Vec<bool>,
    /// Whether `z → −z` leaves the program as it is.
    pub is_even: bool,
    /// The share of each quadratic row's norm that is noise.
    pub row_noise: Vec<f64>,
    /// The model's objective is `offset + unit · y'Cy`, give or take `noise`.
    offset: f64,
    pub unit: f64,
    pub noise: f64,
}

impl Reduced {
    pub fn new(
        model: &Model,
        bounds: &[Interval],
        frame: Frame,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let mut objective = frame.express(model.objective(), 0.0)?;
        let offset = std::mem::take(&mut objective.form[0]);
        let lifted = objective.lifted();
        let unit = Some(size(&lifted)).filter(|unit| unit.is_normal()).unwrap_or(f64::MIN_POSITIVE);
        let mut reduced = Self {
            program: DenseProgram::new(&(&lifted / unit))?,
            slabs: Vec::new(),
            convex: Vec::new(),
            form_sources: Vec::new(),
            quadrics: Vec::new(),
            contradiction: None,
            is_extreme: vec![true; bounds.len()],
            is_even: true,
            row_noise: Vec::new(),
            offset,
            unit,
            noise: 2.0 * objective.noise,
            frame,
        };
        reduced.note_parity(&lifted, objective.noise);
        for (index, &bounds) in bounds.iter().enumerate() {
            let mut variable = Quadratic::default();
            variable.add_linear(index, 1.0);
            reduced.add_range(&variable, bounds, model.rows().len() + index, Some(index))?;
        }
        for (index, row) in model.rows().iter().enumerate() {
            budget.check()?;
            reduced.add_range(row.function(), row.range(), index, None)?;
            row.function().variables().for_each(|i| reduced.is_extreme[i] = false);
        }
        let squares = model.objective().products().filter(|&(i, j, a)| i == j && a > 0.0);
        squares.for_each(|(i, ..)| reduced.is_extreme[i] = false);
        Ok(reduced)
    }

    /// A certificate can use a contradiction only once it has a ball, so then the work goes on.
    pub fn unless_empty(self, proof: Recorder) -> Result<Self, Halt> {
        if self.contradiction.is_some() && !proof.is_recording() {
            Err(Halt::Empty)
        } else {
            Ok(self)
        }
    }

    /// A value of the program's objective, in the model's units.
    pub fn model_value(&self, value: f64) -> f64 {
        self.offset + self.unit * value
    }

    /// A lower bound on the program's objective, as one on the model's.
    pub fn model_bound(&self, bound: f64) -> f64 {
        self.model_value(bound) - self.noise
    }

    /// The bound on the program's objective that would prove `bound` for the model's.
    pub fn program_bound(&self, bound: f64) -> f64 {
        (bound - self.offset + 2.0 * self.noise + 4.0 * f64::EPSILON * bound.abs()) / self.unit
    }

    /// Whether some quadratic row is bounded by itself.
    pub fn has_ellipsoid(&self) -> bool {
        self.convex.iter().any(|row| row.is_definite)
    }

    /// The form in the given place.
    pub fn form(&self, place: usize) -> Vec<f64> {
        self.program.forms().row(place).to_vec()
    }

    fn add_range(
        &mut self,
        function: &Quadratic,
        range: Interval,
        constraint: usize,
        variable: Option<usize>,
    ) -> Result<(), Halt> {
        let mut places = Vec::new();
        for (level, sign) in
            [(range.lower, -1.0), (range.upper, 1.0)].into_iter().filter(|side| side.0.is_finite())
        {
            let excess = self.frame.express(function, level)?;
            let source = Source { constraint, factor: -sign, limit: level };
            match excess.curvature {
                Some(_) if range.lower == range.upper => {
                    return self.add_row(&excess, Source { factor: -1.0, ..source }, true);
                }
                Some(_) => self.add_row(&excess, source, false)?,
                None => {
                    let magnitude = self.frame.magnitude(function) + level.abs();
                    places.extend(self.add_form(excess, source, magnitude)?);
                }
            }
        }
        match places[..] {
            [lower, upper] => {
                let forms = self.program.forms();
                let (left, right) = (forms[[lower, 0]], forms[[upper, 0]]);
                self.is_even &= (left - right).abs() <= f64::EPSILON * left;
                self.slabs.push(Slab { forms: [lower, upper], variable });
            }
            [_] => self.is_even = false,
            _ => {}
        }
        Ok(())
    }

    /// Requires `source`, perhaps as an equality. Its factor is ±1, and the rest of it is `excess`.
    fn add_row(
        &mut self,
        excess: &Expressed,
        source: Source,
        is_equality: bool,
    ) -> Result<(), Halt> {
        let mut lifted = excess.lifted() * -source.factor;
        self.note_parity(&lifted, if is_equality { 0.0 } else { excess.noise });
        if !is_equality {
            lifted[[0, 0]] -= 2.0 * excess.noise;
        }
        let length = size(&lifted);
        lifted /= length;
        let index = self.row_noise.len();
        self.row_noise.push(excess.noise / length);
        let sides = if is_equality { &[1.0, -1.0][..] } else { &[1.0] };
        let mut numbered = (self.quadrics.len()..).zip(sides);
        self.convex.extend(
            numbered.find_map(|(quadric, &side)| ConvexRow::new(index, quadric, &lifted * side)),
        );
        self.quadrics.extend(sides.iter().map(|side| source.over(side * length)));
        Ok(if is_equality {
            self.program.add_equality(&lifted)
        } else {
            self.program.add_inequality(&lifted)
        }?)
    }

    /// Likewise for a linear `source`. Returns the form's place unless it is constant.
    fn add_form(
        &mut self,
        excess: Expressed,
        source: Source,
        magnitude: f64,
    ) -> Result<Option<usize>, Halt> {
        let Expressed { mut form, noise, .. } = excess;
        scale(&mut form, source.factor);
        form[0] += noise;
        let steepness = norm(&form[1..]);
        let is_met = form[0] >= -forgivable(magnitude);
        if steepness == 0.0 && !is_met {
            self.contradiction = Some(source.over(-form[0]));
        }
        // Equalities can leave a variable a gradient that is nothing but rounding.
        if steepness == 0.0 || (steepness <= noise && is_met) {
            return Ok(None);
        }
        scale(&mut form, steepness.recip());
        self.program.add_form(&aview1(&form))?;
        self.form_sources.push(source.over(steepness));
        Ok(Some(self.program.forms().nrows() - 1))
    }

    /// Linear terms within the noise are covered by the second helping of it that each function gets.
    fn note_parity(&mut self, lifted: &Array2<f64>, noise: f64) {
        self.is_even &=
            4.0 * norm(&slope(lifted)) * (self.frame.dimension() as f64).sqrt() <= noise;
    }
}
