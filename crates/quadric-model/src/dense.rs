use ndarray::{Array2, Array3, ArrayRef1, ArrayRef2, ArrayView2, ArrayView3, Axis};

use crate::ModelError;

/// A quadratic program in the dense homogeneous form that numerical methods work on.
///
/// With `y = (1, x)`, the function `½x'Hx + g'x + c` is `y'My` for the symmetric matrix
/// `M = [c g'/2; g/2 H/2]`, and `g'x + c` is `f'y` for the *form* `f = (c, g)`:
///
/// ```text
/// minimise y'Cy   subject to   y'Aₖy = 0 or ≤ 0,   fⱼ'y ≥ 0
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DenseProgram {
    objective: Array2<f64>,
    rows: Array3<f64>,
    equalities: Vec<bool>,
    forms: Array2<f64>,
}

impl DenseProgram {
    /// Minimises `y'Cy` with no constraints.
    pub fn new(objective: &ArrayRef2<f64>) -> Result<Self, ModelError> {
        let order = objective.nrows().max(1);
        Ok(Self {
            objective: symmetric(objective, order, "the objective")?,
            rows: Array3::zeros((0, order, order)),
            equalities: Vec::new(),
            forms: Array2::zeros((0, order)),
        })
    }

    /// Replaces the objective.
    pub fn set_objective(&mut self, objective: &ArrayRef2<f64>) -> Result<(), ModelError> {
        self.objective = symmetric(objective, self.order(), "the objective")?;
        Ok(())
    }

    /// Requires `y'Ay ≤ 0`.
    pub fn add_inequality(&mut self, matrix: &ArrayRef2<f64>) -> Result<(), ModelError> {
        self.add_row(matrix, false)
    }

    /// Requires `y'Ay = 0`.
    pub fn add_equality(&mut self, matrix: &ArrayRef2<f64>) -> Result<(), ModelError> {
        self.add_row(matrix, true)
    }

    fn add_row(&mut self, matrix: &ArrayRef2<f64>, equality: bool) -> Result<(), ModelError> {
        let matrix = symmetric(matrix, self.order(), "a row")?;
        self.rows.push(Axis(0), matrix.view()).map_err(|_| misfit("a row", self.order()))?;
        self.equalities.push(equality);
        Ok(())
    }

    /// Requires `f'y ≥ 0`.
    pub fn add_form(&mut self, form: &ArrayRef1<f64>) -> Result<(), ModelError> {
        if form.iter().any(|entry| !entry.is_finite()) {
            return Err(ModelError::NotFinite("a form".into()));
        }
        self.forms.push_row(form.view()).map_err(|_| misfit("a form", self.order()))
    }

    /// The length of `y`: one more than the number of variables.
    pub fn order(&self) -> usize {
        self.objective.nrows()
    }

    /// The matrix `C`.
    pub fn objective(&self) -> ArrayView2<'_, f64> {
        self.objective.view()
    }

    /// The matrices `Aₖ`, stacked along the first axis in the order they were added.
    pub fn rows(&self) -> ArrayView3<'_, f64> {
        self.rows.view()
    }

    /// For each row, whether it is an equality.
    pub fn equalities(&self) -> &[bool] {
        &self.equalities
    }

    /// The forms `fⱼ`, one to a row.
    pub fn forms(&self) -> ArrayView2<'_, f64> {
        self.forms.view()
    }
}

fn misfit(what: &str, order: usize) -> ModelError {
    ModelError::Shape(format!("{what} does not fit a program of order {order}"))
}

/// The symmetric part, stored by rows. It gives the same function.
fn symmetric(matrix: &ArrayRef2<f64>, order: usize, what: &str) -> Result<Array2<f64>, ModelError> {
    if matrix.dim() != (order, order) {
        return Err(misfit(what, order));
    }
    let part =
        Array2::from_shape_fn((order, order), |(i, j)| 0.5 * (matrix[[i, j]] + matrix[[j, i]]));
    let finite = part.iter().all(|entry| entry.is_finite());
    if finite { Ok(part) } else { Err(ModelError::NotFinite(what.into())) }
}
