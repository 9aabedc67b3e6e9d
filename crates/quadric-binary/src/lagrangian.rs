//! The augmented Lagrangian of a node's relaxation, as a function of one unit vector for each spin
//! (Burer and Monteiro 2003).

use ndarray::{Array1, Array2};
use quadric_factor::multiply;
use quadric_method::{Halt, Work};

use crate::cut::{Clique, Factor, Held, Product};
use crate::face::Face;
use crate::row::{Demand, Form};
use crate::vector::{Vectors, add, combination, dot, entries, entries_mut, with_simd};

/// Costs with more than this share of their entries filled are multiplied as a dense matrix.
const DENSE: f64 = 0.2;

/// A smaller cost is left out of the descent, where it would soon underflow and be slow.
const NEGLIGIBLE: f64 = 1e-12;
/// The penalty on an equation; and that on a quadratic row, as a multiple of that on a cut.
const EQUATION_PENALTY: f32 = 30.0;
const SIDE_PENALTY: f32 = 4.0;
/// The curvature along a vector that has no cost; and the share of a cut's penalty that adds to it,
/// which is small since a cut is stiff in one direction of many.
const LEAST_CURVATURE: f32 = 0.1;
const CUT_CURVATURE: f32 = 0.1;

/// The multipliers of a relaxation.
#[derive(Clone, Default)]
pub(crate) struct Multipliers {
    /// Each list is in ascending order.
    pub cliques: Vec<Held<Clique>>,
    pub products: Vec<Held<Product>>,
    /// The sides of the quadratic rows.
    pub sides: Vec<Held<usize>>,
    pub equations: Vec<Equation>,
}

/// A linear equation says that the vector of its form is zero. That is its product with every spin.
#[derive(Clone)]
pub(crate) struct Equation {
    pub row: usize,
    pub multiplier: Array1<f32>,
    pub force: Array1<f32>,
}

enum Costs {
    Dense(Array2<f32>),
    Sparse(Vec<Vec<(usize, f64)>>),
}

pub(crate) struct Lagrangian<'a> {
    pub face: &'a Face,
    costs: Costs,
    /// The length of each row of the costs.
    lengths: Vec<f32>,
    pub multipliers: Multipliers,
    pub penalty: f32,
}

impl<'a> Lagrangian<'a> {
    pub fn new(face: &'a Face, multipliers: Multipliers, penalty: f32) -> Self {
        let rows = || face.costs.rows().into_iter();
        let filled = face.costs.iter().filter(|&&cost| cost != 0.0).count();
        let costs = if filled as f64 > DENSE * face.costs.len() as f64 {
            Costs::Dense(
                face.costs.mapv(|cost| if cost.abs() < NEGLIGIBLE { 0.0 } else { cost as f32 }),
            )
        } else {
            let entries = |row: ndarray::ArrayView1<f64>| {
                row.iter()
                    .copied()
                    .enumerate()
                    .filter(|entry| entry.1.abs() >= NEGLIGIBLE)
                    .collect()
            };
            Costs::Sparse(rows().map(entries).collect())
        };
        let lengths = rows().map(|row| row.dot(&row).sqrt() as f32).collect();
        Self { face, costs, lengths, multipliers, penalty }
    }

    /// Writes half the gradient at `vectors`, and sets the force of each constraint.
    pub fn gradient(&mut self, vectors: &Vectors, gradient: &mut Vectors) -> Result<(), Halt> {
        if let Costs::Dense(costs) = &self.costs {
            multiply(gradient, costs, vectors)?;
        }
        let (rank, vectors, gradient) =
            (vectors.ncols(), entries(vectors)?, entries_mut(gradient)?);
        match rank {
            16 => self.press::<16>(vectors, gradient),
            32 => self.press::<32>(vectors, gradient),
            48 => self.press::<48>(vectors, gradient),
            64 => self.press::<64>(vectors, gradient),
            80 => self.press::<80>(vectors, gradient),
            96 => self.press::<96>(vectors, gradient),
            128 => self.press::<128>(vectors, gradient),
            _ => return Err(Halt::Breakdown),
        }
        Ok(())
    }

