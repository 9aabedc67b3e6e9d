//! The semidefinite blocks, in the scaling `D(X) = S⁻¹XZ` of Helmberg, Rendl, Vanderbei and
//! Wolkowicz (1996), Kojima, Shindoh and Hara (1997), and Monteiro (1997).
//!
//! A slack is the block itself from the start, so it has no residual.

use std::ops::Range;

use super::cone::{Cones, Pair};
use super::hermitian::{
    cholesky, invert, matrix, matrix_mut, set, subtract_product, times_conjugate,
};
use super::program::Block;

/// A step that leaves a block is halved at most so often, and then bisected to under 1%.
const MAX_HALVINGS: usize = 40;
const BISECTIONS: usize = 7;

#[derive(Clone)]
pub(super) struct Blocks<'a> {
    blocks: Vec<(&'a Block, Range<usize>)>,
    slots: &'a [[u32; 4]],
    inverses: Vec<f64>,
    scratch: Vec<f64>,
    row: Vec<f64>,
}

impl<'a> Blocks<'a> {
    pub fn new(blocks: &'a [Block], slots: &'a [[u32; 4]]) -> Self {
        let (scratch, mut end) = (vec![0.0; blocks.iter().map(Block::len).max().unwrap_or(0)], 0);
        let place = |block: &'a Block| {
            end += block.len();
            (block, end - block.len()..end)
        };
        let blocks = blocks.iter().map(place).collect();
        Self { blocks, slots, inverses: vec![0.0; end], row: scratch.clone(), scratch }
    }
}

/// Writes out a block at `y`.
fn fill(block: &Block, y: &[f64], numbers: &mut [f64]) {
    for entry in &block.entries {
        let value = [y[entry.real], entry.imaginary.map_or(0.0, |column| y[column])];
        set(matrix_mut(numbers), block.order, (entry.i, entry.j), value);
    }
}

impl Cones for Blocks<'_> {
    fn degree(&self) -> usize {
        self.blocks.iter().map(|(block, _)| block.order).sum()
    }

    /// The blocks are diagonal at `y`.
    fn start(&self, y: &[f64], _: &[f64], barrier: f64) -> Pair {
        let mut pair = Pair::zeros(self.inverses.len());
        for (block, place) in &self.blocks {
            fill(block, y, &mut pair.slack[place.clone()]);
            for (i, column) in block.diagonal().enumerate() {
                pair.dual[place.start + 2 * i * (block.order + 1)] = barrier / y[column];
            }
        }
        pair
    }

    fn linearise(&mut self, _: &[f64], at: &Pair) -> Option<f64> {
        self.inverses.copy_from_slice(&at.slack);
        let is_inside = self.blocks.iter().all(|(block, place)| {
            let inverse = matrix_mut(&mut self.inverses[place.clone()]);
            invert(inverse, block.order, matrix_mut(&mut self.scratch))
        });
        is_inside.then_some(0.0)
    }

    fn assemble(&self, at: &Pair, values: &mut [f64]) {
        let mut slots = self.slots.iter();
        for (block, place) in &self.blocks {
            let [inverse, dual] = [&self.inverses, &at.dual].map(|all| matrix(&all[place.clone()]));
            let row = |i: usize| i * block.order..(i + 1) * block.order;
            for (k, a) in block.entries.iter().enumerate() {
                let (p_i, p_j) = (&inverse[row(a.i)], &inverse[row(a.j)]);
                let (z_i, z_j) = (&dual[row(a.i)], &dual[row(a.j)]);
                let share = if a.i == a.j { 0.5 } else { 1.0 };
                for (b, slots) in block.entries[..=k].iter().zip(&mut slots) {
                    // The traces for the four ways to pair an entry or its mirror image.
                    let t = times_conjugate(p_j[b.i], z_i[b.j]);
                    let u = times_conjugate(p_j[b.j], z_i[b.i]);
                    let v = times_conjugate(p_i[b.i], z_j[b.j]);
                    let w = times_conjugate(p_i[b.j], z_j[b.i]);
                    let share = if b.i == b.j { 0.5 * share } else { share };
                    values[slots[0] as usize] += share * ((u[0] + v[0]) + (t[0] + w[0]));
                    values[slots[1] as usize] += share * ((w[1] - t[1]) + (u[1] - v[1]));
                    values[slots[2] as usize] += share * ((w[1] - t[1]) - (u[1] - v[1]));
                    values[slots[3] as usize] += share * ((u[0] + v[0]) - (t[0] + w[0]));
                }
            }
        }
    }

    fn add_adjoint(&self, dual: &[f64], sum: &mut [f64]) {
        for (block, place) in &self.blocks {
            let dual = matrix(&dual[place.clone()]);
            for entry in &block.entries {
                let [real, imaginary] = dual[entry.i * block.order + entry.j];
                sum[entry.real] += if entry.i == entry.j { real } else { 2.0 * real };
                entry.imaginary.inspect(|&column| sum[column] += 2.0 * imaginary);
            }
        }
    }

    fn aim(&mut self, at: &Pair, barrier: f64, step: &mut Pair) {
        for (block, place) in &self.blocks {
            let (inverse, dual) = (&self.inverses[place.clone()], &at.dual[place.clone()]);
            let (ds, dz) = (&mut step.slack[place.clone()], &mut step.dual[place.clone()]);
            let earlier = &mut self.scratch[..block.len()];
            earlier.copy_from_slice(dz);
            dz.iter_mut().zip(inverse).zip(dual).for_each(|((dz, p), z)| *dz = barrier * p - z);
            if ds.iter().any(|&entry| entry != 0.0) {
                let factors = [inverse, ds, earlier].map(matrix);
                subtract_product(matrix_mut(dz), factors, block.order, matrix_mut(&mut self.row));
                ds.fill(0.0);
            }
        }
    }

    fn follow(&mut self, at: &Pair, change: &[f64], step: &mut Pair) {
        for (block, place) in &self.blocks {
            let moved = &mut self.scratch[..block.len()];
            fill(block, change, moved);
            step.slack[place.clone()].iter_mut().zip(&*moved).for_each(|(ds, more)| *ds += more);
            let factors = [&self.inverses[place.clone()], moved, &at.dual[place.clone()]];
            let (dz, row) = (matrix_mut(&mut step.dual[place.clone()]), matrix_mut(&mut self.row));
            subtract_product(dz, factors.map(matrix), block.order, row);
        }
    }

    /// Few blocks shorten the step, so trial factorisations are cheaper than eigenvalues.
    fn room(&mut self, from: &[f64], direction: &[f64], mut limit: f64) -> f64 {
        for (block, place) in &self.blocks {
            let mut is_inside = |length: f64| {
                let line = from[place.clone()].iter().zip(&direction[place.clone()]);
                self.scratch.iter_mut().zip(line).for_each(|(end, (x, dx))| *end = x + length * dx);
                cholesky(matrix_mut(&mut self.scratch), block.order)
            };
            if is_inside(limit) {
                continue;
            }
            let mut halves = (1..=MAX_HALVINGS).map(|k| limit / (1_u64 << k) as f64);
            let Some(half) = halves.find(|&length| is_inside(length)) else { return 0.0 };
            limit = (1..=BISECTIONS).fold(half, |inside, k| {
                let trial = inside + half / (1_u64 << k) as f64;
                if is_inside(trial) { trial } else { inside }
            });
        }
        limit
    }
}
