//! A supernodal, right-looking `LDL'` of a matrix whose pivots have known signs.

use std::ops::Range;

use super::ordering::Front;

/// A pivot below this share of the terms that made it is rounding, and is raised to that.
const PIVOT_FLOOR: f64 = 4.0 * f64::EPSILON;
/// The pivot of an unknown that nothing touches, which keeps it at zero.
const IDLE_PIVOT: f64 = 1e100;

/// Columns with one pattern, stored as a dense matrix by columns.
struct Panel {
    first: usize,
    width: usize,
    /// Its own columns, and then the later ones.
    rows: Vec<u32>,
    offset: usize,
    updates: Vec<Update>,
}

/// Rows of a panel that are columns of a later one.
struct Update {
    target: usize,
    rows: Range<usize>,
    /// Where these rows, and all below them, lie in the target.
    places: Vec<u32>,
}

/// The pattern of a factor.
pub(super) struct Pattern {
    panels: Vec<Panel>,
    position: Vec<usize>,
    panel_of: Vec<usize>,
    signs: Vec<f64>,
    pub entries: usize,
    /// The multiplications of a factorisation.
    pub products: usize,
}

impl Pattern {
    /// The pivots of the first `positive` unknowns are positive, and the others negative.
    pub fn new(fronts: &[Front], positive: usize) -> Self {
        let order: Vec<usize> = fronts.iter().flat_map(|front| &front.pivots).copied().collect();
        let mut position = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &unknown)| position[unknown] = place);
        let (mut panels, mut panel_of, mut entries, mut products) = (Vec::new(), Vec::new(), 0, 0);
        for Front { pivots, rest } in fronts {
            let mut rows: Vec<_> = pivots.iter().chain(rest).map(|&v| position[v] as u32).collect();
            rows.sort_unstable();
            let (first, width, offset) = (panel_of.len(), pivots.len(), entries);
            entries += width * rows.len();
            products += (rest.len()..rows.len()).map(|below| below * below / 2).sum::<usize>();
            panel_of.resize(first + width, panels.len());
            panels.push(Panel { first, width, rows, offset, updates: Vec::new() });
        }
        for number in 0..panels.len() {
            panels[number].updates = updates(&panels[number], &panels, &panel_of);
        }
        let signs = order.iter().map(|&v| if v < positive { 1.0 } else { -1.0 }).collect();
        Self { panels, position, panel_of, signs, entries, products }
    }

    /// Where an entry of the matrix is stored, if the pattern has it.
    pub fn slot(&self, a: usize, b: usize) -> Option<usize> {
        let (a, b) = (self.position[a], self.position[b]);
        let panel = &self.panels[self.panel_of[a.min(b)]];
        let row = panel.rows.binary_search(&(a.max(b) as u32)).ok()?;
        Some(panel.offset + (a.min(b) - panel.first) * panel.rows.len() + row)
    }
}

fn updates(panel: &Panel, panels: &[Panel], panel_of: &[usize]) -> Vec<Update> {
    let owner = |row: &u32| panel_of[*row as usize];
    let mut start = panel.width;
    let update = |run: &[u32]| {
        let (target, rows) = (owner(&run[0]), start..start + run.len());
        let place = |row: &u32| panels[target].rows.partition_point(|other| other < row) as u32;
        let places = panel.rows[start..].iter().map(place).collect();
        start = rows.end;
        Update { target, rows, places }
    };
    panel.rows[panel.width..].chunk_by(|a, b| owner(a) == owner(b)).map(update).collect()
}

/// A matrix, and then its factor.
#[derive(Clone)]
pub(super) struct Factor<'a> {
    pattern: &'a Pattern,
    /// One more than the pattern has. The last takes what belongs to no entry.
    pub values: Vec<f64>,
    pivots: Vec<f64>,
    /// For each pivot, the sizes of the terms that have been taken from it.
    taken: Vec<f64>,
    weights: Vec<f64>,
    column: Vec<f64>,
    permuted: Vec<f64>,
}

