//! Minimise a convex `f` over an ellipsoid, by Algorithm 3.1 of Kiwiel (1986) with the cuts of his
//! section 5 and the weights of his section 6.
//!
//! The planes of the bundle both model `f` and cut the ellipsoid, which costs no calls. Only when
//! none cuts deeply is `f` called, at the least point of the model near the centre.

use quadric_core::{Fault, Oracle, Progress};
use quadric_ellipsoid::Ellipsoid;
use quadric_linop::vector::{add_scaled, norm};

use crate::bundle::Bundle;
use crate::calls::{Calls, Sample};
use crate::cutter::Cutter;
use crate::direction::Direction;
use crate::search::Search;
use crate::solution::stalled;
use crate::view::View;
use crate::{Error, Options, Solution, Status};

/// A point beyond this gauge of the starting ellipsoid may have been held back by its boundary.
const INSIDE: f64 = 0.9;
/// Steps in a row, for each variable, that may change nothing or meet a fault before the run ends.
const PATIENCE: usize = 100;
/// A relative fall in the dual value below this would not add up within the limit on calls.
const LEAST_GAIN: f64 = 1e-6;
/// A retreat shortens by this factor at each fault, to keep well clear of where faults begin.
const RETREAT: f64 = 0.1;
/// After a success it lengthens by this factor: slowly, since each fault wastes a call.
const ADVANCE: f64 = 1.2;
/// This many faults in a row take a step down to rounding.
const MOST_FAULTS: usize = 15;

/// Minimises `function`, of which `region` is thought to hold a minimiser.
///
/// The function is called near the region but not only inside it. An `Err` means that the run did
/// not start; otherwise [`Solution::status`] says what was proved.
pub fn minimise(
    function: &impl Oracle,
    region: &Ellipsoid,
    options: &Options,
) -> Result<Solution, Error> {
    options.check()?;
    let start = options.start.as_deref().unwrap_or(region.centre());
    region.gauge(start).map_err(Error::Start)?;
    let calls = Calls::new(function, start, options.limits.start()).map_err(Error::Function)?;
    let mut method = Method::new(calls, region, options);
    let outcome = if method.is_convex() { method.run() } else { method.run_in_rounds(region) };
    let is_inside = region.gauge(&method.calls.best.x).is_ok_and(|gauge| gauge <= INSIDE);
    let status = match outcome {
        Err(Status::Stalled) => method.fault.take().map_or(Status::Stalled, Status::Failed),
        Err(status) => status,
        Ok(()) if !method.is_convex() => Status::Unproved,
        Ok(()) if is_inside => Status::Optimal,
        Ok(()) => Status::MayLieOutside,
    };
    Ok(method.finish(status))
}

struct Method<'a> {
    options: &'a Options,
    calls: Calls<'a>,
    current: Sample,
    region: Ellipsoid,
    bundle: Bundle,
    view: View,
    direction: Direction,
    cutter: Cutter,
    search: Search,
    /// The whitened lengths allowed to a step from the centre, and to a retreat.
    radius: f64,
    reach: f64,
    bound: f64,
    iterations: u64,
    /// Null steps in a row that brought no cut and no fall in the dual value.
    idle: usize,
    last_dual: f64,
    /// The fault at the last trial point, and how many in a row have had one.
    fault: Option<Fault>,
    retreats: usize,
}

impl<'a> Method<'a> {
    fn new(calls: Calls<'a>, region: &Ellipsoid, options: &'a Options) -> Self {
        let (size, current) = (region.dimension(), calls.best.clone());
        let radius = options.radius.unwrap_or(0.5 / size as f64);
        Self {
            options,
            calls,
            region: region.clone(),
            bundle: Bundle::new(&current, options.memory(size)),
            view: View::new(size),
            direction: Direction::new(size, options.weight),
            cutter: Cutter::new(&current, options.cuts),
            search: Search::new(&current, options.locality),
            current,
            radius,
            reach: radius,
            bound: f64::NEG_INFINITY,
            iterations: 1,
            idle: 0,
            last_dual: f64::INFINITY,
            fault: None,
            retreats: 0,
        }
    }

    /// Each pass makes a call, shrinks the volume or doubles the weight, and none can go on for ever.
    fn run(&mut self) -> Result<(), Status> {
        self.draw_view()?;
        self.direction.start(&self.view, self.radius);
        while !self.has_converged() {
            self.calls.budget.check().map_err(Status::Stopped)?;
            self.find_direction()?;
            if self.has_converged() {
                break;
            } else if self.shrink_region()? {
                self.direction.relax(&self.view);
            } else if self.direction.tighten(self.radius) {
                continue;
            } else {
                self.evaluate_trial()?;
                self.update_bundle();
            }
            self.draw_view()?;
        }
        Ok(())
    }

