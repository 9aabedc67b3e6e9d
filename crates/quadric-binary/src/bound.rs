//! A bound that holds for any multipliers, however roughly they were found.
//!
//! Less the multiples of the cuts and of `sᵢ² = 1`, the objective is `level + s'Ss`. If `S + D` has a
//! Cholesky factor for a diagonal `D`, no point is below `level − trace D`. Under linear equations
//! that is asked only of the directions that keep them.

use ndarray::{Array1, Array2, Axis};
use quadric_factor::{Cholesky, multiply, multiply_add};
use quadric_method::{Halt, Work};

use crate::cut::Factor;
use crate::descent::Descent;
use crate::face::Face;
use crate::lagrangian::Lagrangian;
use crate::row::Demand;

/// An equation is left out if rounding could turn its normal by more than this.
const MAX_TILT: f64 = 1e-10;
/// Each guess at the loss is this many times the last, and there are up to so many.
const GROWTH: f64 = 3.0;
const MAX_GUESSES: usize = 30;
const LEAST_LOSS: f64 = 1e-6;
/// This share of the loss is spread evenly over the spins.
const EVEN_SHARE: f64 = 0.3;

pub(crate) struct Prover {
    /// An orthonormal basis of the normals of the equations, as rows.
    normals: Array2<f64>,
    pub slack: Array2<f64>,
    shifted: Array2<f64>,
    cholesky: Cholesky<f64>,
    /// The share of the loss that each spin takes.
    shares: Vec<f64>,
    /// In the unit of the costs, and less all rounding.
    pub level: f64,
    pub work: Work,
}

impl Prover {
    pub fn new(face: &Face) -> Self {
        let (order, normals) = (face.order(), normals(face));
        Self {
            work: (2 * order * normals.nrows().pow(2)) as Work,
            normals,
            slack: Array2::zeros((order, order)),
            shifted: Array2::zeros((order, order)),
            cholesky: Cholesky::new(order),
            shares: Vec::new(),
            level: f64::NEG_INFINITY,
        }
    }

    /// Takes the forces of the constraints, and the multipliers of the spins.
    pub fn load(&mut self, lagrangian: &Lagrangian, descent: &Descent) -> Result<(), Halt> {
        let diagonal = &descent.multipliers;
        let (order, multipliers) = (diagonal.len() as f64, &lagrangian.multipliers);
        self.slack.assign(&lagrangian.face.costs);
        let mut size =
            self.slack.iter().map(|cost| cost.abs()).sum::<f64>() + self.take_cuts(lagrangian);
        self.level = lagrangian.level();
        for (entry, &multiplier) in self.slack.diag_mut().iter_mut().zip(diagonal) {
            *entry -= f64::from(multiplier);
            self.level += f64::from(multiplier);
            size += f64::from(multiplier.abs());
        }
        // The sums above, the projection and the factorisation each err by a multiple of the size.
        let cuts = multipliers.cliques.len() + multipliers.products.len() + multipliers.sides.len();
        let tilt = 4.0 * MAX_TILT * self.normals.nrows() as f64;
        self.level -= (f64::EPSILON * (cuts as f64 + 8.0 * order * order) + tilt) * (size + order);
        self.project()?;
        // The slack falls short where the vectors are not yet stationary.
        self.shares = descent.errors().map(|error| f64::from(error) + f64::MIN_POSITIVE).collect();
        let total: f64 = self.shares.iter().sum();
        self.shares
            .iter_mut()
            .for_each(|share| *share = EVEN_SHARE / order + (1.0 - EVEN_SHARE) * *share / total);
        self.work += (60 * cuts + self.slack.len() * (4 + self.normals.nrows() / 8)) as Work;
        Ok(())
    }

