//! Splits a node across the direction in which the relaxation's spread costs most.

use ndarray::{Array2, Axis};
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_sdp::{Solution, tune};

use super::node::{Cut, Forms, Node, Sides, slabs};
use super::separate::MIN_WIDTH;
use super::spread::Spread;
use crate::dense::{congruence, eigenpairs, product, times};
use crate::halt::Halt;
use crate::presolve::Enclosed;

pub(super) struct Splitter<'a> {
    pub enclosed: &'a Enclosed,
    pub node: &'a Node,
    pub forms: &'a Forms,
    pub solution: &'a Solution,
    pub spread: &'a Spread,
}

impl Splitter<'_> {
    /// The children; none if the spread is too small to split.
    pub fn split(&self) -> Result<Vec<Node>, Halt> {
        let cost = self.cost();
        let program = &self.enclosed.reduced.program;
        let is_box = program.equalities().is_empty()
            && program.forms().nrows() == 2 * slabs(self.enclosed, true).len();
        let mode = tune("VAR", 1.0);
        if (is_box && mode > 0.5) || mode > 1.5 {
            if let Some(children) = self.split_variable(&cost)? {
                return Ok(children);
            }
        }
        if self.node.stalls % 4 == 3 {
            return Ok(self.split_at(self.spread.split(self.widest_coordinate())));
        }
        let cone = tune("CONE", 1.0);
        if self.enclosed.reduced.is_even && self.node.branches.is_empty() {
            // Of x and −x, one lies on this side.
            let mut children = self.split_at(costliest(self.spread, &cost)?);
            children.truncate(1);
            return Ok(children);
        }
        if (self.enclosed.reduced.is_even && cone > 0.5 || cone > 1.5)
            && !self.node.branches.is_empty()
        {
            let mut anchor = self.node.branches[0].1.clone();
            if tune("ANCH", 1.0) > 0.5 {
                for b in &self.node.branches[1..] {
                    add_scaled(&mut anchor, 1.0, &b.1);
                }
            }
            anchor[0] = 0.0;
            let spread = Spread::new(&self.solution.moments, anchor)?;
            return Ok(self.split_at(spread.split(costliest(&spread, &cost)?)));
        }
        Ok(self.split_at(self.spread.split(costliest(self.spread, &cost)?)))
    }

    /// The curvature whose negative part the spread exploits: the objective's, and that of the
    /// nonconvex rows at their multipliers.
    fn cost(&self) -> Array2<f64> {
        let reduced = &self.enclosed.reduced;
        let mut cost = reduced.program.objective().to_owned();
        for (index, &multiplier) in self.solution.multipliers.rows.iter().enumerate() {
            if tune("ALLROWS", 0.0) > 0.5
                || reduced.program.equalities()[index]
                || reduced.convex.iter().all(|row| row.index != index)
            {
                cost.scaled_add(multiplier, &reduced.program.rows().index_axis(Axis(0), index));
            }
        }
        cost.row_mut(0).fill(0.0);
        cost.column_mut(0).fill(0.0);
        cost
    }

    /// A fixed basis guarantees that the spread shrinks, where the cost is a poor guide.
    fn widest_coordinate(&self) -> Vec<f64> {
        let variances = self.spread.root.map_axis(Axis(1), |row| row.dot(&row));
        let widest = (0..variances.len()).max_by(|&a, &b| variances[a].total_cmp(&variances[b]));
        (0..variances.len()).map(|index| f64::from(Some(index) == widest)).collect()
    }

    /// Each child gets a side of `form`, and that times the opposite support plane.
    fn split_at(&self, mut form: Vec<f64>) -> Vec<Node> {
        let steepness = norm(&form[1..]);
        scale(&mut form, steepness.recip());
        if !steepness.is_normal() || self.spread.variance(&form) < 1e-16 {
            return Vec::new();
        }
        let child = |sign: f64| {
            let half_space: Vec<f64> = form.iter().map(|entry| sign * entry).collect();
            let mut plane: Vec<f64> = half_space.iter().map(|entry| -entry).collect();
            plane[0] = (self.enclosed.trace_bound - 1.0).sqrt();
            let (mut child, number) = (self.node.clone(), self.forms.count());
            child.branches.push((number, half_space));
            child.add_cuts(vec![Cut::Tangent { form: number, plane }]);
            child
        };
        vec![child(1.0), child(-1.0)]
    }

    /// Moves one bound of the variable whose spread costs most.
    fn split_variable(&self, cost: &Array2<f64>) -> Result<Option<Vec<Node>>, Halt> {
        let covariance = product(&self.spread.root, &self.spread.root.t())?;
        let loss = product(cost, &covariance)?;
        let rule = tune("RULE", 0.0);
        let score = |sides: Sides| {
            let form = self.forms.get(sides[0]);
            if rule > 1.5 {
                return self.spread.variance(form) * norm(&times(cost, form));
            }
            if rule > 0.5 {
                let c = times(&covariance, form);
                return -dot(&c, &times(cost, &c)) / (dot(&c, form) + 1e-6);
            }
            -dot(form, &times(&loss, form))
        };
        let wide = slabs(self.enclosed, true)
            .into_iter()
            .filter(|&sides| self.forms.width(sides) > 10.0 * MIN_WIDTH);
        let Some((_, sides)) = wide
            .map(|sides| (score(sides), sides))
            .filter(|s| s.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return Ok(None);
        };
        let width = self.forms.width(sides);
        let share = (dot(self.forms.get(sides[0]), &self.spread.mean) / width).clamp(0.2, 0.8);
        let child = |number: usize, shift: f64| {
            let (mut child, mut form) = (self.node.clone(), self.forms.get(number).to_vec());
            form[0] -= shift * width * (1.0 - 1e-12);
            child.branches.push((number, form));
            child
        };
        Ok(Some(vec![child(sides[0], share), child(sides[1], 1.0 - share)]))
    }
}

fn costliest(spread: &Spread, cost: &Array2<f64>) -> Result<Vec<f64>, Halt> {
    let (losses, mixtures) = eigenpairs(&congruence(cost, &spread.root)?)?;
    if losses[0] > -1e-14 {
        return Ok(spread.root.column(losses.len() - 1).to_vec());
    }
    let axis = times(&spread.root, &mixtures.column(0).to_vec());
    Ok(if tune("DIR", 1.0) > 0.5 { times(cost, &axis) } else { axis })
}
