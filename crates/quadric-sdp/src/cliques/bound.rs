//! A lower bound from any multipliers (Jansson, Chaykin and Keil 2007).
//!
//! The Lagrangian is affine, and its least value over the bounds is a bound. An entry of a block
//! that has no bounds hands its reduced cost to the multiplier of that block. If this is then not
//! semidefinite, its least eigenvalue is charged against the trace of the block.

use quadric_model::Interval;

use super::hermitian::{cholesky, matrix, matrix_mut, set};
use super::program::{Affine, Block, Program};

/// The search for the least eigenvalue widens by this factor, and gives up after so many trials.
const SHIFT_GROWTH: f64 = 4.0;
const MAX_SHIFTS: usize = 40;

/// Multipliers in the order of the program. They need not lie in their cones.
#[derive(Clone, Copy)]
pub struct Multipliers<'a> {
    pub equalities: &'a [f64],
    pub rows: &'a [f64],
    /// Three for each.
    pub cones: &'a [f64],
    /// Each in full by rows, with real and imaginary parts in turn. The upper triangle is read.
    pub blocks: &'a [f64],
}

/// A sum, with a bound on its rounding.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    error: f64,
}

impl Sum {
    /// The term may have been rounded once.
    fn add(&mut self, term: f64) {
        self.value += term;
        self.error += f64::EPSILON * (term.abs() + self.value.abs());
    }
}

/// Turns multipliers into bounds, for one program.
#[derive(Clone)]
pub struct Bounder<'a> {
    program: &'a Program,
    sizes: Vec<f64>,
    constant: Sum,
    costs: Vec<Sum>,
    multiplier: Vec<f64>,
    trial: Vec<f64>,
}

impl<'a> Bounder<'a> {
    pub fn new(program: &'a Program) -> Self {
        let trial = vec![0.0; program.blocks.iter().map(Block::len).max().unwrap_or(0)];
        let (sizes, constant) = (program.sizes(), Sum::default());
        let costs = vec![constant; sizes.len()];
        Self { program, sizes, constant, costs, multiplier: trial.clone(), trial }
    }

    /// No point of the program has a lower objective. It is never NaN.
    pub fn bound(&mut self, objective: &Affine, multipliers: Multipliers) -> f64 {
        let program = self.program;
        self.constant = Sum::default();
        self.costs.fill(Sum::default());
        self.subtract(-1.0, objective);
        for (row, &multiplier) in program.equalities.iter().zip(multipliers.equalities) {
            self.subtract(multiplier, row);
        }
        for (row, multiplier) in program.rows.iter().zip(multipliers.rows) {
            self.subtract(multiplier.max(0.0), row);
        }
        for (cone, &[head, a, b]) in program.cones.iter().zip(multipliers.cones.as_chunks().0) {
            let head = head.max(a.hypot(b) * (1.0 + 4.0 * f64::EPSILON));
            cone.iter().zip([head, a, b]).for_each(|(row, weight)| self.subtract(weight, row));
        }
        self.subtract_blocks(multipliers.blocks);
        for column in 0..self.costs.len() {
            self.constant.add(self.least(column));
        }
        (self.constant.value - self.constant.error).max(f64::NEG_INFINITY)
    }

    /// No point of the program has a higher objective.
    pub(super) fn ceiling(&self, objective: &Affine) -> f64 {
        2.0 * (objective.size(&self.sizes) + objective.error)
    }

    pub(super) fn sizes(&self) -> &[f64] {
        &self.sizes
    }

    fn subtract(&mut self, multiplier: f64, row: &Affine) {
        if multiplier != 0.0 {
            row.terms.iter().for_each(|&(column, a)| self.costs[column].add(-multiplier * a));
            self.constant.add(-multiplier * row.constant);
            self.constant.error += multiplier.abs() * row.error;
        }
    }

    fn subtract_blocks(&mut self, multipliers: &[f64]) {
        let parts = |blocks: &'a [Block]| {
            blocks.iter().scan(multipliers, |rest, block| {
                Some((block, matrix(rest.split_off(..block.len())?)))
            })
        };
        for (block, given) in parts(&self.program.blocks) {
            for entry in &block.entries {
                let [real, imaginary] = given[entry.i * block.order + entry.j];
                self.costs[entry.real].add(if entry.i == entry.j { -real } else { -2.0 * real });
                entry.imaginary.inspect(|&column| self.costs[column].add(-2.0 * imaginary));
            }
        }
        for (block, given) in parts(&self.program.blocks) {
            for entry in &block.entries {
                let [mut real, mut imaginary] = given[entry.i * block.order + entry.j];
                if entry.i != entry.j {
                    real = self.absorb(entry.real, real);
                }
                imaginary = entry.imaginary.map_or(0.0, |column| self.absorb(column, imaginary));
                let multiplier = matrix_mut(&mut self.multiplier);
                set(multiplier, block.order, (entry.i, entry.j), [real, imaginary]);
            }
            let loss = self.eigenvalue_loss(block);
            self.constant.add(-loss);
        }
    }

    /// Moves the reduced cost of a free column into its entry of a multiplier.
    fn absorb(&mut self, column: usize, entry: f64) -> f64 {
        if self.program.bounds[column] != Interval::from(..) {
            return entry;
        }
        let cost = &mut self.costs[column];
        let moved = entry + 0.5 * cost.value;
        *cost = Sum { value: 0.0, error: cost.error + 2.0 * f64::EPSILON * moved.abs() };
        moved
    }

    /// How far below zero the product of the block with its multiplier can be. The block is
    /// scaled to a diagonal of at most 1, so its trace is at most its order.
    fn eigenvalue_loss(&mut self, block: &Block) -> f64 {
        let order = block.order;
        let (multiplier, trial) = (&self.multiplier[..block.len()], &mut self.trial[..block.len()]);
        let diagonal = || block.diagonal().enumerate().map(|(i, c)| (2 * i * (order + 1), c));
        let trace: f64 = diagonal().map(|(at, c)| multiplier[at].abs() * self.sizes[c]).sum();
        let size = |at: usize| multiplier[at].abs() + multiplier[at + 1].abs();
        let entries = block.entries.iter();
        let total: f64 = entries.map(|e| size(2 * (e.i * order + e.j)) * self.sizes[e.real]).sum();
        if total == 0.0 && multiplier.iter().all(|&entry| entry == 0.0) {
            return 0.0;
        }
        // A factorisation that succeeds is exact for a matrix that is this near (Demmel 1989).
        let rounding = 4.0 * (order + 2) as f64 * f64::EPSILON;
        let mut shift = f64::EPSILON * total;
        for _ in 0..MAX_SHIFTS {
            trial.copy_from_slice(multiplier);
            diagonal().for_each(|(at, column)| trial[at] += shift / self.sizes[column]);
            if cholesky(matrix_mut(trial), order) {
                let raised = order as f64 * shift;
                return raised + rounding * order as f64 * (trace + raised);
            }
            shift *= SHIFT_GROWTH;
        }
        f64::INFINITY
    }

    /// The least that a column adds, for any reduced cost within the rounding.
    fn least(&self, column: usize) -> f64 {
        let (Sum { value, error }, size) = (self.costs[column], self.sizes[column]);
        if !(value.is_finite() && error.is_finite()) {
            return f64::NEG_INFINITY;
        }
        let Interval { lower, upper } = self.program.bounds[column];
        let at = |cost: f64| match cost {
            0.0 => 0.0,
            0.0.. => cost * lower.max(-size),
            _ => cost * upper.min(size),
        };
        at(value - error).min(at(value + error))
    }
}