impl<'a> Factor<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let [pivots, taken, weights, column, permuted] =
            std::array::from_fn(|_| vec![0.0; pattern.position.len()]);
        let values = vec![0.0; pattern.entries + 1];
        Self { pattern, values, pivots, taken, weights, column, permuted }
    }

    pub fn factorise(&mut self) {
        self.taken.fill(0.0);
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for panel in &self.pattern.panels {
                    self.factorise_panel(panel);
                    self.update_later(panel);
                }
            },
        );
    }

    #[inline(always)]
    fn factorise_panel(&mut self, panel: &Panel) {
        let height = panel.rows.len();
        for (j, unknown) in (panel.first..panel.first + panel.width).enumerate() {
            let (done, rest) = self.values[panel.offset..].split_at_mut(j * height);
            let (column, weights) = (&mut rest[j..height], &mut self.weights[..j]);
            self.taken[unknown] += weigh(weights, done, height, j, &self.pivots[panel.first..]);
            subtract_columns(column, done, height, weights);
            let sign = self.pattern.signs[unknown];
            let size = column[0].abs().max(PIVOT_FLOOR * self.taken[unknown]);
            self.pivots[unknown] = sign * if size > 0.0 { size } else { IDLE_PIVOT };
            let inverse = self.pivots[unknown].recip();
            column.iter_mut().for_each(|entry| *entry *= inverse);
        }
    }

    #[inline(always)]
    fn update_later(&mut self, panel: &Panel) {
        let height = panel.rows.len();
        let end = panel.offset + panel.width * height;
        let (earlier, later) = self.values.split_at_mut(end);
        let (own, weights) = (&earlier[panel.offset..], &mut self.weights[..panel.width]);
        for Update { target, rows, places } in &panel.updates {
            let target = &self.pattern.panels[*target];
            for (skipped, row) in rows.clone().enumerate() {
                let unknown = panel.rows[row] as usize;
                self.taken[unknown] +=
                    weigh(weights, own, height, row, &self.pivots[panel.first..]);
                let change = &mut self.column[row..height];
                change.fill(0.0);
                subtract_columns(change, own, height, weights);
                let start = target.offset - end + (unknown - target.first) * target.rows.len();
                let column = &mut later[start..];
                for (&place, change) in places[skipped..].iter().zip(change) {
                    column[place as usize] += *change;
                }
            }
        }
    }

    /// Overwrites `x` with the solution for that right-hand side.
    pub fn solve(&mut self, x: &mut [f64]) {
        let Self { pattern, values, pivots, column: local, permuted, .. } = self;
        pattern.position.iter().zip(&*x).for_each(|(&place, &x)| permuted[place] = x);
        let columns = |panel: &Panel| {
            let height = panel.rows.len();
            values[panel.offset..][..panel.width * height].chunks_exact(height).enumerate()
        };
        for panel in &pattern.panels {
            let local = gather(local, permuted, &panel.rows);
            for (j, column) in columns(panel) {
                let x = local[j];
                local[j + 1..].iter_mut().zip(&column[j + 1..]).for_each(|(y, l)| *y -= l * x);
                local[j] /= pivots[panel.first + j];
            }
            panel.rows.iter().zip(local).for_each(|(&row, x)| permuted[row as usize] = *x);
        }
        for panel in pattern.panels.iter().rev() {
            let local = gather(local, permuted, &panel.rows);
            for (j, column) in columns(panel).rev() {
                local[j] -= short_dot(&local[j + 1..], &column[j + 1..]);
            }
            permuted[panel.first..][..panel.width].copy_from_slice(&local[..panel.width]);
        }
        pattern.position.iter().zip(x).for_each(|(&place, x)| *x = permuted[place]);
    }
}

fn gather<'a>(local: &'a mut [f64], x: &[f64], rows: &[u32]) -> &'a mut [f64] {
    local.iter_mut().zip(rows).for_each(|(local, &row)| *local = x[row as usize]);
    &mut local[..rows.len()]
}

#[inline(always)]
fn short_dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_tail), (y, y_tail)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let add = |sums: [f64; 4], (x, y): (&[f64; 4], &[f64; 4])| {
        [sums[0] + x[0] * y[0], sums[1] + x[1] * y[1], sums[2] + x[2] * y[2], sums[3] + x[3] * y[3]]
    };
    let [a, b, c, d] = x.iter().zip(y).fold([0.0; 4], add);
    x_tail.iter().zip(y_tail).fold((a + c) + (b + d), |sum, (x, y)| sum + x * y)
}

/// Sets `weights` to a row of `LD`. Returns the sum of the sizes of the terms of `LDL'` there.
#[inline(always)]
fn weigh(weights: &mut [f64], panel: &[f64], height: usize, row: usize, pivots: &[f64]) -> f64 {
    let mut size = 0.0;
    for ((weight, column), pivot) in weights.iter_mut().zip(panel.chunks_exact(height)).zip(pivots)
    {
        *weight = column[row] * pivot;
        size += (*weight * column[row]).abs();
    }
    size
}

/// Takes the foot of `panel · weights` from `out`, four columns to a pass.
#[inline(always)]
fn subtract_columns(out: &mut [f64], panel: &[f64], height: usize, weights: &[f64]) {
    let top = height - out.len();
    let foot = |k: usize| &panel[k * height..][top..height];
    let (fours, others) = weights.as_chunks::<4>();
    for (k, [p, q, r, s]) in (0..).step_by(4).zip(fours.iter().copied()) {
        let columns = foot(k).iter().zip(foot(k + 1)).zip(foot(k + 2)).zip(foot(k + 3));
        for (out, (((a, b), c), d)) in out.iter_mut().zip(columns) {
            *out -= (p * a + q * b) + (r * c + s * d);
        }
    }
    for (k, &weight) in (4 * fours.len()..).zip(others) {
        out.iter_mut().zip(foot(k)).for_each(|(out, a)| *out -= weight * a);
    }
}
