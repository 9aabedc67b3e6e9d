//! Splits a node across the direction in which the relaxation's spread costs most.

use ndarray::{Array2, Axis};
use quadric_linop::vector::{add_scaled, dot, norm, scale};
use quadric_sdp::Solution;

use super::forms::Forms;
use super::layout::{Layout, Sides};
use super::node::Node;

use super::separate::MIN_WIDTH;
use super::spread::Spread;
use quadric_core::halt::Halt;
use quadric_region::enclosure::Enclosed;
use quadric_region::enclosure::matrix::{congruence, eigenpairs, product, times};

/// While the bound stalls, every so many splits ignore the cost.
const FALLBACK_PERIOD: usize = 4;
/// A variable is split no nearer to an end than this share of its range, so that both parts shrink.
const MIN_SHARE: f64 = 0.2;
/// Splitting a slab tightens every cut on it and adds no form, so it may lose this much less.
const SLAB_SHARE: f64 = 0.5;
/// Holding a variable removes all its spread, where splitting leaves about a third.
const EXTREME_WEIGHT: f64 = 3.0;
/// A smaller variance is rounding.
const MIN_VARIANCE: f64 = 1e-16;
/// Keeps a slab with no variance from seeming costly.
const VARIANCE_FLOOR: f64 = 1e-12;

pub(super) struct Splitter<'a> {
    pub enclosed: &'a Enclosed,
    pub layout: &'a Layout,
    pub node: &'a Node,
    pub forms: &'a Forms,
    pub solution: &'a Solution,
    pub spread: &'a Spread,
    /// How far the bound is from pruning, in the program's units.
    pub shortfall: f64,
    /// Whether, of a point and its negative, only one need be searched.
    pub is_mirrored: bool,
}