    /// The planes of a function that is not convex can cut its minimum off for good. So this
    /// starts afresh about the best point, with room for a move like the last, until that gains
    /// nothing.
    fn run_in_rounds(&mut self, first: &Ellipsoid) -> Result<(), Status> {
        let mut template = first.clone();
        loop {
            let before = self.current.value;
            let outcome = self.run();
            let best = &self.calls.best;
            let has_gained = before - best.value > self.options.tolerance(best.value);
            if !has_gained || !matches!(outcome, Ok(()) | Err(Status::Stalled)) {
                return outcome;
            }
            let moved = template.gauge(&best.x).map_err(stalled)?;
            template.set_centre(&best.x).map_err(stalled)?;
            self.region.clone_from(&template);
            self.region.scale(moved.min(1.0)).map_err(stalled)?;
            self.current.copy_from(best);
            self.bundle = Bundle::new(best, self.options.memory(best.x.len()));
            self.idle = 0;
        }
    }

    fn draw_view(&mut self) -> Result<(), Status> {
        self.bundle.draw(&mut self.view, &self.current.x, &self.region)
    }

    /// Step 1.
    fn find_direction(&mut self) -> Result<(), Status> {
        self.direction.find(&mut self.bundle, &self.view)?;
        self.view.truncate(self.bundle.planes.len());
        self.view.push(&self.bundle.aggregate, &self.current.x, &self.region)
    }

    /// Step 2′.
    fn has_converged(&mut self) -> bool {
        let bound = self.current.value - self.view.gap().max(0.0);
        self.bound = self.bound.max(bound);
        self.calls.best.value - bound <= self.options.tolerance(self.calls.best.value)
    }

    /// Step 3′.
    fn shrink_region(&mut self) -> Result<bool, Status> {
        let known = (&self.bundle, &self.current.x[..]);
        let tolerance = self.options.tolerance(self.current.value);
        let has_cut = self.cutter.shrink(&mut self.region, &mut self.view, known, tolerance)?;
        if has_cut {
            self.idle = 0;
        }
        Ok(has_cut)
    }

    /// Step 5.
    fn evaluate_trial(&mut self) -> Result<(), Status> {
        if self.idle.max(self.retreats) >= PATIENCE * self.region.dimension() {
            return Err(Status::Stalled);
        }
        self.region.point(&self.direction.step, &mut self.search.target).map_err(stalled)?;
        match self.search.run(&mut self.calls, &self.current, self.direction.predicted) {
            Err(Status::Failed(fault)) => {
                (self.fault, self.retreats) = (Some(fault), self.retreats + 1);
                self.retreat()
            }
            outcome => {
                (self.fault, self.retreats) = (None, 0);
                outcome
            }
        }
    }

    /// Steps from the current point, where the function is known to work, and not from the centre.
    /// Backing off along the line to the trial point would jam against the edge of the domain.
    fn retreat(&mut self) -> Result<(), Status> {
        for _ in 0..MOST_FAULTS {
            self.direction.relax(&self.view);
            self.direction.find_nearby(&mut self.bundle, &self.view)?;
            while self.direction.tighten(self.reach) {
                self.direction.find_nearby(&mut self.bundle, &self.view)?;
            }
            self.region.point(&self.direction.step, &mut self.search.target).map_err(stalled)?;
            add_scaled(&mut self.search.target, -1.0, self.region.centre());
            add_scaled(&mut self.search.target, 1.0, &self.current.x);
            match self.search.run(&mut self.calls, &self.current, self.direction.predicted) {
                Err(Status::Failed(_)) => self.reach = RETREAT * norm(&self.direction.step),
                outcome => {
                    self.reach = (ADVANCE * self.reach).min(self.radius);
                    return outcome;
                }
            }
        }
        Err(Status::Stalled)
    }

    /// Steps 6 and 7.
    fn update_bundle(&mut self) {
        let Search { lower, probe, .. } = &self.search;
        let tolerance = self.options.tolerance(lower.value);
        let is_concave =
            self.is_convex() && self.bundle.concavity(probe, &self.current) > tolerance;
        let has_learnt = self.direction.dual < (1.0 - LEAST_GAIN) * self.last_dual;
        self.last_dual = self.direction.dual;
        self.idle = if has_learnt { 0 } else { self.idle + 1 };
        if lower.value < self.current.value {
            self.bundle.follow(&self.current, lower);
            self.current.copy_from(lower);
            self.direction.relax(&self.view);
            self.idle = 0;
        }
        self.bundle.add(probe, &self.current, &self.view);
        if is_concave {
            self.search.locality = Some(0.0);
        }
        self.iterations += 1;
        self.report();
    }

    /// As far as is known.
    fn is_convex(&self) -> bool {
        self.search.locality.is_none()
    }

    fn lower_bound(&self) -> Option<f64> {
        let bound = self.bound.min(self.calls.best.value);
        (self.is_convex() && bound.is_finite()).then_some(bound)
    }

    fn report(&self) {
        let Some(observer) = &self.options.observer else { return };
        let mut progress = Progress::default();
        progress.steps = self.calls.count;
        progress.objective = Some(self.calls.best.value);
        progress.bound = self.lower_bound();
        progress.elapsed = self.calls.budget.elapsed();
        observer.observe(&progress);
    }

    fn finish(self, status: Status) -> Solution {
        Solution {
            status,
            bound: self.lower_bound(),
            x: self.calls.best.x,
            objective: self.calls.best.value,
            region: self.region,
            calls: self.calls.count,
            iterations: self.iterations,
            cuts: self.cutter.count,
        }
    }
}
