use std::ops::Range;

use quadric_model::DenseProgram;

use crate::Error;

/// A linear form of a [`Relaxation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form(pub(crate) usize);

impl Form {
    /// The form `(1, 0, …, 0)`, whose value is 1. Its product with `f` is the linear cut `f'y ≥ 0`.
    pub const ONE: Self = Self(0);
}

/// `weight · left'Y right`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub weight: f64,
    pub left: usize,
    pub right: usize,
}

/// `constant + Σ terms`.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub constant: f64,
    pub terms: Range<usize>,
}

/// The objective and quadratic rows of a program, lifted, with any number of cuts.
#[derive(Clone, Debug)]
pub struct Relaxation<'a> {
    pub(crate) program: &'a DenseProgram,
    pub(crate) trace_bound: f64,
    /// One form after another.
    pub(crate) forms: Vec<f64>,
    pub(crate) terms: Vec<Term>,
    /// The first is the equality `Y₀₀ − 1 = 0`, and the caller's cuts follow.
    pub(crate) cuts: Vec<Cut>,
}

impl<'a> Relaxation<'a> {
    /// Lifts the objective and the quadratic rows. Linear constraints enter only as cuts.
    ///
    /// Bounds hold for the points with `1 + ‖x‖² ≤ trace_bound`, which may be infinite.
    pub fn new(program: &'a DenseProgram, trace_bound: f64) -> Self {
        let mut forms = vec![0.0; program.order()];
        forms[0] = 1.0;
        let terms = vec![Term { weight: 1.0, left: 0, right: 0 }];
        Self { program, trace_bound, forms, terms, cuts: vec![Cut { constant: -1.0, terms: 0..1 }] }
    }

    /// Registers a form for use in cuts. Sharing forms between cuts saves work.
    pub fn add_form(&mut self, form: &[f64]) -> Result<Form, Error> {
        if form.len() != self.order() {
            return Err(Error::Misfit("a form"));
        }
        if form.iter().any(|entry| !entry.is_finite()) {
            return Err(Error::NotFinite("a form"));
        }
        self.forms.extend_from_slice(form);
        Ok(Form(self.form_count() - 1))
    }

    /// Requires `constant + Σ w · p'Yr ≥ 0`, the sum running over `products` as `(w, p, r)`.
    pub fn add_cut(&mut self, constant: f64, products: &[(f64, Form, Form)]) -> Result<(), Error> {
        if products.iter().any(|(_, left, right)| left.0.max(right.0) >= self.form_count()) {
            return Err(Error::Misfit("a form of a cut"));
        }
        if !constant.is_finite() || products.iter().any(|(weight, ..)| !weight.is_finite()) {
            return Err(Error::NotFinite("a cut"));
        }
        let first = self.terms.len();
        let terms =
            products.iter().map(|&(weight, Form(left), Form(right))| Term { weight, left, right });
        self.terms.extend(terms);
        self.cuts.push(Cut { constant, terms: first..self.terms.len() });
        Ok(())
    }

    pub(crate) fn order(&self) -> usize {
        self.program.order()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.program.equalities().len()
    }

    pub(crate) fn form_count(&self) -> usize {
        self.forms.len() / self.order()
    }

    pub(crate) fn form(&self, index: usize) -> &[f64] {
        &self.forms[index * self.order()..][..self.order()]
    }
}
