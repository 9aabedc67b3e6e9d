//! The dual initial point algorithm (Zhao and Xing, section 3).
//!
//! 1. Solve the Lagrangian dual, their (28), for the bound `t*`.
//! 2. Of the multipliers that give `t*`, take those with the largest sum, their (29).
//! 3. Of the minimisers of that Lagrangian, take one nearest to the feasible set, their (30).

mod dual;
mod nearest;

use quadric_core::Budget;
use quadric_region::{Halt, Region};
use quadric_sdp::{Options, Solution};

use dual::Dual;

/// The accuracy of the semidefinite programs, for an objective of norm 1. It is about all that
/// rounding allows, and far below [`TIGHTENING`], whose effect must show.
const ACCURACY: f64 = 1e-10;
/// The price on the sum of the multipliers. The bound loses about the square of this.
const TIGHTENING: f64 = 1e-5;
/// The multipliers of (29) may prove less than `t*` by this share.
const LEVEL_SLACK: f64 = 1e-7;

/// A model's Lagrangian dual, solved.
pub(crate) struct Dipa<'a> {
    region: &'a Region,
    dual: Dual,
    solution: Solution,
}

impl<'a> Dipa<'a> {
    /// Solves (28).
    pub fn new(region: &'a Region, budget: &Budget) -> Result<Self, Halt> {
        let dual = Dual::new(region)?;
        let solution = dual.solve(0.0, &Options::default().with_tolerance(ACCURACY), budget)?;
        Ok(Self { region, dual, solution })
    }

    /// No feasible point is lower, however roughly (28) was solved.
    pub fn bound(&self) -> f64 {
        self.dual.in_model_units(self.solution.bound)
    }

    /// The paper's `y*`.
    pub fn point(&self, budget: &Budget) -> Result<Vec<f64>, Halt> {
        let largest = self.largest_multipliers(budget)?;
        budget.check()?;
        let minimisers = self.dual.minimisers(largest.as_ref().unwrap_or(&self.solution))?;
        nearest::nearest(self.region, &minimisers, budget)
    }

    /// Solves (29), or gives `None` if the feasible set is too thin for that.
    ///
    /// As stated, (29) has no interior. Tightening every constraint by `ε` makes the dual's
    /// objective `t + ε Σλ`, whose maximiser solves (29) exactly at its own level `t`, and that
    /// tends to `t*` with `ε`.
    fn largest_multipliers(&self, budget: &Budget) -> Result<Option<Solution>, Halt> {
        let Solution { moments, multipliers, bound, .. } = &self.solution;
        let options = Options::default().with_tolerance(ACCURACY).with_start(moments, multipliers);
        let found = self.dual.solve(TIGHTENING, &options, budget)?;
        let level = found.bound - TIGHTENING * self.dual.sum(&found.multipliers);
        let least = bound - LEVEL_SLACK * bound.abs().max(1.0);
        Ok((level.is_finite() && level >= least).then_some(found))
    }
}

#[cfg(test)]
mod tests {
    use quadric_core::Limits;
    use quadric_model::Model;
    use quadric_region::Findings;

    use super::*;

    /// Any `λ₁ + 2λ₂ = 1` is optimal for `−x²` under `x² ≤ 1` and `2x² ≤ 2`.
    #[test]
    fn of_many_optimal_multipliers_those_with_the_largest_sum_are_taken() {
        for (factors, chosen) in [([1.0, 2.0], 0), ([2.0, 1.0], 1)] {
            let mut model = Model::builder();
            let x = model.variable("x", ..);
            model.minimise(-1.0 * x * x);
            model.row("first", factors[0] * x * x, ..=factors[0]);
            model.row("second", factors[1] * x * x, ..=factors[1]);
            let (model, budget) = (model.build().unwrap(), Limits::default().start());
            let region = Region::new(&model, &budget, &mut Findings::default()).unwrap();
            let dipa = Dipa::new(&region, &budget).unwrap();
            let share = |solution: &Solution| {
                solution.multipliers.rows[chosen] / solution.multipliers.rows.iter().sum::<f64>()
            };
            assert!(share(&dipa.solution) < 0.9);
            assert!(share(&dipa.largest_multipliers(&budget).unwrap().unwrap()) > 0.999);
        }
    }
}
