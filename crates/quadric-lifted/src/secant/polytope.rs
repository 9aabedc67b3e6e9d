//! The linear program `min cost'z` with `lowⱼ ≤ axisⱼ'z ≤ highⱼ`.
//!
//! Each axis is a column with two finite bounds, so any basis is dual feasible, whatever the cost
//! and the limits. One basis therefore serves a whole tree.

use quadric_core::Budget;
use quadric_lp::{Error, Options, Simplex, Status};

pub(super) struct Polytope {
    size: usize,
    /// One after another. The first `size` are the unit vectors.
    pub axes: Vec<f64>,
    simplex: Simplex,
    /// For each axis: positive at its lower limit, negative at its upper.
    pub multipliers: Vec<f64>,
}

impl Polytope {
    pub fn new(size: usize, others: impl Iterator<Item = f64>) -> Result<Self, Error> {
        let identity = (0..size * size).map(|place| f64::from(place % (size + 1) == 0));
        let (axes, mut simplex): (Vec<f64>, _) = (identity.chain(others).collect(), Simplex::new());
        for (place, axis) in axes.chunks_exact(size).enumerate() {
            let column = simplex.add_column(0.0, -1.0, 1.0)?;
            if place >= size {
                let entries = axis.iter().copied().enumerate().chain([(column, -1.0)]);
                simplex.add_row(&entries.collect::<Vec<_>>(), 0.0, 0.0)?;
            }
        }
        Ok(Self { size, multipliers: vec![0.0; simplex.columns()], axes, simplex })
    }

    pub fn axis(&self, index: usize) -> &[f64] {
        &self.axes[index * self.size..][..self.size]
    }

    /// Of each axis, at the point.
    pub fn values(&self) -> &[f64] {
        self.simplex.values()
    }

    pub fn point(&self) -> &[f64] {
        &self.values()[..self.size]
    }

    /// Raises the dual value to the optimum, or past `enough`. True if the point is then feasible.
    pub fn solve(
        &mut self,
        cost: &[f64],
        limits: &[[f64; 2]],
        enough: f64,
        budget: &Budget,
    ) -> Result<bool, Error> {
        for (column, &[low, high]) in limits.iter().enumerate() {
            self.simplex.set_bounds(column, low, high)?;
            self.simplex.set_cost(column, cost.get(column).copied().unwrap_or(0.0))?;
        }
        let status = self.simplex.solve(&Options::default().with_cutoff(enough), budget);
        self.multipliers.copy_from_slice(self.simplex.reduced_costs());
        if status == Status::Infeasible {
            self.follow_ray(limits, enough);
        }
        Ok(status == Status::Optimal)
    }

    /// On an empty polytope the dual value rises without limit, and this takes it past `enough`.
    fn follow_ray(&mut self, limits: &[[f64; 2]], enough: f64) {
        let Some(ray) = self.simplex.farkas_ray() else { return };
        let mut rates = vec![0.0; self.size];
        for (index, &weight) in (self.size..).zip(ray) {
            rates
                .iter_mut()
                .zip(self.axis(index))
                .for_each(|(rate, entry)| *rate -= weight * entry);
        }
        rates.extend(ray);
        let value = |multipliers: &[f64]| -> f64 {
            multipliers.iter().zip(limits).map(|(y, ends)| y * ends[usize::from(*y < 0.0)]).sum()
        };
        let step = 2.0 * (enough - value(&self.multipliers)) / value(&rates);
        if step > 0.0 && step.is_finite() {
            self.multipliers.iter_mut().zip(rates).for_each(|(y, rate)| *y += step * rate);
        }
    }
}
