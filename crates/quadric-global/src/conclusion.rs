//! The status, the point and the bound that the blocks add up to.

use quadric_core::{Gap, Stop};
use quadric_model::{Constraint, Evidence, Solution, SolveError, Status};

use quadric_method::{Cause, Halt, Point};
use quadric_presolve::Simplified;
use quadric_presolve::ray::completed_ray;

use crate::contest::Contest;

const UNCERTIFIED: &str = "the certificate proves less than this run found: its checker needs a \
                           region that encloses the feasible set, in a size that can be made dense, \
                           and has no steps for the sparse methods";
const HELD_BACK: &str = "only the lifted method writes certificates, and this model suits another \
                         better; it may be solved sooner without a certificate";

/// The blocks of a model, with what they have found.
pub(crate) struct Findings<'a, 'b> {
    pub whole: &'a Simplified<'a>,
    pub blocks: &'a [Contest<'b>],
}

impl Findings<'_, '_> {
    pub fn is_closed(&self, gap: Gap) -> bool {
        self.point().is_some_and(|point| gap.is_closed(point.value, self.bound()))
    }

    /// `halt` is what ended the work, if anything did.
    pub fn conclude(&self, halt: Option<Halt>, gap: Gap) -> Solution {
        let (best, bound) = (self.point(), self.bound());
        let unproved = if best.is_some() { Status::Feasible } else { Status::Unknown };
        let is_unbounded = self.blocks.iter().any(|block| block.ray.is_some());
        let (status, evidence) = match (halt, &best) {
            (_, Some(best)) if is_unbounded => {
                (Status::Unbounded, self.ray(&best.x).map(Evidence::Ray))
            }
            (_, Some(best)) if gap.is_closed(best.value, bound) => (Status::Optimal, None),
            (Some(Halt::Empty), _) => (Status::Infeasible, None),
            (Some(Halt::Stopped(stop)), _) => (stop.into(), None),
            _ => (unproved, Some(self.cause().into())),
        };
        let sign = self.whole.original.sense().sign();
        let in_sense = |value: f64| value.is_finite().then_some(sign * value + 0.0);
        let value = best.as_ref().map_or(f64::INFINITY, |point| point.value);
        let mut solution = Solution::new(status);
        solution.objective = in_sense(value);
        solution.bound = in_sense(bound.min(value))
            .filter(|_| !matches!(status, Status::Unbounded | Status::Infeasible));
        (solution.x, solution.evidence) = (best.map(|point| point.x), evidence);
        if self.certified_bound() < bound {
            solution.warnings.push(UNCERTIFIED.into());
        }
        if matches!(status, Status::Stopped(stop) if stop != Stop::StepLimit)
            && self.blocks.iter().any(Contest::holds_back_favourite)
        {
            solution.warnings.push(HELD_BACK.into());
        }
        solution.nodes = self.blocks.iter().map(Contest::nodes).sum();
        solution
    }

    fn point(&self) -> Option<Point> {
        if let [block] = self.blocks {
            return block.known.best().cloned();
        }
        let mut x = vec![0.0; self.whole.model.bounds().len()];
        for block in self.blocks {
            block
                .variables
                .iter()
                .zip(&block.known.best()?.x)
                .for_each(|(&i, &value)| x[i] = value);
        }
        Point::checked(self.whole, x)
    }

    fn bound(&self) -> f64 {
        self.total(|block| block.bound())
    }

    /// What the certificate's steps prove.
    pub fn certified_bound(&self) -> f64 {
        self.total(|block| block.known.recorded_bound())
    }

    fn total(&self, bound: impl Fn(&Contest) -> f64) -> f64 {
        let bounds = self.blocks.iter().map(|block| bound(block).min(block.known.best_value()));
        if bounds.clone().any(|bound| bound == f64::INFINITY) {
            return f64::INFINITY;
        }
        let size: f64 = bounds.clone().map(f64::abs).sum();
        let rounding = match self.blocks.len() {
            1 => 0.0,
            count => f64::EPSILON * count as f64 * size,
        };
        (bounds.sum::<f64>() - rounding).max(f64::NEG_INFINITY)
    }

    fn ray(&self, x: &[f64]) -> Option<Vec<f64>> {
        let (block, ray) =
            self.blocks.iter().find_map(|block| Some((block, block.ray.clone()??)))?;
        let mut direction = vec![0.0; x.len()];
        block.variables.iter().zip(ray).for_each(|(&i, rate)| direction[i] = rate);
        if self.blocks.len() > 1 {
            completed_ray(self.whole, x, direction)
        } else {
            Some(direction)
        }
    }

    /// The gravest cause among the blocks that are open. If none is, their sum lost the gap.
    fn cause(&self) -> Cause {
        let missing = self.missing_bounds();
        let causes = self.blocks.iter().filter_map(|block| block.cause.clone());
        match missing.is_empty() {
            true => causes.max().unwrap_or(Cause::Rounding),
            false => Cause::MissingBounds(missing),
        }
    }

    fn missing_bounds(&self) -> Vec<Constraint> {
        let mut missing = Vec::new();
        for block in self.blocks {
            let Some(Cause::MissingBounds(bounds)) = &block.cause else { continue };
            missing.extend(bounds.iter().map(|&bound| match bound {
                Constraint::Lower(i) => Constraint::Lower(block.variables[i]),
                Constraint::Upper(i) => Constraint::Upper(block.variables[i]),
                other => other,
            }));
        }
        missing
    }
}

/// The result of a run that `halt` ended with nothing found.
pub(crate) fn unstarted(halt: Halt) -> Result<Solution, SolveError> {
    match halt {
        Halt::Empty => Ok(Solution::new(Status::Infeasible)),
        Halt::Stopped(stop) => Ok(Solution::new(stop.into())),
        Halt::Breakdown => Err(SolveError::Unsupported(
            "the model's numbers span more than double precision can hold; rescale it".into(),
        )),
    }
}
