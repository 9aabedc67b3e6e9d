//! Gaussian elimination with the pivots of Markowitz (1957), searched as by Suhl and Suhl (1990).

use crate::reuse::refill;
use crate::sparse::{NONE, Packed, Pool};

/// A pivot is at least this share of its row's largest entry: the usual price of sparsity.
const THRESHOLD: f64 = 0.1;
/// Searching more lines than this hardly lessens the fill (Zlatev 1980).
const LINES_SEARCHED: usize = 4;
/// A difference this small, beside its terms, is what rounding left of a zero.
const CANCELLATION: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pivot {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// The steps of an elimination, in the indices of the matrix.
#[derive(Debug, Default)]
pub(super) struct Steps {
    /// No smaller pivot is taken.
    pub least_pivot: f64,
    pub pivots: Vec<Pivot>,
    /// For each pivot, the multiples of its row that were taken from other rows.
    pub lower: Packed,
    /// For each pivot, the rest of its row.
    pub upper: Packed,
}

impl Steps {
    pub fn close(&mut self, pivot: Pivot) {
        self.pivots.push(pivot);
        self.lower.close();
        self.upper.close();
    }
}

/// Lines sorted by their counts, in circular linked lists. The heads follow the lines.
#[derive(Debug, Default)]
struct Buckets {
    links: Vec<(usize, usize)>,
    lines: usize,
}

impl Buckets {
    fn reset(&mut self, lines: usize, greatest_count: usize) {
        self.lines = lines;
        self.links.clear();
        self.links.extend((0..=lines + greatest_count).map(|node| (node, node)));
    }

    fn remove(&mut self, line: usize) {
        let (previous, next) = std::mem::replace(&mut self.links[line], (line, line));
        self.links[previous].1 = next;
        self.links[next].0 = previous;
    }

    fn file(&mut self, line: usize, count: usize) {
        self.remove(line);
        let head = self.lines + count;
        let next = std::mem::replace(&mut self.links[head].1, line);
        self.links[next].0 = line;
        self.links[line] = (head, next);
    }

    fn with_count(&self, count: usize) -> impl Iterator<Item = usize> {
        let nodes = std::iter::successors(Some(self.lines + count), |&at| Some(self.links[at].1));
        nodes.skip(1).take_while(|&node| node < self.lines)
    }
}

/// What is left of a matrix once its singletons are gone.
#[derive(Debug, Default)]
pub(super) struct Nucleus {
    rows: Pool,
    /// Only the pattern is kept by columns.
    columns: Pool,
    row_buckets: Buckets,
    column_buckets: Buckets,
    /// The largest magnitude in each row.
    largest: Vec<f64>,
    /// For each column, its position in the row being changed.
    positions: Vec<usize>,
    /// No line is longer than this.
    size: usize,
    least_pivot: f64,
    work: usize,
}

impl Nucleus {
    /// Eliminates the lines of `matrix` whose counts are not zero. Returns the work.
    pub fn eliminate(
        &mut self,
        matrix: &Packed,
        row_counts: &[usize],
        column_counts: &[usize],
        steps: &mut Steps,
    ) -> usize {
        self.least_pivot = steps.least_pivot;
        self.load(matrix, row_counts, column_counts);
        while let Some(pivot) = self.choose_pivot() {
            self.pivot(pivot, steps);
        }
        self.work
    }

    fn load(&mut self, matrix: &Packed, row_counts: &[usize], column_counts: &[usize]) {
        let (rows, columns) = (row_counts.len(), column_counts.len());
        self.size = rows.max(columns);
        self.work = 20 * self.size;
        self.rows.clear();
        self.columns.clear();
        self.row_buckets.reset(rows, self.size);
        self.column_buckets.reset(columns, self.size);
        refill(&mut self.largest, rows, 0.0);
        refill(&mut self.positions, columns, NONE);
        for (j, &count) in column_counts.iter().enumerate() {
            self.columns.open(2 * count);
            if count > 0 {
                self.column_buckets.file(j, count);
            }
        }
        for (i, &count) in row_counts.iter().enumerate() {
            self.rows.open(2 * count);
            if count > 0 {
                for &(j, value) in matrix.line(i).iter().filter(|entry| column_counts[entry.0] > 0)
                {
                    self.rows.push(i, (j, value));
                    self.columns.push(j, (i, 0.0));
                }
                self.file_row(i);
            }
        }
    }

    /// Notes a row's count and size. A row with no possible pivot is left out of the search.
    fn file_row(&mut self, i: usize) {
        let row = self.rows.line(i);
        self.largest[i] = row.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        self.row_buckets.file(i, if self.largest[i] >= self.least_pivot { row.len() } else { 0 });
    }

    /// The stable entry of least fill, among the shortest few rows and columns.
    fn choose_pivot(&mut self) -> Option<Pivot> {
        let (mut best, mut least_fill, mut searched) = (None::<Pivot>, usize::MAX, 0);
        for count in 1..=self.size {
            let columns = self.column_buckets.with_count(count).map(|j| (true, j));
            let rows = self.row_buckets.with_count(count).map(|i| (false, i));
            for (is_column, line) in columns.chain(rows) {
                let entries = if is_column { &self.columns } else { &self.rows }.line(line);
                self.work += 6 * count;
                for &(index, value) in entries {
                    let (row, column) = if is_column { (index, line) } else { (line, index) };
                    let across = self.rows.line(row);
                    let fill = (across.len() - 1) * (self.columns.line(column).len() - 1);
                    if fill >= least_fill {
                        continue;
                    }
                    let stored = || across.iter().find(|e| e.0 == column).map_or(0.0, |e| e.1);
                    let value = if is_column { stored() } else { value };
                    if value.abs() >= self.least_pivot.max(THRESHOLD * self.largest[row]) {
                        (best, least_fill) = (Some(Pivot { row, column, value }), fill);
                    }
                }
                searched += 1;
                if best.is_some()
                    && (searched >= LINES_SEARCHED || least_fill <= (count - 1).pow(2))
                {
                    return best;
                }
            }
        }
        best
    }

    fn pivot(&mut self, pivot: Pivot, steps: &mut Steps) {
        self.row_buckets.remove(pivot.row);
        self.column_buckets.remove(pivot.column);
        self.rows.take(pivot.row, pivot.column);
        self.columns.take(pivot.column, pivot.row);
        for &(j, value) in self.rows.line(pivot.row) {
            self.columns.take(j, pivot.row);
            steps.upper.push(j, value);
        }
        for position in 0..self.columns.line(pivot.column).len() {
            let i = self.columns.line(pivot.column)[position].0;
            let multiple = self.rows.take(i, pivot.column) / pivot.value;
            if multiple != 0.0 {
                steps.lower.push(i, multiple);
                self.subtract(i, multiple, pivot.row);
            }
            self.file_row(i);
        }
        for &(j, _) in self.rows.line(pivot.row) {
            self.column_buckets.file(j, self.columns.line(j).len());
        }
        steps.close(pivot);
        self.work += 80;
    }

    /// Takes a multiple of row `source` from row `i`.
    fn subtract(&mut self, i: usize, multiple: f64, source: usize) {
        for (position, &(j, _)) in self.rows.line(i).iter().enumerate() {
            self.positions[j] = position;
        }
        for position in 0..self.rows.line(source).len() {
            let (j, value) = self.rows.line(source)[position];
            let change = multiple * value;
            // A position left by another row fails this check, so none is ever cleared.
            match self.rows.line_mut(i).get_mut(self.positions[j]) {
                Some((column, old)) if *column == j => {
                    let new = *old - change;
                    *old = if new.abs() > CANCELLATION * change.abs() { new } else { 0.0 };
                }
                _ => {
                    self.rows.push(i, (j, -change));
                    self.columns.push(j, (i, 0.0));
                }
            }
        }
        self.work += 20 + 6 * self.rows.line(i).len();
    }
}
