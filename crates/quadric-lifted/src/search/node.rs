//! A part of the feasible set, and the inequalities that are known to help on it.
//!
//! A node is plain data. Forms are numbered: 0 is the constant 1, the program's follow, and those
//! of branching come last. Every form is nonnegative on the node.

use std::sync::Arc;

use ndarray::{Array2, aview1};
use quadric_linop::vector::norm;
use quadric_sdp::{Form, Multipliers, Relaxation};

use super::face::Face;
use super::forms::Forms;
use super::layout::{Layout, Sides};
use quadric_core::halt::Halt;
use quadric_presolve::Point;
use quadric_proof::{Name, NodeBound};
use quadric_region::enclosure::{Enclosed, Plane};

/// A cut is idle if its multiplier is below this share of its surplus. A bolder share drops cuts
/// that the next round has to find again.
const IDLE: f64 = 0.01;
/// The interior-point method takes over a cut for each entry of `Y`, but no more than these.
const MAX_HANDED_OVER: usize = 1500;

pub(crate) type SearchTree = quadric_tree::Tree<Node, Point>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cut {
    /// The product of two forms (Sherali and Adams 1990).
    Product([usize; 2]),
    /// A form times a tangent plane of a convex row (Sturm and Zhang 2003).
    Tangent { form: usize, plane: Arc<Plane> },
    /// `1 + ab + bc + ca ≥ 0`, where each letter runs from −1 to 1 across a slab (Padberg 1989).
    Triangle([Sides; 3]),
}

impl Cut {
    /// What it is multiplied by in a relaxation, so that all cuts are of one size.
    pub fn weight(&self, form_lengths: &[f64]) -> f64 {
        match self {
            &Self::Product([a, b]) => (form_lengths[a] * form_lengths[b]).recip(),
            Self::Tangent { form, plane } => (form_lengths[*form] * norm(&plane.form)).recip(),
            Self::Triangle(_) => 0.5,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// The forms that branching has set, in order. A number in use replaces that form by a
    /// tighter one, and so tightens its cuts; the next free number adds a form.
    pub(super) branches: Vec<(usize, Vec<f64>)>,
    /// The bounds of the variables that are held at one of them, that one first.
    pub(super) held: Vec<Sides>,
    /// The first `fixed_cuts` keep the relaxation bounded, and are never dropped.
    pub(super) cuts: Vec<Cut>,
    pub(super) fixed_cuts: usize,
    /// Where the last relaxation ended, with a multiplier for each cut that it had.
    pub(super) last: Option<Iterate>,
    /// How many branchings in a row have left the bound where it was.
    pub(super) stalls: usize,
    /// Whether splitting has proved too rough here.
    pub(super) needs_precision: bool,
    pub(super) name: Name,
    /// The multipliers behind its bound, which may be an ancestor's. They go into the certificate
    /// only if the node ends with no better.
    pub(super) dual: Option<Arc<NodeBound>>,
}

#[derive(Clone, Debug)]
pub(super) struct Iterate {
    pub moments: Array2<f64>,
    pub multipliers: Multipliers,
    pub step_scale: f64,
}

impl Node {
    pub(super) fn root(layout: &Layout, name: Name) -> Self {
        let cuts: Vec<Cut> = layout.slabs.iter().copied().map(Cut::Product).collect();
        Self {
            branches: Vec::new(),
            held: Vec::new(),
            fixed_cuts: cuts.len(),
            cuts,
            last: None,
            stalls: 0,
            needs_precision: false,
            name,
            dual: None,
        }
    }

    pub(super) fn is_root(&self) -> bool {
        self.branches.is_empty() && self.held.is_empty()
    }

    /// The bytes that it takes.
    pub fn size(&self) -> usize {
        let planes = self.cuts.iter().map(|cut| match cut {
            Cut::Tangent { plane, .. } => 2 * plane.form.len(),
            _ => 0,
        });
        let forms = self.branches.iter().map(|(_, form)| 4 + form.len());
        let last = self.last.iter().map(|last| {
            last.moments.len() + last.multipliers.rows.len() + last.multipliers.cuts.len()
        });
        let numbers: usize = planes.chain(forms).chain(last).sum();
        size_of::<Self>() + size_of_val(&self.cuts[..]) + size_of::<f64>() * numbers
    }

    /// Adds a form with a gradient of length 1, and its product with the opposite support plane.
    pub(super) fn add_half_space(&mut self, enclosed: &Enclosed, form: Vec<f64>) {
        let plane = Arc::new(enclosed.support_plane(&form[1..]));
        let number = self.form_count(enclosed);
        self.branches.push((number, form));
        self.add_cuts(vec![Cut::Tangent { form: number, plane }]);
    }

    fn form_count(&self, enclosed: &Enclosed) -> usize {
        let stated = enclosed.reduced.program.forms().nrows();
        1 + self.branches.iter().map(|branch| branch.0).fold(stated, usize::max)
    }

    /// Whether a form bounds a variable that is held.
    pub(super) fn is_held(&self, number: usize) -> bool {
        self.held.iter().any(|sides| sides.contains(&number))
    }

    /// Holds a variable where the first of its `sides` is zero, and drops the cuts that this empties.
    pub(super) fn hold(&mut self, sides: Sides) {
        self.held.push(sides);
        let keeps: Vec<bool> = self
            .cuts
            .iter()
            .map(|cut| match cut {
                Cut::Product(numbers) => !numbers.iter().any(|number| sides.contains(number)),
                Cut::Tangent { form, .. } => !sides.contains(form),
                Cut::Triangle(slabs) => {
                    slabs.iter().filter(|slab| self.is_held(slab[0])).count() < 2
                }
            })
            .collect();
        self.retain_cuts(&keeps);
    }

    fn retain_cuts(&mut self, keeps: &[bool]) {
        self.fixed_cuts = keeps[..self.fixed_cuts].iter().filter(|&&keep| keep).count();
        let mut verdicts = keeps.iter().chain(keeps);
        self.cuts.retain(|_| verdicts.next() == Some(&true));
        if let Some(Iterate { multipliers, .. }) = &mut self.last {
            multipliers.cuts.retain(|_| verdicts.next() == Some(&true));
        }
    }

    pub(super) fn face<'a>(&self, enclosed: &'a Enclosed, forms: &Forms) -> Result<Face<'a>, Halt> {
        let held = self.held.iter().filter_map(|sides| {
            let form = forms.get(sides[0]);
            (1..form.len()).find(|&i| form[i] != 0.0).map(|i| (i, -form[0] / form[i]))
        });
        Face::new(enclosed, held.collect())
    }

