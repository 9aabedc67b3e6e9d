//! The program on a node. Spins that are tied together are one spin there.

use ndarray::Array2;

use crate::program::Program;
use crate::row::{self, Form, Left};
use crate::spin::{Polynomial, Spin};

/// Two spins of the program that are equal.
pub(crate) type Tie = [Spin; 2];

/// A round that finds a spin forced is followed by another, up to this many. Rows that could still
/// force one are then left out, until a later node.
const MAX_ROUNDS: usize = 1000;

pub(crate) struct Face {
    /// The spin here of each spin of the program.
    pub images: Vec<Spin>,
    /// For each spin here, one of the program that equals it.
    pub sources: Vec<Spin>,
    /// The objective is `constant + unit · s'Cs`, and the diagonal of `C` is zero.
    pub costs: Array2<f64>,
    pub constant: f64,
    /// For each linear row, and for each side of each quadratic one.
    pub forms: Vec<Option<Form>>,
    pub sides: Vec<Option<Polynomial>>,
    pub work: u64,
}

/// The operations of reducing a term of a row.
const ROW_WORK: u64 = 60;

impl Face {
    /// `None` if the ties and the rows admit no point.
    pub fn new(program: &Program, ties: &[Tie]) -> Option<Self> {
        let spins: Vec<Spin> = (0..program.order()).map(|index| Spin::new(index, false)).collect();
        let (costs, forms, sides) = Default::default();
        let mut face = Self {
            images: spins.clone(),
            sources: spins,
            costs,
            constant: 0.0,
            forms,
            sides,
            work: 0,
        };
        ties.iter().try_for_each(|&tie| face.tie(tie))?;
        for _ in 0..MAX_ROUNDS {
            let forced = face.reduce_linear_rows(program)?;
            if forced.is_empty() {
                face.reduce_quadratic_rows(program)?;
                break;
            }
            face.forms.fill_with(|| None);
            forced.into_iter().try_for_each(|spin| face.tie([Spin::ONE, spin]))?;
        }
        face.reduce_objective(program);
        Some(face)
    }

    pub fn order(&self) -> usize {
        self.sources.len()
    }

    fn tie(&mut self, tie: Tie) -> Option<()> {
        let [a, b] = tie.map(|spin| spin.through(&self.images));
        let (kept, gone) = (a.min(b), a.max(b));
        if kept.index() == gone.index() {
            return (kept == gone).then_some(());
        }
        for image in &mut self.images {
            if image.index() == gone.index() {
                *image = if *image == gone { kept } else { -kept };
            } else if image.index() > gone.index() {
                *image = Spin::new(image.index() - 1, image.is_negated());
            }
        }
        self.sources.remove(gone.index());
        self.work += 2 * self.images.len() as u64;
        Some(())
    }

    /// Returns the spins of the program that the rows force to 1.
    fn reduce_linear_rows(&mut self, program: &Program) -> Option<Vec<Spin>> {
        let mut forced = Vec::new();
        self.forms.clear();
        for row in &program.linear {
            self.work += ROW_WORK * (1 + row.function.terms.len() as u64);
            self.forms.push(match row::linear(&row.function.through(&self.images), row.range) {
                Left::Broken => return None,
                Left::Nothing => None,
                Left::Forced(spin) => {
                    forced.push(spin.through(&self.sources));
                    None
                }
                Left::Row(form) => Some(form),
            });
        }
        Some(forced)
    }

    fn reduce_quadratic_rows(&mut self, program: &Program) -> Option<()> {
        for row in &program.quadratic {
            self.work += ROW_WORK * (1 + row.function.terms.len() as u64);
            let function = row.function.through(&self.images);
            for is_upper in [false, true] {
                self.sides.push(match row::quadratic(&function, row.range, is_upper) {
                    Left::Broken => return None,
                    Left::Row(side) => Some(side),
                    _ => None,
                });
            }
        }
        Some(())
    }

    fn reduce_objective(&mut self, program: &Program) {
        (self.costs, self.constant) =
            (Array2::zeros((self.order(), self.order())), program.objective.constant);
        let half = 0.5 / program.unit;
        for (i, j, weight) in program.objective.images(&self.images) {
            if i == j {
                self.constant += weight;
            } else {
                self.costs[[i, j]] += half * weight;
                self.costs[[j, i]] += half * weight;
            }
        }
        self.work += (4 * program.objective.terms.len() + self.costs.len()) as u64;
    }
}
