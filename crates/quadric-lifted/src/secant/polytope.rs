//! The linear program `min cost'z` with `lowⱼ ≤ axisⱼ'z ≤ highⱼ`.
//!
//! Some independent axes are the columns, and the others are rows in those. The bounds of the
//! variables come first among the axes, so this undoes the frame and leaves the model's own sparse
//! rows. Every column has two finite bounds, so any basis is dual feasible, and one serves a whole tree.

use ndarray::Array2;
use quadric_core::Budget;
use quadric_core::halt::Halt;
use quadric_factor::Lu;
use quadric_linop::vector::{add_combination, add_scaled, dot, dots, max_abs, norm, scale};
use quadric_lp::{Options, Simplex, Status};

/// The columns of a row, each with its coefficient.
type Entries = Vec<(usize, f64)>;

/// An axis of length 1 is a column only if this much of it is independent of those before.
const INDEPENDENCE: f64 = 1e-3;
/// An entry this small beside its row's largest is what the change of variables left of a zero.
const NOISE: f64 = 1e-14;

pub(super) struct Polytope {
    size: usize,
    /// One after another. The first `size` are the unit vectors.
    pub axes: Vec<f64>,
    /// The axes that are columns, and for each the step in `z` that moves it alone by 1.
    columns: Vec<usize>,
    steps: Vec<f64>,
    /// The axes that are rows, each with its entries and the limits that it has in the program.
    rows: Vec<(usize, Entries, [f64; 2])>,
    simplex: Simplex,
    costs: Vec<f64>,
    /// For each axis: positive at its lower limit, negative at its upper.
    pub multipliers: Vec<f64>,
    pub values: Vec<f64>,
    pub z: Vec<f64>,
}

impl Polytope {
    pub fn new(size: usize, others: impl Iterator<Item = f64>) -> Result<Self, Halt> {
        let identity = (0..size * size).map(|place| f64::from(place % (size + 1) == 0));
        let axes: Vec<f64> = identity.chain(others).collect();
        let (count, columns) = (axes.len() / size, independent(&axes, size));
        let factor = Lu::dense(&Array2::from_shape_fn((columns.len(), size), |(k, i)| {
            axes[columns[k] * size + i]
        }))?;
        let (mut steps, mut simplex, mut rows) =
            (axes[..size * size].to_vec(), Simplex::new(), Vec::new());
        for step in steps.chunks_exact_mut(size) {
            factor.solve(step)?;
            simplex.add_column(0.0, -1.0, 1.0)?;
        }
        let mut costs = vec![0.0; size];
        for axis in (size..count).filter(|axis| !columns.contains(axis)) {
            dots(&mut costs, &steps, &axes[axis * size..][..size]);
            let least = NOISE * max_abs(&costs);
            let entries: Vec<_> =
                costs.iter().copied().enumerate().filter(|entry| entry.1.abs() > least).collect();
            simplex.add_row(&entries, -1.0, 1.0)?;
            rows.push((axis, entries, [-1.0, 1.0]));
        }
        let (multipliers, values, z) = (vec![0.0; count], vec![0.0; count], vec![0.0; size]);
        Ok(Self { size, axes, columns, steps, rows, simplex, costs, multipliers, values, z })
    }

    pub fn axis(&self, index: usize) -> &[f64] {
        &self.axes[index * self.size..][..self.size]
    }

    /// Raises the dual value to the optimum, or past `enough`. True if `z` is then feasible.
    pub fn solve(
        &mut self,
        cost: &[f64],
        limits: &[[f64; 2]],
        enough: f64,
        budget: &Budget,
    ) -> Result<bool, Halt> {
        dots(&mut self.costs, &self.steps, cost);
        for (column, (&axis, &cost)) in self.columns.iter().zip(&self.costs).enumerate() {
            self.simplex.set_bounds(column, limits[axis][0], limits[axis][1])?;
            self.simplex.set_cost(column, cost)?;
        }
        for (row, (axis, entries, ends)) in self.rows.iter_mut().enumerate() {
            if std::mem::replace(ends, limits[*axis]) != *ends {
                self.simplex.replace_row(row, entries, ends[0], ends[1])?;
            }
        }
        let status = self.simplex.solve(&Options::default().with_cutoff(enough), budget);
        let of_columns = self.simplex.values().iter().zip(self.simplex.reduced_costs());
        let of_rows = self.simplex.activities().iter().zip(self.simplex.multipliers());
        let axes = self.columns.iter().chain(self.rows.iter().map(|row| &row.0));
        for (&axis, (&value, &multiplier)) in axes.zip(of_columns.chain(of_rows)) {
            (self.values[axis], self.multipliers[axis]) = (value, multiplier);
        }
        self.z.fill(0.0);
        add_combination(&mut self.z, self.simplex.values(), &self.steps);
        self.follow_ray(limits, enough);
        Ok(status == Status::Optimal)
    }

    /// On an empty polytope the dual value rises without limit, and this takes it past `enough`.
    fn follow_ray(&mut self, limits: &[[f64; 2]], enough: f64) {
        let Some(ray) = self.simplex.farkas_ray() else { return };
        let mut rates = vec![0.0; self.multipliers.len()];
        for ((axis, entries, _), &weight) in self.rows.iter().zip(ray) {
            rates[*axis] = weight;
            entries
                .iter()
                .for_each(|&(column, entry)| rates[self.columns[column]] -= weight * entry);
        }
        let value = |multipliers: &[f64]| -> f64 {
            multipliers.iter().zip(limits).map(|(y, ends)| y * ends[usize::from(*y < 0.0)]).sum()
        };
        let step = 2.0 * (enough - value(&self.multipliers)) / value(&rates);
        if step > 0.0 && step.is_finite() {
            add_scaled(&mut self.multipliers, step, &rates);
        }
    }
}

/// A basis among the axes, by Gram-Schmidt. The unit vectors come last, to fill it up.
fn independent(axes: &[f64], size: usize) -> Vec<usize> {
    let (mut chosen, mut normals) = (Vec::new(), Vec::<Vec<f64>>::new());
    for axis in (size..axes.len() / size).chain(0..size) {
        let mut rest = axes[axis * size..][..size].to_vec();
        for normal in &normals {
            let overlap = dot(normal, &rest);
            add_scaled(&mut rest, -overlap, normal);
        }
        let length = norm(&rest);
        if length > INDEPENDENCE && chosen.len() < size {
            scale(&mut rest, length.recip());
            normals.push(rest);
            chosen.push(axis);
        }
    }
    chosen
}
