//! Inequalities that hold at the coordinates of every feasible point.

use std::borrow::Cow;
use std::cell::OnceCell;

use crate::definite::Matrix;
use crate::error::Error;
use crate::frame::{Expressed, Frame};
use crate::input::Input;
use crate::memory;
use crate::polynomial::Polynomial;
use crate::rounding::{Interval, Size, add_multiple, dot};

/// `coefficients'y ≥ −error · ‖y‖ − bend · ‖y‖²`.
#[derive(Clone)]
pub(crate) struct Form {
    pub coefficients: Vec<f64>,
    pub size: Size,
    error: Size,
    bend: Size,
}

impl Form {
    /// The memory of one more form of a frame.
    pub fn bytes(order: usize) -> u64 {
        memory::pushed::<Self>() + memory::vector::<f64>(order)
    }

    fn new(coefficients: Vec<f64>, error: Size, bend: Size) -> Self {
        Self { size: Size::norm(&coefficients), coefficients, error, bend }
    }

    pub fn exact(coefficients: Vec<f64>) -> Self {
        Self::new(coefficients, Size::default(), Size::default())
    }

    /// The function is within this form's errors of it, both ways. Any curvature counts as error.
    pub fn of(function: Expressed) -> Self {
        let Expressed { constant, mut linear, error, curvature, bend } = function;
        let (middle, radius) = constant.split();
        linear[0] = middle;
        Self::new(
            linear,
            error + radius,
            bend + curvature.iter().map(|matrix| Size::norm(&matrix.entries)).sum(),
        )
    }

    /// Adds a multiple of another form. Its size is that of the terms, however they cancel.
    pub fn add(&mut self, multiplier: f64, other: &Self) {
        add_multiple(&mut self.coefficients, multiplier, &other.coefficients);
        // A negative multiple says nothing.
        let weight = Size::of(if multiplier >= 0.0 { multiplier } else { f64::INFINITY });
        let rounding = Size::rounding(2) * (self.size + weight * other.size);
        self.size += weight * other.size + rounding;
        self.error += weight * other.error + rounding;
        self.bend += weight * other.bend;
    }

    /// The form is at least minus this times `‖y‖`, where `‖y‖ ≤ radius`.
    pub fn error(&self, radius: Size) -> Size {
        self.error + self.bend * radius
    }

    /// The most that it can be where `‖y‖ ≤ radius`, with its error added.
    pub fn ceiling(&self, radius: Size) -> f64 {
        let change = (Size::norm(&self.coefficients[1..]) + self.error(radius)) * radius;
        (Interval::exact(self.coefficients[0]) + change.either_way()).upper
    }
}

/// `y' matrix y ≥ −error · ‖y‖²`.
pub(crate) struct Quadric {
    pub matrix: Matrix,
    pub size: Size,
    pub error: Size,
    /// Whether the function that it stands for is concave in the model's variables.
    is_concave: bool,
    /// No eigenvalue of its part in `z` is greater.
    convexity: OnceCell<Size>,
}

impl Quadric {
    /// The memory of one more quadric of a frame.
    pub fn bytes(order: usize) -> u64 {
        memory::pushed::<Self>() + memory::matrix(order)
    }

    pub fn of(function: Expressed, is_concave: bool) -> Self {
        let Expressed { constant, linear, error, curvature, bend } = function;
        let mut matrix = curvature.unwrap_or_else(|| Matrix::zero(linear.len()));
        for (k, slope) in linear.iter().enumerate() {
            (matrix.row_mut(0)[k], matrix.row_mut(k)[0]) = (0.5 * slope, 0.5 * slope);
        }
        let (middle, radius) = constant.split();
        matrix.row_mut(0)[0] = middle;
        Self::new(matrix, error + bend + radius, is_concave)
    }

    fn new(matrix: Matrix, error: Size, is_concave: bool) -> Self {
        Self {
            size: Size::norm(&matrix.entries),
            matrix,
            error,
            is_concave,
            convexity: OnceCell::new(),
        }
    }

