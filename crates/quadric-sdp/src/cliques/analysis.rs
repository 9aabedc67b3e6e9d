//! What programs of one pattern share: the order of elimination, and where each term belongs.

use super::ldl::Pattern;
use super::ordering::minimum_degree;
use super::program::{Affine, Block, Program, support};

/// An entry of the factor, with its share of the indices.
const BYTES_PER_ENTRY: usize = 16;
/// The time of an iteration in nanoseconds: for an entry of the factor, for the cube of the order
/// of a block, and for a term of a row. Three multiplications of the factorisation take one.
const WORK_PER_ENTRY: usize = 8;
const WORK_PER_CUBE: usize = 30;
const WORK_PER_TERM: usize = 30;

/// The pattern of the Newton matrix of a program.
///
/// It also serves a program that differs in its bounds, unless they are fixed here, and in
/// further rows that each lie within one block.
pub struct Analysis {
    pub(super) pattern: Pattern,
    pub(super) is_fixed: Vec<bool>,
    /// For each block and each two of its entries, the slots of their real and imaginary parts.
    pub(super) block_slots: Vec<[u32; 4]>,
}

impl Analysis {
    /// `None` if it would take more than `memory` bytes, with one factor.
    pub fn new(program: &Program, memory: usize) -> Option<Self> {
        let pairs = program.blocks.iter().map(|block| block.entries.len().pow(2) / 2);
        let memory = memory.checked_sub(pairs.sum::<usize>() * size_of::<[u32; 4]>())?;
        let is_fixed: Vec<bool> = program.bounds.iter().map(|b| b.lower == b.upper).collect();
        let free = |mut columns: Vec<usize>| {
            columns.retain(|&column| !is_fixed[column]);
            columns
        };
        let of_row = |row: &Affine| free(row.columns().collect());
        let blocks = program.blocks.iter().map(|block| free(block.columns().collect()));
        let cones = program.cones.iter().map(|cone| free(support(cone)));
        let dense = blocks.chain(cones).chain(program.rows.iter().map(of_row)).collect();
        let equalities: Vec<_> = program.equalities.iter().map(of_row).collect();
        let max_entries = (memory / BYTES_PER_ENTRY).min(i32::MAX as usize);
        let fronts = minimum_degree(is_fixed.len(), dense, &equalities, max_entries)?;

        let pattern = Pattern::new(&fronts, is_fixed.len());
        let mut analysis = Self { pattern, is_fixed, block_slots: Vec::new() };
        program.blocks.iter().try_for_each(|block| analysis.place_block(block))?;
        Some(analysis)
    }

    /// The memory of one factor and its indices.
    pub fn bytes(&self) -> usize {
        BYTES_PER_ENTRY * self.pattern.entries + size_of_val(&self.block_slots[..])
    }

    /// About the nanoseconds of an iteration.
    pub fn work(&self, program: &Program) -> u64 {
        let rows = program.rows.iter().chain(&program.equalities);
        let terms = rows.chain(program.cones.iter().flatten()).map(|row| row.terms.len());
        let cubes = program.blocks.iter().map(|block| block.order.pow(3));
        (self.pattern.products / 3
            + WORK_PER_ENTRY * self.pattern.entries
            + WORK_PER_CUBE * cubes.sum::<usize>()
            + WORK_PER_TERM * (terms.sum::<usize>() + program.bounds.len())) as u64
    }

    /// The slot of an entry. That of a fixed column is the one that nothing reads.
    pub(super) fn slot(&self, a: usize, b: usize) -> Option<u32> {
        let is_fixed = |unknown: usize| self.is_fixed.get(unknown) == Some(&true);
        if is_fixed(a) || is_fixed(b) {
            return Some(self.pattern.entries as u32);
        }
        self.pattern.slot(a, b).map(|slot| slot as u32)
    }

    /// Appends the slots of the lower triangle on `columns`, by rows.
    pub(super) fn place_triangle(&self, columns: &[usize], slots: &mut Vec<u32>) -> Option<()> {
        for (k, &a) in columns.iter().enumerate() {
            for &b in &columns[..=k] {
                slots.push(self.slot(a, b)?);
            }
        }
        Some(())
    }

    fn place_block(&mut self, block: &Block) -> Option<()> {
        let unread = Some(self.pattern.entries as u32);
        for (k, a) in block.entries.iter().enumerate() {
            for (l, b) in block.entries[..=k].iter().enumerate() {
                let slot = |a: Option<usize>, b| a.zip(b).map_or(unread, |(a, b)| self.slot(a, b));
                self.block_slots.push([
                    slot(Some(a.real), Some(b.real))?,
                    slot(Some(a.real), b.imaginary)?,
                    // Within one entry, this is the mirror image of the last.
                    slot(a.imaginary.filter(|_| l < k), Some(b.real))?,
                    slot(a.imaginary, b.imaginary)?,
                ]);
            }
        }
        Some(())
    }
}
