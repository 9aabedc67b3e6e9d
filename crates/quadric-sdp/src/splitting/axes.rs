//! The distinct directions of a relaxation's forms, as the rows of a matrix `F`.
//!
//! In `W = FYF'` a cut touches a handful of entries, however dense its forms are. The axes also
//! set the metric of the splitting, so they are centred and scaled to suit an estimate of `Y`.

use std::collections::HashMap;

use ndarray::{Array2, ArrayRef2, aview1};

use quadric_factor::Cholesky;
use quadric_linop::layout::flat;
use quadric_linop::vector::{dot, norm};

use crate::matrix::product;
use crate::{Error, Relaxation};

/// Directions that span the space less firmly than this are joined by the coordinates.
const MIN_SPAN: f64 = 1e-2;
/// The weight of the constant. A heavy one steadies the means, which many cuts share.
const UNIT: f64 = 2.5;
/// Variances are raised by this share of their mean and by this much, so that the metric does not
/// follow their noise.
const VARIANCE_FLOOR: f64 = 0.1;
const MIN_VARIANCE: f64 = 3e-5;
/// An odd number with well-mixed bits, for hashing.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A form as `constant + slope · axis`. A constant form has axis 0 and no slope.
#[derive(Clone, Copy)]
pub(super) struct Along {
    pub constant: f64,
    pub slope: f64,
    pub axis: usize,
}

pub(super) struct Axes {
    pub forms: Vec<Along>,
    matrix: Array2<f64>,
    /// The left inverse of `F`.
    inverse: Array2<f64>,
    /// Orthonormal columns that span the range of `F`, unless that is the whole space.
    pub range: Option<Array2<f64>>,
}

impl Axes {
    pub fn new(relaxation: &Relaxation, moments: &ArrayRef2<f64>) -> Result<Self, Error> {
        let order = relaxation.order();
        let mut directions = Directions::new(order);
        let mut forms: Vec<Along> =
            relaxation.forms.chunks_exact(order).map(|form| directions.resolve(form)).collect();
        let mut cholesky = Cholesky::new(order);
        let gram = product(&directions.matrix.t(), &directions.matrix)?;
        if cholesky.factor_shifted(&gram, -MIN_SPAN).is_err() {
            for coordinate in Array2::eye(order).rows() {
                directions.resolve(&coordinate.to_vec());
            }
        }

        let mut matrix = directions.matrix;
        let fits = fit(&matrix, moments)?;
        for (mut axis, &(mean, weight)) in matrix.rows_mut().into_iter().zip(&fits) {
            axis[0] -= mean;
            axis *= weight;
        }
        for form in &mut forms {
            let (mean, weight) = fits[form.axis];
            (form.constant, form.slope) = (form.constant + form.slope * mean, form.slope / weight);
        }

        let mut whitener = product(&matrix.t(), &matrix)?;
        cholesky.factor(&whitener)?;
        cholesky.invert_factor(&mut whitener)?;
        let range = product(&matrix, &whitener.t())?;
        let inverse = product(&whitener.t(), &range.t())?;
        Ok(Self { forms, inverse, range: (matrix.nrows() > order).then_some(range), matrix })
    }

    pub fn count(&self) -> usize {
        self.matrix.nrows()
    }

    /// The constant value of axis 0.
    pub fn unit(&self) -> f64 {
        self.matrix[[0, 0]]
    }

    /// `W` from `Y`.
    pub fn raise_moments(&self, moments: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
        product(&product(&self.matrix, moments)?, &self.matrix.t())
    }

    /// `Y` from `W`.
    pub fn lower_moments(&self, moments: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
        product(&product(&self.inverse, moments)?, &self.inverse.t())
    }

    /// The matrix whose inner product with `W` is that of `function` with `Y`.
    pub fn raise_function(&self, function: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
        product(&product(&self.inverse.t(), function)?, &self.inverse)
    }
}

/// The mean to take off each direction, and the weight to give it.
fn fit(directions: &Array2<f64>, moments: &ArrayRef2<f64>) -> Result<Vec<(f64, f64)>, Error> {
    let images = product(directions, moments)?;
    let spread = |k: usize| {
        let mean = images[[k, 0]] / moments[[0, 0]].max(0.5);
        (mean, (images.row(k).dot(&directions.row(k)) - mean * images[[k, 0]]).max(0.0))
    };
    let spreads: Vec<(f64, f64)> = (1..directions.nrows()).map(spread).collect();
    let typical = spreads.iter().map(|spread| spread.1).sum::<f64>() / spreads.len() as f64;
    // Halfway, on a logarithmic scale, to giving every axis the variance 1.
    let weight = |variance: f64| (variance + VARIANCE_FLOOR * typical + MIN_VARIANCE).powf(-0.25);
    let fits = spreads.iter().map(|&(mean, variance)| (mean, weight(variance)));
    Ok([(0.0, UNIT)].into_iter().chain(fits).collect())
}

/// The constant 1, and gradients of length 1 of which no two are parallel.
struct Directions {
    matrix: Array2<f64>,
    numbers: HashMap<u64, usize>,
    direction: Vec<f64>,
}

impl Directions {
    fn new(order: usize) -> Self {
        let matrix = Array2::from_shape_fn((1, order), |(_, i)| f64::from(i == 0));
        Self { matrix, numbers: HashMap::new(), direction: vec![0.0; order] }
    }

    fn resolve(&mut self, form: &[f64]) -> Along {
        let Some(first) = form[1..].iter().find(|entry| entry.is_normal()) else {
            return Along { constant: form[0], slope: 0.0, axis: 0 };
        };
        let slope = norm(&form[1..]).copysign(*first);
        // Single precision sees past rounding. Bounds are proved from the forms, not the axes.
        let mut key = 0_u64;
        for (unit, entry) in self.direction.iter_mut().zip(form).skip(1) {
            *unit = entry / slope + 0.0;
            key = (key.rotate_left(23) ^ u64::from((*unit as f32).to_bits())).wrapping_mul(MIXER);
            key = key.wrapping_add(1);
        }
        let known = self
            .numbers
            .get(&key)
            .copied()
            .filter(|&axis| dot(&flat(&self.matrix.row(axis)), &self.direction) > 1.0 - 1e-9);
        let axis = known.unwrap_or_else(|| {
            drop(self.matrix.push_row(aview1(&self.direction)));
            self.numbers.insert(key, self.matrix.nrows() - 1);
            self.matrix.nrows() - 1
        });
        Along { constant: form[0], slope, axis }
    }
}
