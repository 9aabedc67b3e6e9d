//! A part of the feasible set, and the inequalities that are known to help on it.
//!
//! A node is plain data. Forms are numbered: 0 is the constant 1, the program's follow, and those
//! of branching come last. Every form is nonnegative on the node.

use std::collections::HashMap;

use ndarray::{Array2, aview1};
use quadric_linop::vector::norm;
use quadric_sdp::{Form, Multipliers, Relaxation};

use crate::halt::Halt;
use crate::presolve::Enclosed;

/// A cut is idle if its multiplier is below this share of its surplus. A bolder share drops cuts
/// that the next round has to find again.
const IDLE: f64 = 0.03;

/// The numbers of two forms with opposite gradients.
pub(super) type Sides = [usize; 2];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cut {
    /// The product of two forms (Sherali and Adams 1990).
    Product([usize; 2]),
    /// A form times a tangent plane of a convex row (Sturm and Zhang 2003).
    Tangent { form: usize, plane: Vec<f64> },
    /// `1 + ab + bc + ca ≥ 0`, where each letter runs from −1 to 1 across a slab (Padberg 1989).
    Triangle([Sides; 3]),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// The forms that branching has set, in order. A number in use replaces that form by a
    /// tighter one, and so tightens its cuts; the next free number adds a form.
    pub(super) branches: Vec<(usize, Vec<f64>)>,
    /// The first `fixed_cuts` keep the relaxation bounded, and are never dropped.
    pub(super) cuts: Vec<Cut>,
    pub(super) fixed_cuts: usize,
    /// Where the last relaxation ended, with a multiplier for each cut that it had.
    pub(super) last: Option<(Array2<f64>, Multipliers)>,
    /// How many branchings in a row have left the bound where it was.
    pub(super) stalls: usize,
}

/// The forms of a node, one to a row.
pub(super) struct Forms(pub Array2<f64>);

impl Forms {
    pub fn count(&self) -> usize {
        self.0.nrows()
    }

    pub fn get(&self, number: usize) -> &[f64] {
        self.0.row(number).to_slice().unwrap_or_default()
    }

    /// The distance between two opposite forms' planes.
    pub fn width(&self, [lower, upper]: Sides) -> f64 {
        self.0[[lower, 0]] + self.0[[upper, 0]]
    }

    /// The form that runs from −1 to 1 across a slab.
    pub fn across(&self, sides: Sides) -> Vec<f64> {
        let width = self.width(sides);
        self.get(sides[0])
            .iter()
            .zip(self.get(sides[1]))
            .map(|(lower, upper)| (lower - upper) / width)
            .collect()
    }
}

/// The sides of every slab, or only of the variables.
pub(super) fn slabs(enclosed: &Enclosed, variables_only: bool) -> Vec<Sides> {
    let slabs = enclosed.reduced.slabs.iter().filter(|slab| slab.is_variable || !variables_only);
    slabs.map(|slab| slab.forms.map(|place| place + 1)).collect()
}

impl Node {
    pub fn root(enclosed: &Enclosed) -> Self {
        let cuts: Vec<Cut> = slabs(enclosed, false).into_iter().map(Cut::Product).collect();
        Self { branches: Vec::new(), fixed_cuts: cuts.len(), cuts, last: None, stalls: 0 }
    }

    pub(super) fn forms(&self, enclosed: &Enclosed) -> Forms {
        let stated = enclosed.reduced.program.forms();
        let count =
            self.branches.iter().map(|branch| branch.0).fold(stated.nrows(), usize::max) + 1;
        let mut forms = Array2::zeros((count, stated.ncols()));
        forms[[0, 0]] = 1.0;
        forms.slice_mut(ndarray::s![1..=stated.nrows(), ..]).assign(&stated);
        for (number, form) in &self.branches {
            forms.row_mut(*number).assign(&aview1(form));
        }
        Forms(forms)
    }

    pub(super) fn relaxation<'a>(
        &self,
        enclosed: &'a Enclosed,
        forms: &Forms,
    ) -> Result<Relaxation<'a>, Halt> {
        let mut relaxation = Relaxation::new(&enclosed.reduced.program, enclosed.trace_bound);
        // Keyed by a form's number twice, or by a slab's sides. Only forms in use are registered.
        let mut known = HashMap::from([([0, 0], Form::ONE)]);
        let mut register = |relaxation: &mut Relaxation, key: Sides| -> Result<Form, Halt> {
            if let Some(&form) = known.get(&key) {
                return Ok(form);
            }
            let form = match key[0] == key[1] {
                true => relaxation.add_form(forms.get(key[0]))?,
                false => relaxation.add_form(&forms.across(key))?,
            };
            known.insert(key, form);
            Ok(form)
        };
        for cut in &self.cuts {
            match cut {
                &Cut::Product([a, b]) => {
                    let weight = (norm(forms.get(a)) * norm(forms.get(b))).recip();
                    let (a, b) =
                        (register(&mut relaxation, [a, a])?, register(&mut relaxation, [b, b])?);
                    relaxation.add_cut(0.0, &[(weight, a, b)])?;
                }
                Cut::Tangent { form, plane } => {
                    let weight = (norm(forms.get(*form)) * norm(plane)).recip();
                    let (form, plane) =
                        (register(&mut relaxation, [*form; 2])?, relaxation.add_form(plane)?);
                    relaxation.add_cut(0.0, &[(weight, form, plane)])?;
                }
                Cut::Triangle(slabs) => {
                    let mut letters = [(1.0, Form::ONE); 3];
                    for (letter, &[lower, upper]) in letters.iter_mut().zip(slabs) {
                        let form = register(&mut relaxation, [lower.min(upper), lower.max(upper)])?;
                        *letter = (if lower < upper { 1.0 } else { -1.0 }, form);
                    }
                    let products = [(0, 1), (1, 2), (2, 0)].map(|(i, j)| {
                        (0.5 * letters[i].0 * letters[j].0, letters[i].1, letters[j].1)
                    });
                    relaxation.add_cut(0.5, &products)?;
                }
            }
        }
        Ok(relaxation)
    }

    /// Remembers a solution, and drops the cuts that played no part in it.
    pub(super) fn learn(&mut self, solution: &quadric_sdp::Solution) {
        let mut multipliers = solution.multipliers.clone();

        let matters: Vec<bool> = (0..self.cuts.len())
            .map(|index| {
                index < self.fixed_cuts
                    || multipliers.cuts[index] > IDLE * solution.surpluses[index]
            })
            .collect();
        let mut verdicts = matters.iter().chain(&matters);
        self.cuts.retain(|_| verdicts.next() == Some(&true));
        multipliers.cuts.retain(|_| verdicts.next() == Some(&true));
        self.last = Some((solution.moments.clone(), multipliers));
    }

    pub(super) fn add_cuts(&mut self, cuts: Vec<Cut>) {
        self.cuts.extend(cuts);
        if let Some((_, multipliers)) = &mut self.last {
            multipliers.cuts.resize(self.cuts.len(), 0.0);
        }
    }
}