    /// Its tangent plane at `contact`, which lies above it as far as it is concave.
    fn tangent(&self, contact: &[f64]) -> Form {
        let (order, point) = (self.matrix.order, [&[1.0], contact].concat());
        let mut plane: Vec<f64> =
            (0..order).map(|i| 2.0 * dot(self.matrix.row(i), &point)).collect();
        plane[0] -= 0.5 * dot(&plane, &point);

        let convexity = self.convexity.get_or_init(|| {
            let negated = Matrix::from_fn(order - 1, |i, j| -self.matrix.row(i + 1)[j + 1]);
            Size::of(negated.least_eigenvalue(0.0).min(0.0))
        });
        // A fault `e` in the matrix moves the plane by `e · reach · ‖y‖`. Beside that, the quadric
        // can rise above its plane only if the true function is not concave.
        let (fault, distance) = (self.error + *convexity, Size::norm(&point));
        let reach = distance * (distance + Size::of(2.0));
        let error = (fault + Size::rounding(2 * order + 2) * self.size) * reach;
        Form::new(plane, error, if self.is_concave { Size::default() } else { fault })
    }
}

/// What is known in one frame.
pub(crate) struct Facts {
    pub frame: Frame,
    /// The objective is this plus `offset`, to within the error.
    pub objective: Quadric,
    pub offset: Interval,
    /// The first is the constant 1.
    pub forms: Vec<Form>,
    pub quadrics: Vec<Quadric>,
    /// `‖y‖²` is no greater.
    pub trace: Size,
}

impl Facts {
    pub fn new(frame: Frame, objective: &Polynomial) -> Self {
        let mut objective = frame.express(objective, 1.0, 0.0);
        let offset = std::mem::take(&mut objective.constant);
        Self {
            objective: Quadric::of(objective, false),
            offset,
            forms: vec![Form::exact((0..frame.order).map(|k| f64::from(k == 0)).collect())],
            quadrics: Vec::new(),
            trace: Size::of(f64::INFINITY),
            frame,
        }
    }

    pub fn radius(&self) -> Size {
        self.trace.root()
    }

    /// Takes `‖y‖² ≤ trace`, both for the errors and as the next quadric.
    pub fn enclose(&mut self, trace: Size) {
        let room = (Interval::exact(trace.get()) - Interval::exact(1.0)).upper;
        let entry = |i, j| if i + j == 0 { room } else { -f64::from(i == j) };
        self.quadrics.push(Quadric::new(
            Matrix::from_fn(self.frame.order, entry),
            Size::default(),
            false,
        ));
        self.trace = trace;
    }

    /// A form of the frame, one of those that `branches` have added, or a tangent plane.
    pub fn read_form<'a>(
        &'a self,
        input: &mut Input,
        branches: &[&'a Form],
    ) -> Result<Cow<'a, Form>, Error> {
        let code = input.whole()?;
        let (index, dimension) =
            (usize::try_from(code / 3).unwrap_or(usize::MAX), self.frame.order - 1);
        let form = match code % 3 {
            0 => self.forms.get(index).map(Cow::Borrowed),
            1 => branches.get(index).copied().map(Cow::Borrowed),
            _ => {
                let contact = input.vector(dimension..=dimension)?;
                self.quadrics.get(index).map(|quadric| Cow::Owned(quadric.tangent(&contact)))
            }
        };
        form.ok_or_else(|| input.reject("it uses an inequality that is not known there"))
    }

    /// A sum of multiples of forms.
    pub fn read_sum(&self, input: &mut Input, mut sum: Form) -> Result<Form, Error> {
        input.each(|input| {
            let multiplier = input.multiplier()?;
            self.read_form(input, &[]).map(|form| sum.add(multiplier, &form))
        })?;
        Ok(sum)
    }
}
