//! Coordinates `z` on the solutions of the linear equalities: `x = origin + basis · z`.
//!
//! A frame is chosen so that the points of interest have `‖z‖² ≤ dimension`, or thereabouts.

use ndarray::{Array2, ArrayRef2, ArrayView2, Axis, s};
use quadric_core::Budget;
use quadric_factor::Lu;
use quadric_linop::vector::{add_scaled, scale};
use quadric_model::{Interval, Model, Quadratic, Row};

use quadric_presolve::propagate::width;
use quadric_presolve::scaling;

use super::eliminate;
use super::matrix::{congruence, lift_form, product, size, times};
use quadric_core::halt::Halt;

/// The relative error allowed for in each step of a change of coordinates.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub struct Frame {
    origin: Vec<f64>,
    basis: Array2<f64>,
    /// Variables whose values determine `z`. Their rows of the basis are an upper triangle.
    pub(super) independent: Vec<usize>,
    /// Each variable that is eliminated, after the row that gives it.
    pub(super) dependent: Vec<(usize, usize)>,
    /// How far each variable can move from the origin.
    reach: Vec<f64>,
    rounding: f64,
}

/// A function in the coordinates of a frame.
pub struct Expressed {
    /// The constant and the gradient.
    pub form: Vec<f64>,
    /// Half the Hessian, unless it is zero to within rounding.
    pub curvature: Option<Array2<f64>>,
    /// An estimate from above of the error in its values.
    pub noise: f64,
}

impl Expressed {
    pub fn lifted(&self) -> Array2<f64> {
        let mut lifted = lift_form(&self.form);
        if let Some(curvature) = &self.curvature {
            lifted.slice_mut(s![1.., 1..]).assign(curvature);
        }
        lifted
    }
}

impl Frame {
    /// Maps the box to `[−1, 1]ⁿ` where it is finite, then eliminates the linear equalities.
    pub fn around(model: &Model, bounds: &[Interval], budget: &Budget) -> Result<Self, Halt> {
        let (mut origin, half_widths): (Vec<f64>, Vec<f64>) =
            bounds.iter().map(|&bounds| middle(bounds)).unzip();
        let units = scaling::units(model, &origin, &half_widths);
        let moving: Vec<usize> = (0..units.len()).filter(|&i| units[i] > 0.0).collect();
        let is_equality = |row: &Row| row.function().is_affine() && width(row.range()) == 0.0;
        let equalities: Vec<usize> =
            (0..model.rows().len()).filter(|&k| is_equality(&model.rows()[k])).collect();
        let forms = equalities.iter().map(|&k| &model.rows()[k]).map(|row| {
            let gradient = row.function().gradient(&origin);
            let constant = row.function().value_above(&origin, row.range().upper);
            [constant].into_iter().chain(moving.iter().map(|&i| gradient[i] * units[i])).collect()
        });
        let solutions = eliminate::solve(forms.collect(), moving.len(), budget)?;

        let mut basis = Array2::zeros((units.len(), solutions.basis.ncols()));
        for (place, &i) in moving.iter().enumerate() {
            origin[i] += units[i] * solutions.offset[place];
            basis.row_mut(i).scaled_add(units[i], &solutions.basis.row(place));
        }
        let mut frame = Self {
            origin,
            reach: reach(&basis),
            basis,
            independent: solutions.free.iter().map(|&place| moving[place]).collect(),
            dependent: solutions
                .pivots
                .iter()
                .map(|&(k, place)| (equalities[k], moving[place]))
                .collect(),
            rounding: ROUNDING * solutions.amplification,
        };
        // An eliminated variable carries the rounding of its own unit, however little it moves.
        frame.reach.iter_mut().zip(&units).for_each(|(reach, unit)| *reach = reach.max(*unit));
        Ok(frame)
    }