impl Splitter<'_> {
    /// The children; none if the spread is too small to split.
    pub fn split(&self) -> Result<Vec<Node>, Halt> {
        if (self.node.stalls + 1).is_multiple_of(FALLBACK_PERIOD) {
            return Ok(self.split_at(self.spread.split(self.widest_coordinate())));
        }
        let cost = self.cost();
        if self.enclosed.reduced.is_even && !self.layout.is_box {
            return self.split_cone(&cost);
        }
        let (direction, loss) = self.costliest_direction(self.spread, &cost)?;
        let least_loss = if self.layout.is_box { 0.0 } else { SLAB_SHARE * loss };
        Ok(match self.costliest_slab(&cost)?.filter(|slab| slab.0 > least_loss) {
            Some((_, sides)) if self.layout.is_extreme(sides) => self.hold(sides),
            Some((_, sides)) => self.split_slab(sides),
            None => self.split_at(self.spread.split(direction)),
        })
    }

    /// Each child holds the variable at one of its bounds.
    fn hold(&self, [lower, upper]: Sides) -> Vec<Node> {
        let child = |sides: Sides| {
            let mut child = self.node.clone();
            child.hold(sides);
            child
        };
        match self.is_mirrored && self.node.is_root() {
            // Of any point and its negative, one is at the lower bound.
            true => vec![child([lower, upper])],
            false => vec![child([lower, upper]), child([upper, lower])],
        }
    }

    /// The curvature whose negative part the spread exploits: the objective's, and that of the
    /// nonconvex rows at their multipliers.
    fn cost(&self) -> Array2<f64> {
        let reduced = &self.enclosed.reduced;
        let (mut cost, rows) = (reduced.program.objective().to_owned(), reduced.program.rows());
        for (index, &multiplier) in self.solution.multipliers.rows.iter().enumerate() {
            let is_convex = reduced.convex.iter().any(|row| row.index == index);
            if reduced.program.equalities()[index] || !is_convex {
                cost.scaled_add(multiplier, &rows.index_axis(Axis(0), index));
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

    /// Where `z` and `−z` tie, the mean says nothing, so split by planes through the origin.
    fn split_cone(&self, cost: &Array2<f64>) -> Result<Vec<Node>, Halt> {
        if self.node.is_root() {
            // Of any point and its negative, one lies on the first side.
            let mut normal = self.costliest_direction(self.spread, cost)?.0;
            normal[0] = 0.0;
            let mut children = self.split_at(normal);
            children.truncate(if self.is_mirrored { 1 } else { 2 });
            return Ok(children);
        }
        // The sum of the cone's faces is positive all over it, so it can stand in for the constant.
        let mut anchor = vec![0.0; cost.nrows()];
        for (_, face) in &self.node.branches {
            add_scaled(&mut anchor[1..], 1.0, &face[1..]);
        }
        let Ok(spread) = Spread::new(&self.solution.moments, anchor) else {
            return Ok(self.split_at(self.spread.split(self.widest_coordinate())));
        };
        Ok(self.split_at(spread.split(self.costliest_direction(&spread, cost)?.0)))
    }

    /// Each child gets a side of `form`.
    fn split_at(&self, mut form: Vec<f64>) -> Vec<Node> {
        let steepness = norm(&form[1..]);
        scale(&mut form, steepness.recip());
        if !steepness.is_normal() || self.spread.variance(&form) < MIN_VARIANCE {
            return Vec::new();
        }
        let child = |sign: f64| {
            let mut child = self.node.clone();
            child.add_half_space(self.enclosed, form.iter().map(|entry| sign * entry).collect());
            child
        };
        vec![child(1.0), child(-1.0)]
    }

    /// The slab along which the spread loses most, and that loss.
    fn costliest_slab(&self, cost: &Array2<f64>) -> Result<Option<(f64, Sides)>, Halt> {
        let is_open = |sides: &&Sides| {
            MIN_SHARE * self.forms.width(**sides) > 2.0 * MIN_WIDTH && !self.node.is_held(sides[0])
        };
        let slabs: Vec<Sides> = self.layout.slabs.iter().filter(is_open).copied().collect();
        let numbers: Vec<usize> = slabs.iter().map(|sides| sides[0]).collect();
        let normals = self.forms.matrix()?.select(Axis(0), &numbers);
        let loadings = product(&normals, &self.spread.root)?;
        let covariances = product(&loadings, &self.spread.root.t())?;
        let costs = product(&covariances, cost)?;
        let loss = |(k, &sides): (usize, &Sides)| {
            let variance = loadings.row(k).dot(&loadings.row(k)) + VARIANCE_FLOOR;
            let loss = -costs.row(k).dot(&covariances.row(k)) / variance;
            (loss * if self.layout.is_extreme(sides) { EXTREME_WEIGHT } else { 1.0 }, sides)
        };
        Ok(slabs.iter().enumerate().map(loss).max_by(|a, b| a.0.total_cmp(&b.0)))
    }

    /// Each child moves one bound to the mean, which tightens every cut that has that bound in it.
    fn split_slab(&self, sides: Sides) -> Vec<Node> {
        let width = self.forms.width(sides);
        let share = dot(self.forms.get(sides[0]), &self.spread.mean) / width;
        let share = share.clamp(MIN_SHARE, 1.0 - MIN_SHARE);
        let mut above = self.forms.get(sides[0]).to_vec();
        above[0] -= share * width;
        let below = above.iter().map(|entry| -entry).collect();
        let child = |branch: (usize, Vec<f64>)| {
            let mut child = self.node.clone();
            child.branches.push(branch);
            child
        };
        vec![child((sides[0], above)), child((sides[1], below))]
    }

    /// The normal that is conjugate, in the cost, to the axis of the spread that loses most, and
    /// that loss.
    fn costliest_direction(
        &self,
        spread: &Spread,
        cost: &Array2<f64>,
    ) -> Result<(Vec<f64>, f64), Halt> {
        let (losses, mixtures) = eigenpairs(&congruence(cost, &spread.root)?)?;
        // Were the mean feasible, the losses would add up to the shortfall. If they cannot, the
        // fault is in rows that the multipliers make light of, and the longest axis is the safer cut.
        if -losses[0] * losses.len() as f64 <= self.shortfall {
            return Ok((spread.root.column(losses.len() - 1).to_vec(), self.shortfall));
        }
        Ok((times(cost, &times(&spread.root, &mixtures.column(0).to_vec())), -losses[0]))
    }
}
