//! The Newton equations at an iterate.
//!
//! The slacks and their multipliers are eliminated, which leaves `[A'DA E'; E 0]` for the columns
//! and the multipliers of the equalities.

use quadric_linop::vector::dot;

use super::analysis::Analysis;
use super::blocks::Blocks;
use super::cone::{Cones, Pair};
use super::ldl::Factor;
use super::lorentz::Lorentz;
use super::orthant::Orthant;
use super::program::{Affine, Program};

/// Each column is held as by a barrier at 10⁴ times its reach, so that a free one has a pivot.
const PROXIMAL: f64 = 1e-8;

/// A point or a step.
#[derive(Clone, Default)]
pub(super) struct Iterate {
    pub y: Vec<f64>,
    /// The multipliers of the equalities.
    pub prices: Vec<f64>,
    /// Those of the orthant, the second-order cones and the blocks.
    pub pairs: [Pair; 3],
}

impl Iterate {
    pub fn gap(&self) -> f64 {
        self.pairs.iter().map(|pair| dot(&pair.slack, &pair.dual)).sum()
    }

    pub fn primal_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.pairs.iter_mut().map(|pair| &mut pair.slack).chain([&mut self.y])
    }

    pub fn dual_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.pairs.iter_mut().map(|pair| &mut pair.dual).chain([&mut self.prices])
    }
}

#[derive(Clone)]
pub(super) struct Newton<'a> {
    program: &'a Program,
    is_fixed: &'a [bool],
    families: Families<'a>,
    factor: Factor<'a>,
    diagonal_slots: Vec<u32>,
    equality_slots: Vec<u32>,
    /// How far each column may be from its start.
    pub reach: Vec<f64>,
    /// That of the dual equations, and then that of the equalities.
    residual: Vec<f64>,
    correction: Vec<f64>,
}

#[derive(Clone)]
struct Families<'a>(Orthant, Lorentz, Blocks<'a>);

impl Families<'_> {
    fn each(&mut self) -> impl Iterator<Item = (usize, &mut dyn Cones)> {
        [&mut self.0 as &mut dyn Cones, &mut self.1, &mut self.2].into_iter().enumerate()
    }
}

impl<'a> Newton<'a> {
    pub fn new(program: &'a Program, analysis: &'a Analysis, reach: Vec<f64>) -> Option<Self> {
        let columns = program.bounds.len();
        let equalities = (columns..).zip(&program.equalities);
        let entries = equalities.flat_map(|(k, row)| row.columns().map(move |column| (k, column)));
        let residual = vec![0.0; columns + program.equalities.len()];
        Some(Self {
            program,
            is_fixed: &analysis.is_fixed,
            families: Families(
                Orthant::new(program, analysis)?,
                Lorentz::new(program, analysis)?,
                Blocks::new(&program.blocks, &analysis.block_slots),
            ),
            factor: Factor::new(&analysis.pattern),
            diagonal_slots: (0..columns).map(|k| analysis.slot(k, k)).collect::<Option<_>>()?,
            equality_slots: entries.map(|(k, l)| analysis.slot(k, l)).collect::<Option<_>>()?,
            reach,
            correction: residual.clone(),
            residual,
        })
    }

    pub fn degree(&self) -> f64 {
        let Families(orthant, lorentz, blocks) = &self.families;
        (orthant.degree() + lorentz.degree() + blocks.degree()).max(1) as f64
    }

    pub fn start(&mut self, y: Vec<f64>, barrier: f64) -> Iterate {
        let mut pairs: [Pair; 3] = Default::default();
        self.families
            .each()
            .for_each(|(k, cones)| pairs[k] = cones.start(&y, &self.reach, barrier));
        Iterate { y, prices: vec![0.0; self.program.equalities.len()], pairs }
    }

