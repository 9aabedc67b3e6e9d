//! All constraints as one linear map `B`, so that each reads `B(Y)ᵢ + constantᵢ = 0 or ≥ 0`.
//!
//! The rows come first, negated, and then the cuts.

use ndarray::{Array2, ArrayRef2};
use quadric_factor::{multiply, symmetrise};
use quadric_linop::layout::{edit_flat, flat};
use quadric_linop::vector::{add_scaled, dot};

use crate::matrix::add_matrix;
use crate::relaxation::Term;
use crate::{Error, Relaxation};

pub(crate) struct Constraints<'a> {
    pub relaxation: &'a Relaxation<'a>,
    /// Whether each constraint is an inequality.
    pub signed: Vec<bool>,
    pub constants: Vec<f64>,
    /// The relaxation's terms with `left` a row of `shared_forms`: the busier of each term's two forms.
    /// Many cuts share a factor, so few forms need multiplying by a matrix.
    pub shared_terms: Vec<Term>,
    pub shared_forms: Array2<f64>,
    shared_images: Array2<f64>,
}

impl<'a> Constraints<'a> {
    pub fn new(relaxation: &'a Relaxation<'a>) -> Self {
        let mut uses = vec![0_usize; relaxation.form_count()];
        for term in &relaxation.terms {
            uses[term.left] += 1;
            uses[term.right] += 1;
        }
        let mut places = vec![None; uses.len()];
        let mut shared_forms = Vec::new();
        let shared_term = |&Term { weight, left, right }: &Term| {
            let (shared, right) =
                if uses[left] >= uses[right] { (left, right) } else { (right, left) };
            let left = *places[shared].get_or_insert_with(|| {
                shared_forms.push(relaxation.form(shared));
                shared_forms.len() - 1
            });
            Term { weight, left, right }
        };
        let shared_terms = relaxation.terms.iter().map(shared_term).collect();
        let shared_forms =
            Array2::from_shape_fn((shared_forms.len(), relaxation.order()), |(h, i)| {
                shared_forms[h][i]
            });

        let rows = relaxation.program.equalities().iter().map(|&equality| (!equality, 0.0));
        let cuts = relaxation.cuts.iter().enumerate().map(|(index, cut)| (index > 0, cut.constant));
        let (signed, constants) = rows.chain(cuts).unzip();
        Self {
            relaxation,
            signed,
            constants,
            shared_terms,
            shared_images: shared_forms.clone(),
            shared_forms,
        }
    }

    pub fn count(&self) -> usize {
        self.constants.len()
    }

    /// `values = B(matrix)` for a symmetric matrix.
    pub fn apply(&mut self, matrix: &ArrayRef2<f64>, values: &mut [f64]) -> Result<(), Error> {
        let (relaxation, order) = (self.relaxation, self.relaxation.order());
        let (row_values, cut_values) = values.split_at_mut(relaxation.row_count());
        let rows = relaxation.program.rows();
        let entries = flat(matrix);
        for (value, row) in row_values.iter_mut().zip(flat(&rows).chunks_exact(order * order)) {
            *value = -dot(row, &entries);
        }
        multiply(&mut self.shared_images, &self.shared_forms, matrix)?;
        let images = flat(&self.shared_images);
        let term_value = |term: &Term| {
            term.weight * dot(&images[term.left * order..], relaxation.form(term.right))
        };
        for (value, cut) in cut_values.iter_mut().zip(&relaxation.cuts) {
            *value = self.shared_terms[cut.terms.clone()].iter().map(term_value).sum();
        }
        Ok(())
    }

    /// `out = −Σ multipliersᵢ Bᵢ`.
    pub fn combine(&mut self, multipliers: &[f64], out: &mut ArrayRef2<f64>) -> Result<(), Error> {
        let (relaxation, order) = (self.relaxation, self.relaxation.order());
        let (of_rows, of_cuts) = multipliers.split_at(relaxation.row_count());
        edit_flat(&mut self.shared_images, |images| {
            images.fill(0.0);
            for (multiplier, cut) in of_cuts.iter().zip(&relaxation.cuts) {
                for term in &self.shared_terms[cut.terms.clone()] {
                    let factor = -multiplier * term.weight;
                    add_scaled(
                        &mut images[term.left * order..],
                        factor,
                        relaxation.form(term.right),
                    );
                }
            }
        });
        multiply(out, &self.shared_forms.t(), &self.shared_images)?;
        symmetrise(out)?;
        let rows = relaxation.program.rows();
        for (&multiplier, row) in of_rows.iter().zip(flat(&rows).chunks_exact(order * order)) {
            edit_flat(out, |out| add_scaled(out, multiplier, row));
        }
        Ok(())
    }

    /// `out = C − Σ multipliersᵢ Bᵢ`.
    pub fn slack(&mut self, multipliers: &[f64], out: &mut ArrayRef2<f64>) -> Result<(), Error> {
        self.combine(multipliers, out)?;
        add_matrix(out, 1.0, &self.relaxation.program.objective());
        Ok(())
    }

    pub fn dual_value(&self, multipliers: &[f64]) -> f64 {
        -dot(multipliers, &self.constants)
    }
}