    pub(super) fn forms(&self, enclosed: &Enclosed) -> Forms {
        let stated = enclosed.reduced.program.forms();
        let mut forms = Array2::zeros((self.form_count(enclosed), stated.ncols()));
        forms[[0, 0]] = 1.0;
        forms.slice_mut(ndarray::s![1..=stated.nrows(), ..]).assign(&stated);
        for (number, form) in &self.branches {
            forms.row_mut(*number).assign(&aview1(form));
        }
        Forms::new(forms)
    }

    pub(super) fn relaxation<'a>(
        &self,
        face: &'a Face,
        forms: &Forms,
    ) -> Result<Relaxation<'a>, Halt> {
        let mut relaxation = Relaxation::new(&face.program, face.trace_bound);
        // Only forms in use are registered: each as itself, and as the lower side of a slab.
        let mut known = vec![[None; 2]; forms.count()];
        known[0][0] = Some(Form::ONE);
        let mut register = |relaxation: &mut Relaxation, [lower, upper]: Sides| {
            let slot = &mut known[lower][usize::from(lower != upper)];
            let form = match *slot {
                Some(form) => form,
                None if lower == upper => relaxation.add_form(&face.form(forms.get(lower)))?,
                None => relaxation.add_form(&face.form(&forms.across([lower, upper])))?,
            };
            Ok::<_, Halt>(*slot.insert(form))
        };
        let lengths = forms.lengths();
        for cut in &self.cuts {
            let weight = cut.weight(&lengths);
            match cut {
                &Cut::Product([a, b]) => {
                    let (a, b) =
                        (register(&mut relaxation, [a, a])?, register(&mut relaxation, [b, b])?);
                    relaxation.add_cut(0.0, &[(weight, a, b)])?;
                }
                Cut::Tangent { form, plane } => {
                    let (form, plane) = (
                        register(&mut relaxation, [*form; 2])?,
                        relaxation.add_form(&face.form(&plane.form))?,
                    );
                    relaxation.add_cut(0.0, &[(weight, form, plane)])?;
                }
                Cut::Triangle(slabs) => {
                    let mut letters = [(1.0, Form::ONE); 3];
                    for (letter, &[lower, upper]) in letters.iter_mut().zip(slabs) {
                        let form = register(&mut relaxation, [lower.min(upper), lower.max(upper)])?;
                        *letter = (if lower < upper { 1.0 } else { -1.0 }, form);
                    }
                    let products = [(0, 1), (1, 2), (2, 0)].map(|(i, j)| {
                        (weight * letters[i].0 * letters[j].0, letters[i].1, letters[j].1)
                    });
                    relaxation.add_cut(weight, &products)?;
                }
            }
        }
        Ok(relaxation)
    }

    /// Remembers a solution, and drops the cuts that played no part in it.
    pub(super) fn learn(&mut self, solution: &quadric_sdp::Solution) {
        let cuts = solution.multipliers.cuts.iter().zip(&solution.surpluses).enumerate();
        let matters: Vec<bool> = cuts
            .map(|(index, (&multiplier, surplus))| {
                index < self.fixed_cuts || multiplier > IDLE * surplus
            })
            .collect();
        let (moments, multipliers) = (solution.moments.clone(), solution.multipliers.clone());
        self.last = Some(Iterate { moments, multipliers, step_scale: solution.step_scale() });
        self.retain_cuts(&matters);
    }

    /// Gives up splitting, here and below, and with it all but the weightiest cuts.
    pub(super) fn require_precision(&mut self) {
        self.needs_precision = true;
        let Some(Iterate { moments, multipliers, .. }) = &self.last else { return };
        let mut ranking: Vec<usize> = (self.fixed_cuts..self.cuts.len()).collect();
        ranking.sort_by(|&a, &b| multipliers.cuts[b].total_cmp(&multipliers.cuts[a]));
        let mut keeps = vec![true; self.cuts.len()];
        ranking
            .iter()
            .skip((moments.len() / 2).min(MAX_HANDED_OVER))
            .for_each(|&index| keeps[index] = false);
        self.retain_cuts(&keeps);
    }

    pub(super) fn add_cuts(&mut self, cuts: Vec<Cut>) {
        self.cuts.extend(cuts);
        if let Some(Iterate { multipliers, .. }) = &mut self.last {
            multipliers.cuts.resize(self.cuts.len(), 0.0);
        }
    }
}