    /// The frame of the coordinates `w` with `z = centre + axes · w`.
    pub fn moved(&self, centre: &[f64], axes: &ArrayRef2<f64>) -> Result<Self, Halt> {
        let basis = product(&self.basis, axes)?;
        let (independent, dependent) = (self.independent.clone(), self.dependent.clone());
        let mut moved = Self {
            origin: self.point(centre),
            reach: reach(&basis),
            basis,
            independent,
            dependent,
            ..*self
        };
        // The new origin keeps the error of the journey there.
        let journey =
            times(&self.basis.mapv(f64::abs), &centre.iter().map(|z| z.abs()).collect::<Vec<_>>());
        add_scaled(&mut moved.reach, f64::from(self.basis.nrows() > self.dimension()), &journey);
        Ok(moved)
    }

    /// Puts the origin back on the equalities of `model`, by a step of iterative refinement.
    ///
    /// An origin that came from the middle of a loose box misses them by the rounding of that box.
    pub(super) fn refine_origin(&mut self, model: &Model) -> Result<(), Halt> {
        let count = self.dependent.len();
        if count == 0 {
            return Ok(());
        }
        let (mut slopes, mut step) = (Array2::zeros((count, count)), Vec::new());
        for (mut slopes, &(row, _)) in slopes.rows_mut().into_iter().zip(&self.dependent) {
            let row = &model.rows()[row];
            let gradient = row.function().gradient(&self.origin);
            slopes
                .iter_mut()
                .zip(&self.dependent)
                .for_each(|(slope, &(_, i))| *slope = gradient[i]);
            let length = size(&slopes);
            slopes /= length;
            step.push(row.function().value_above(&self.origin, row.range().upper) / length);
        }
        Lu::dense(&slopes)?.solve(&mut step)?;
        self.dependent.iter().zip(step).for_each(|(&(_, i), step)| self.origin[i] -= step);
        Ok(())
    }

    /// The frame in which the ball of this `radius` is the unit ball.
    ///
    /// A ball needs a dimension, so a single point is given one coordinate, which moves nothing.
    pub(crate) fn with_unit_radius(mut self, radius: f64) -> Self {
        let dimension = self.dimension();
        if dimension == 0 {
            self.basis = Array2::zeros((self.origin.len(), 1));
        } else {
            self.basis *= radius;
            scale(&mut self.reach, (radius / (dimension as f64).sqrt()).max(1.0));
        }
        self
    }