    fn press<const RANK: usize>(&mut self, vectors: &[f32], gradient: &mut [f32]) {
        let (vectors, gradient) =
            (vectors.as_chunks::<RANK>().0, gradient.as_chunks_mut::<RANK>().0);
        with_simd(
            #[inline(always)]
            || {
                if let Costs::Sparse(rows) = &self.costs {
                    for (gradient, row) in gradient.iter_mut().zip(rows) {
                        *gradient = combination(row, vectors);
                    }
                }
                self.press_cliques(vectors, gradient);
                self.press_products(vectors, gradient);
                self.press_equations(vectors, gradient);
                self.press_sides(vectors, gradient);
            },
        );
    }

    #[inline(always)]
    fn press_cliques<const RANK: usize>(
        &mut self,
        vectors: &[[f32; RANK]],
        gradient: &mut [[f32; RANK]],
    ) {
        for held in &mut self.multipliers.cliques {
            match held.cut.members().len() {
                3 => press_clique::<3, RANK>(held, self.penalty, vectors, gradient),
                5 => press_clique::<5, RANK>(held, self.penalty, vectors, gradient),
                _ => press_clique::<7, RANK>(held, self.penalty, vectors, gradient),
            }
        }
    }

    #[inline(always)]
    fn press_products<const RANK: usize>(
        &mut self,
        vectors: &[[f32; RANK]],
        gradient: &mut [[f32; RANK]],
    ) {
        let penalty = self.penalty;
        for group in self.multipliers.products.chunk_by_mut(|a, b| a.cut.row == b.cut.row) {
            let Some(form) = &self.face.forms[group[0].cut.row as usize] else { continue };
            let (own, mut pull) = (combination(&form.entries, vectors), [0.0; RANK]);
            for held in group {
                let Factor::Bound { side, spin } = held.cut.factor else {
                    let (stiffness, is_equation) =
                        (penalty / form.square_norm, form.demand == Demand::Spin);
                    add(&mut pull, held.press(stiffness, 1.0 - dot(&own, &own), is_equation), &own);
                    continue;
                };
                let (mut left, mut right, side) = (vectors[0], vectors[0], f32::from(side));
                add(&mut left, side, &own);
                add(&mut right, spin.sign(), &vectors[spin.index()]);
                let half = -0.5
                    * held.press(
                        2.0 * penalty / (1.0 + form.square_norm),
                        dot(&left, &right),
                        false,
                    );
                if half != 0.0 {
                    add(&mut pull, half * side, &right);
                    add(&mut gradient[spin.index()], half * spin.sign(), &left);
                    add(&mut left, 1.0, &right);
                    add(&mut gradient[0], half, &left);
                }
            }
            spread(form, &pull, gradient);
        }
    }

    #[inline(always)]
    fn press_equations<const RANK: usize>(
        &mut self,
        vectors: &[[f32; RANK]],
        gradient: &mut [[f32; RANK]],
    ) {
        for Equation { row, multiplier, force } in &mut self.multipliers.equations {
            let Some(form) = &self.face.forms[*row] else { continue };
            let mut pull = combination(&form.entries, vectors);
            pull.iter_mut()
                .zip(multiplier.as_slice().unwrap_or_default())
                .for_each(|(pull, multiplier)| *pull = multiplier + EQUATION_PENALTY * *pull);
            force.assign(&ndarray::aview1(&pull));
            spread(form, &pull, gradient);
        }
    }

    #[inline(always)]
    fn press_sides<const RANK: usize>(
        &mut self,
        vectors: &[[f32; RANK]],
        gradient: &mut [[f32; RANK]],
    ) {
        for held in &mut self.multipliers.sides {
            let Some(side) = &self.face.sides[held.cut] else { continue };
            let mut surplus = side.constant as f32;
            for &(i, j, weight) in &side.terms {
                surplus += weight as f32 * dot(&vectors[i], &vectors[j]);
            }
            let half = -0.5 * held.press(SIDE_PENALTY * self.penalty, surplus, false);
            for &(i, j, weight) in side.terms.iter().filter(|_| half != 0.0) {
                add(&mut gradient[i], half * weight as f32, &vectors[j]);
                add(&mut gradient[j], half * weight as f32, &vectors[i]);
            }
        }
    }

    /// Makes each force the multiplier, and drops the cuts that have none.
    pub fn update(&mut self) {
        let Multipliers { cliques, products, sides, equations } = &mut self.multipliers;
        cliques.retain(|held| held.force != 0.0);
        products.retain(|held| held.force != 0.0);
        cliques.iter_mut().for_each(|held| held.multiplier = held.force);
        products.iter_mut().for_each(|held| held.multiplier = held.force);
        sides.iter_mut().for_each(|held| held.multiplier = held.force);
        equations.iter_mut().for_each(|equation| equation.multiplier.assign(&equation.force));
    }