    /// Subtracts the multiples of the cuts, and returns their size.
    fn take_cuts(&mut self, lagrangian: &Lagrangian) -> f64 {
        let (face, multipliers, mut size) = (lagrangian.face, &lagrangian.multipliers, 0.0);
        let mut subtract = |i: usize, j: usize, weight: f64| {
            self.slack[[i, j]] -= 0.5 * weight;
            self.slack[[j, i]] -= 0.5 * weight;
            size += weight.abs();
        };
        for held in multipliers.cliques.iter().filter(|held| held.force > 0.0) {
            for (place, left) in held.cut.members().iter().enumerate() {
                subtract(left.index(), left.index(), held.force.into());
                for right in &held.cut.members()[..place] {
                    subtract(
                        left.index(),
                        right.index(),
                        (2.0 * held.force * left.sign() * right.sign()).into(),
                    );
                }
            }
        }
        for held in &multipliers.products {
            let Some(form) = &face.forms[held.cut.row as usize] else { continue };
            let force = f64::from(held.force);
            let Factor::Bound { side, spin } = held.cut.factor else {
                for &(i, a) in &form.entries {
                    form.entries.iter().for_each(|&(j, b)| subtract(i, j, -force * a * b));
                }
                continue;
            };
            for (i, a) in
                form.entries.iter().map(|&(i, a)| (i, f64::from(side) * a)).chain([(0, 1.0)])
            {
                subtract(i, 0, force * a);
                subtract(i, spin.index(), force * a * f64::from(spin.sign()));
            }
        }
        for held in &multipliers.sides {
            let terms = face.sides[held.cut].iter().flat_map(|side| &side.terms);
            terms.for_each(|&(i, j, weight)| subtract(i, j, f64::from(held.force) * weight));
        }
        size
    }

    /// `S` becomes `PSP + I − P`, for the projection `P` on the solutions of the equations.
    fn project(&mut self) -> Result<(), Halt> {
        let Self { normals, slack, .. } = self;
        let mut part = Array2::zeros(normals.dim());
        for _ in 0..2 {
            multiply(&mut part, normals, slack)?;
            multiply_add(slack, -1.0, &normals.t(), &part)?;
            slack.swap_axes(0, 1);
        }
        Ok(multiply_add(slack, 1.0, &normals.t(), normals)?)
    }

    /// Whether no point is more than `loss` below the level.
    pub fn allows(&mut self, loss: f64) -> bool {
        let order = self.shares.len();
        self.work += (order * order * (2 + order / 60)) as Work;
        self.shifted.assign(&self.slack);
        // A hair is kept back for the rounding of a loss that is large.
        let spent = loss * (1.0 - 1e-8);
        self.shifted
            .diag_mut()
            .iter_mut()
            .zip(&self.shares)
            .for_each(|(entry, share)| *entry += spent * share);
        self.cholesky.factor(&self.shifted).is_ok()
    }

    /// The level, less a loss that is allowed. None under `least` is tried.
    pub fn bound(&mut self, least: f64) -> f64 {
        let mut losses =
            std::iter::successors(Some(least.max(LEAST_LOSS)), |loss| Some(GROWTH * loss))
                .take(MAX_GUESSES);
        losses.find(|&loss| self.allows(loss)).map_or(f64::NEG_INFINITY, |loss| self.level - loss)
    }
}

/// By Gram and Schmidt, with a running bound on how far each normal is from being one.
fn normals(face: &Face) -> Array2<f64> {
    let (mut normals, mut tilts) = (Array2::zeros((0, face.order())), Array1::zeros(0));
    for form in face.forms.iter().flatten().filter(|form| form.demand == Demand::Zero) {
        let mut normal = Array1::zeros(face.order());
        form.entries.iter().for_each(|&(spin, weight)| normal[spin] = weight);
        let mut error =
            8.0 * f64::EPSILON * form.entries.iter().map(|entry| entry.1.abs()).sum::<f64>();
        for _ in 0..2 {
            let overlaps = normals.dot(&normal);
            normals
                .rows()
                .into_iter()
                .zip(&overlaps)
                .for_each(|(other, overlap)| normal.scaled_add(-overlap, &other));
            error += overlaps.mapv(f64::abs).dot(&tilts);
        }
        let length = normal.dot(&normal).sqrt();
        if error < MAX_TILT * length && normals.push_row((normal / length).view()).is_ok() {
            drop(tilts.push(Axis(0), ndarray::aview0(&(error / length))));
        }
    }
    normals
}