    pub(crate) fn basis(&self) -> ArrayView2<'_, f64> {
        self.basis.view()
    }

    /// Whether the frame was made to meet the model's row `index`.
    pub(crate) fn eliminates(&self, index: usize) -> bool {
        self.dependent.iter().any(|&(row, _)| row == index)
    }

    pub fn dimension(&self) -> usize {
        self.basis.ncols()
    }

    pub fn point(&self, z: &[f64]) -> Vec<f64> {
        let mut x = self.direction(z);
        add_scaled(&mut x, 1.0, &self.origin);
        x
    }

    pub fn direction(&self, z: &[f64]) -> Vec<f64> {
        times(&self.basis, z)
    }

    /// How far rounding may have put variable `index` from where it should be.
    pub fn rounding_error(&self, index: usize) -> f64 {
        self.rounding * (self.origin[index].abs() + self.reach[index])
    }

    /// The constant and the gradient of variable `index`.
    pub fn variable(&self, index: usize) -> (f64, Vec<f64>) {
        (self.origin[index], self.basis.row(index).to_vec())
    }

    pub fn reader(&self) -> Result<Reader<'_>, Halt> {
        let transposed = self.basis.select(Axis(0), &self.independent).reversed_axes();
        Ok(Reader { frame: self, factor: Lu::dense(&transposed)? })
    }

    /// The size of the linear terms of `function` at the origin.
    pub fn magnitude(&self, function: &Quadratic) -> f64 {
        function
            .gradient(&self.origin)
            .iter()
            .zip(&self.origin)
            .map(|(slope, x)| (slope * x).abs())
            .sum()
    }

    /// `function(x) − level`.
    pub fn express(&self, function: &Quadratic, level: f64) -> Result<Expressed, Halt> {
        let mut form = vec![0.0; 1 + self.dimension()];
        let mut magnitudes = form.clone();
        form[0] = function.value_above(&self.origin, level);
        let mut noise = self.rounding * form[0].abs();
        for (i, slope) in
            function.gradient(&self.origin).into_iter().enumerate().filter(|term| term.1 != 0.0)
        {
            noise += slope.abs() * self.rounding_error(i);
            for (k, entry) in (1..).zip(self.basis.row(i)) {
                form[k] += slope * entry;
                magnitudes[k] += (slope * entry).abs();
            }
        }
        for (entry, magnitude) in form.iter_mut().zip(magnitudes) {
            *entry = if entry.abs() < self.rounding * magnitude { 0.0 } else { *entry };
        }
        let products = function.products().map(|(i, j, a)| a.abs() * self.reach[i] * self.reach[j]);
        let curvature_noise = self.rounding * products.sum::<f64>();
        let curvature = self.curvature(function)?;
        let curvature =
            curvature.filter(|matrix| size(matrix) * self.dimension() as f64 > curvature_noise);
        let noise = noise + curvature_noise * if curvature.is_some() { 1.0 } else { 2.0 };
        if noise.is_finite() {
            Ok(Expressed { form, curvature, noise })
        } else {
            Err(Halt::Breakdown)
        }
    }

    fn curvature(&self, function: &Quadratic) -> Result<Option<Array2<f64>>, Halt> {
        if function.is_affine() {
            return Ok(None);
        }
        let mut places = vec![None; self.origin.len()];
        let mut support = Vec::new();
        let mut place = |i: usize| {
            *places[i].get_or_insert_with(|| {
                support.push(i);
                support.len() - 1
            })
        };
        let products: Vec<_> =
            function.products().map(|(i, j, a)| (place(i), place(j), a)).collect();
        let mut matrix = Array2::zeros((support.len(), support.len()));
        for (i, j, coefficient) in products {
            matrix[[i, j]] += 0.5 * coefficient;
            matrix[[j, i]] += 0.5 * coefficient;
        }
        congruence(&matrix, &self.basis.select(Axis(0), &support)).map(Some)
    }
}

/// Turns forms back into functions of the model's variables.
pub struct Reader<'a> {
    frame: &'a Frame,
    factor: Lu<f64>,
}

impl Reader<'_> {
    /// An affine function that is no less than `form` wherever `‖z‖ ≤ radius`.
    pub fn plane(&self, form: &[f64], radius: f64) -> Result<Quadratic, Halt> {
        let (frame, mut slopes) = (self.frame, form[1..].to_vec());
        self.factor.solve(&mut slopes)?;
        let mut plane = Quadratic::default();
        frame
            .independent
            .iter()
            .zip(slopes)
            .filter(|term| term.1 != 0.0)
            .for_each(|(&i, slope)| plane.add_linear(i, slope));
        let Expressed { form: mut error, noise, .. } = frame.express(&plane, 0.0)?;
        add_scaled(&mut error, -1.0, form);
        plane.add_constant(2.0 * noise + size(&error[1..]) * radius - error[0]);
        Ok(plane)
    }
}

fn reach(basis: &Array2<f64>) -> Vec<f64> {
    let radius = (basis.ncols() as f64).sqrt();
    basis.rows().into_iter().map(|row| radius * size(row)).collect()
}

/// The centre and half the width. An interval as narrow as rounding is a point.
fn middle(bounds: Interval) -> (f64, f64) {
    let (centre, half_width) = (0.5 * bounds.lower + 0.5 * bounds.upper, 0.5 * width(bounds));
    if half_width.is_infinite() {
        (0.0_f64.max(bounds.lower).min(bounds.upper), half_width)
    } else {
        (centre, if half_width <= ROUNDING * centre.abs() { 0.0 } else { half_width })
    }
}
