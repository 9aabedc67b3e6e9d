//! Sparse `LDL'` in a fixed order, for symmetric matrices that need not be definite.
//!
//! The order is the approximate minimum degree of Amestoy, Davis and Duff (1996), and the factor
//! is made a row at a time (Davis 2005). There is no pivoting, so the pattern is found once and a
//! factorisation is nothing but arithmetic. The caller keeps the pivots from zero by regularising.

use std::collections::TryReserveError;
use std::sync::OnceLock;

/// A column this long, with no holes, is worth updating as a dense vector.
const DENSE_RUN: usize = 8;

/// Lists of items, stored end to end.
#[derive(Debug)]
struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Groups the `(list, item)` that `visit` gives, keeping their order. It is called twice.
    fn collect(
        count: usize,
        mut visit: impl FnMut(&mut dyn FnMut(usize, T)),
    ) -> Result<Self, TryReserveError> {
        let mut starts = vec![0; count + 1];
        visit(&mut |list, _| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items = Vec::new();
        items.try_reserve_exact(starts[count])?;
        items.resize(starts[count], T::default());
        let mut next = starts.clone();
        visit(&mut |list, item| {
            items[next[list]] = item;
            next[list] += 1;
        });
        Ok(Self { starts, items })
    }

    fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

/// The order of elimination, and what a factor will cost. Its memory is that of the matrix.
#[derive(Debug)]
pub(super) struct Analysis {
    /// The index that is eliminated at each turn.
    order: Vec<usize>,
    /// For each turn, the earlier turns that it is coupled to, with the numbers of those entries.
    couplings: Lists<(usize, usize)>,
    /// The predicted entries of `L`.
    pub entries: u64,
    /// The predicted multiplications of a factorisation.
    pub multiplications: u64,
    /// Found on first use, since it is as large as the factor. `None` if it does not fit.
    pattern: OnceLock<Option<Pattern>>,
}

/// Where `L` has entries below its diagonal, in rising order both ways.
#[derive(Debug)]
struct Pattern {
    columns: Lists<u32>,
    rows: Lists<u32>,
}

impl Analysis {
    /// Analyses a matrix with a full diagonal, and an entry and its mirror image at each of `pairs`.
    pub fn new(size: usize, pairs: &[(usize, usize)]) -> Option<Self> {
        u32::try_from(size).ok()?;
        let matrix = Lists::collect(size, |add| {
            pairs.iter().for_each(|&(i, j)| add(i.max(j), i.min(j)));
            (0..size).for_each(|i| add(i, i));
        });
        let Lists { starts, items } = matrix.ok()?;
        let (order, turn, info) = amd::order(size, &starts, &items, &Default::default()).ok()?;
        let couplings = Lists::collect(size, |add| {
            for (entry, &(i, j)) in pairs.iter().enumerate() {
                add(turn[i].max(turn[j]), (turn[i].min(turn[j]), entry));
            }
        });
        Some(Self {
            order,
            couplings: couplings.ok()?,
            entries: info.lnz as u64,
            multiplications: info.n_mult_subs_ldl as u64,
            pattern: OnceLock::new(),
        })
    }

    fn pattern(&self) -> Option<&Pattern> {
        self.pattern.get_or_init(|| self.find_pattern().ok()).as_ref()
    }

    /// A row of `L` is the union of the paths from its couplings up the elimination tree (Liu 1990).
    fn find_pattern(&self) -> Result<Pattern, TryReserveError> {
        let size = self.order.len();
        let columns = Lists::collect(size, |add| {
            let (mut parent, mut seen_by) = (vec![usize::MAX; size], vec![usize::MAX; size]);
            for row in 0..size {
                seen_by[row] = row;
                for &(mut column, _) in self.couplings.get(row) {
                    while seen_by[column] != row {
                        seen_by[column] = row;
                        add(column, row as u32);
                        parent[column] = parent[column].min(row);
                        column = parent[column];
                    }
                }
            }
        })?;
        let rows = Lists::collect(size, |add| {
            for column in 0..size {
                columns.get(column).iter().for_each(|&row| add(row as usize, column as u32));
            }
        })?;
        Ok(Pattern { columns, rows })
    }
}

/// The numbers of a factorisation.
#[derive(Debug, Default)]
pub(super) struct Ldl {
    /// `L`, by columns.
    lower: Vec<f64>,
    inverse_pivots: Vec<f64>,
    /// How many entries of each column have been found.
    filled: Vec<usize>,
    scratch: Vec<f64>,
}

impl Ldl {
    /// Makes room for a factor; `None` if there is not the memory.
    pub fn reserve(&mut self, analysis: &Analysis) -> Option<()> {
        let missing = usize::try_from(analysis.entries).ok()?.saturating_sub(self.lower.len());
        self.lower.try_reserve_exact(missing).ok()?;
        self.lower.resize(analysis.pattern()?.columns.items.len(), 0.0);
        let size = analysis.order.len();
        self.inverse_pivots.resize(size, 0.0);
        self.filled.resize(size, 0);
        self.scratch.resize(size, 0.0);
        Some(())
    }

    /// Factors the matrix, and tells whether it is regular with just `negatives` eigenvalues below
    /// zero. By Sylvester's law of inertia, those are as many as the negative pivots.
    pub fn factor(
        &mut self,
        analysis: &Analysis,
        diagonal: &[f64],
        entries: &[f64],
        mut negatives: usize,
    ) -> bool {
        let Some(Pattern { columns, rows }) = analysis.pattern() else { return false };
        let row = &mut self.scratch[..];
        row.fill(0.0);
        self.filled.fill(0);
        for (turn, &index) in analysis.order.iter().enumerate() {
            for &(column, entry) in analysis.couplings.get(turn) {
                row[column] = entries[entry];
            }
            let mut pivot = diagonal[index];
            for &column in rows.get(turn) {
                let column = column as usize;
                let value = std::mem::take(&mut row[column]);
                let start = columns.starts[column];
                let end = start + self.filled[column];
                subtract(row, value, &columns.items[start..end], &self.lower[start..end]);
                let ratio = value * self.inverse_pivots[column];
                pivot -= ratio * value;
                self.lower[end] = ratio;
                self.filled[column] += 1;
            }
            if !pivot.is_normal() || (pivot < 0.0 && negatives == 0) {
                return false;
            }
            negatives -= usize::from(pivot < 0.0);
            self.inverse_pivots[turn] = pivot.recip();
        }
        negatives == 0
    }

    /// Overwrites `vector` with its image under the inverse of the matrix last factored.
    pub fn solve(&mut self, analysis: &Analysis, vector: &mut [f64]) {
        let Some(Pattern { columns, .. }) = analysis.pattern() else { return };
        let column = |turn: usize| {
            let range = columns.starts[turn]..columns.starts[turn + 1];
            (&columns.items[range.clone()], &self.lower[range])
        };
        let permuted = &mut self.scratch[..];
        permuted.iter_mut().zip(&analysis.order).for_each(|(to, &index)| *to = vector[index]);
        for turn in 0..permuted.len() {
            let (rows, values) = column(turn);
            subtract(permuted, permuted[turn], rows, values);
        }
        for (turn, &index) in analysis.order.iter().enumerate().rev() {
            let (rows, values) = column(turn);
            let known: f64 = rows.iter().zip(values).map(|(&i, l)| l * permuted[i as usize]).sum();
            permuted[turn] = permuted[turn] * self.inverse_pivots[turn] - known;
            vector[index] = permuted[turn];
        }
    }
}

/// Takes `factor` times a sparse column from `target`.
#[inline]
fn subtract(target: &mut [f64], factor: f64, rows: &[u32], values: &[f64]) {
    match *rows {
        [first, .., last]
            if rows.len() >= DENSE_RUN && (last - first) as usize == rows.len() - 1 =>
        {
            let run = &mut target[first as usize..];
            run.iter_mut().zip(values).for_each(|(entry, value)| *entry -= factor * value);
        }
        _ => rows.iter().zip(values).for_each(|(&i, value)| target[i as usize] -= factor * value),
    }
}