    /// The part of the Lagrangian, with the forces as multipliers, that does not depend on the vectors.
    pub fn level(&self) -> f64 {
        let Multipliers { cliques, products, sides, .. } = &self.multipliers;
        let squares = products.iter().filter(|held| held.cut.factor == Factor::OtherSide);
        let constant =
            |number: usize| self.face.sides[number].as_ref().map_or(0.0, |side| side.constant);
        cliques.iter().map(|held| f64::from(held.force)).sum::<f64>()
            - squares.map(|held| f64::from(held.force)).sum::<f64>()
            - sides.iter().map(|held| f64::from(held.force) * constant(held.cut)).sum::<f64>()
    }

    /// About the curvature along each vector.
    pub fn curvatures(&self, curvatures: &mut Vec<f32>) {
        curvatures.clear();
        curvatures.extend(self.lengths.iter().map(|length| length + LEAST_CURVATURE));
        let stiffness = CUT_CURVATURE * self.penalty;
        for held in &self.multipliers.cliques {
            let each = stiffness / held.cut.members().len() as f32;
            held.cut.members().iter().for_each(|spin| curvatures[spin.index()] += each);
        }
        let mut add_form = |row: usize, weight: f32| {
            let Some(form) = &self.face.forms[row] else { return };
            let each = weight / form.square_norm;
            form.entries.iter().for_each(|&(spin, a)| curvatures[spin] += each * (a * a) as f32);
        };
        for group in self.multipliers.products.chunk_by(|a, b| a.cut.row == b.cut.row) {
            add_form(group[0].cut.row as usize, stiffness * group.len() as f32);
        }
        self.multipliers
            .equations
            .iter()
            .for_each(|equation| add_form(equation.row, EQUATION_PENALTY));
        for held in &self.multipliers.products {
            if let Factor::Bound { spin, .. } = held.cut.factor {
                curvatures[0] += 0.5 * stiffness;
                curvatures[spin.index()] += 0.25 * stiffness;
            }
        }
    }

    /// The operations of one gradient.
    pub fn work(&self, rank: usize) -> Work {
        let Multipliers { cliques, products, sides, equations } = &self.multipliers;
        let costs = match &self.costs {
            Costs::Dense(costs) => costs.len() / 2,
            Costs::Sparse(rows) => rows.iter().map(Vec::len).sum(),
        };
        let rows =
            products.chunk_by(|a, b| a.cut.row == b.cut.row).map(|group| group[0].cut.row as usize);
        let forms = rows
            .chain(equations.iter().map(|equation| equation.row))
            .flat_map(|row| &self.face.forms[row]);
        let sides = sides.iter().flat_map(|held| &self.face.sides[held.cut]);
        let entries = forms.map(|form| form.entries.len()).sum::<usize>()
            + 2 * sides.map(|side| side.terms.len()).sum::<usize>()
            + cliques.iter().map(|held| held.cut.members().len()).sum::<usize>()
            + 4 * products.len();
        ((costs + 3 * entries) * (8 + rank) / 48) as Work
    }
}

#[inline(always)]
fn press_clique<const COUNT: usize, const RANK: usize>(
    held: &mut Held<Clique>,
    penalty: f32,
    vectors: &[[f32; RANK]],
    gradient: &mut [[f32; RANK]],
) {
    let Some(&members) = held.cut.members().first_chunk::<COUNT>() else { return };
    // The first member of a clique is never negated.
    let mut sum = vectors[members[0].index()];
    for spin in &members[1..] {
        add(&mut sum, spin.sign(), &vectors[spin.index()]);
    }
    let force = held.press(penalty / COUNT as f32, dot(&sum, &sum) - 1.0, false);
    for spin in members.into_iter().filter(|_| force != 0.0) {
        add(&mut gradient[spin.index()], -force * spin.sign(), &sum);
    }
}

/// Passes a gradient for the vector of a form on to its spins.
#[inline(always)]
fn spread<const RANK: usize>(form: &Form, pull: &[f32; RANK], gradient: &mut [[f32; RANK]]) {
    for &(spin, weight) in &form.entries {
        add(&mut gradient[spin], weight as f32, pull);
    }
}