    /// Finds the residuals. Returns what the primal ones are worth, or `None` outside the cones.
    pub fn linearise(&mut self, objective: &Affine, at: &Iterate) -> Option<f64> {
        let mut worth = 0.0;
        self.residual.fill(0.0);
        let (dual, primal) = self.residual.split_at_mut(at.y.len());
        objective.add_to(-1.0, dual);
        for (k, cones) in self.families.each() {
            worth += cones.linearise(&at.y, &at.pairs[k])?;
            cones.add_adjoint(&at.pairs[k].dual, dual);
        }
        for ((row, &price), primal) in self.program.equalities.iter().zip(&at.prices).zip(primal) {
            row.add_to(price, dual);
            *primal = -row.value(&at.y);
            worth += (price * *primal).abs();
        }
        worth.is_finite().then_some(worth)
    }

    pub fn factorise(&mut self, at: &Iterate, barrier: f64) {
        let matrix = &mut self.factor.values;
        matrix.fill(0.0);
        self.families.each().for_each(|(k, cones)| cones.assemble(&at.pairs[k], matrix));
        for (&slot, reach) in self.diagonal_slots.iter().zip(&self.reach) {
            matrix[slot as usize] += PROXIMAL * barrier / (reach * reach);
        }
        let terms = self.program.equalities.iter().flat_map(|row| &row.terms);
        terms.zip(&self.equality_slots).for_each(|(term, &slot)| matrix[slot as usize] += term.1);
        self.factor.factorise();
    }

    /// Finds the step towards products of `barrier`, allowing for the product of the step that it
    /// replaces. It is refined up to `refinements` times, while its error is worth more than
    /// `tolerance`.
    pub fn direction(
        &mut self,
        at: &Iterate,
        barrier: f64,
        step: &mut Iterate,
        (refinements, tolerance): (usize, f64),
    ) {
        self.families
            .each()
            .for_each(|(k, cones)| cones.aim(&at.pairs[k], barrier, &mut step.pairs[k]));
        step.y.fill(0.0);
        step.prices.fill(0.0);
        let mut last = f64::INFINITY;
        for solves in 0..=refinements {
            let error = self.find_error(step);
            if solves > 0 && (error <= tolerance || error >= last) {
                break;
            }
            last = if solves > 0 { error } else { last };
            self.correct(at, step);
        }
    }

    /// What the step leaves of the residuals. Returns the worth of the dual part.
    fn find_error(&mut self, step: &Iterate) -> f64 {
        self.correction.copy_from_slice(&self.residual);
        let (dual, primal) = self.correction.split_at_mut(step.y.len());
        self.families.each().for_each(|(k, cones)| cones.add_adjoint(&step.pairs[k].dual, dual));
        for ((row, &price), primal) in self.program.equalities.iter().zip(&step.prices).zip(primal)
        {
            row.add_to(price, dual);
            *primal -= row.slope(&step.y);
        }
        dual.iter_mut().zip(self.is_fixed).filter(|pair| *pair.1).for_each(|pair| *pair.0 = 0.0);
        dual.iter().zip(&self.reach).map(|(error, reach)| error.abs() * reach).sum()
    }

    fn correct(&mut self, at: &Iterate, step: &mut Iterate) {
        self.factor.solve(&mut self.correction);
        let (change, prices) = self.correction.split_at(step.y.len());
        step.y.iter_mut().zip(change).for_each(|(y, change)| *y += change);
        step.prices.iter_mut().zip(prices).for_each(|(price, change)| *price -= change);
        self.families
            .each()
            .for_each(|(k, cones)| cones.follow(&at.pairs[k], change, &mut step.pairs[k]));
    }

    /// How far the primal and the dual part of a step can go, up to `limit`.
    pub fn room(&mut self, at: &Iterate, step: &Iterate, limit: f64) -> [f64; 2] {
        self.families.each().fold([limit; 2], |[primal, dual], (k, cones)| {
            let (at, step) = (&at.pairs[k], &step.pairs[k]);
            [cones.room(&at.slack, &step.slack, primal), cones.room(&at.dual, &step.dual, dual)]
        })
    }
}
