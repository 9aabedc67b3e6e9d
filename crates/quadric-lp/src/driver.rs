//! The course of a solve: rounds of dual or primal iterations, each judged by fresh values.

use crate::iterate::{Iterate, REMOTE};
use crate::method::{Exit, Method, PIVOT_FLOORS, Workspace};
use crate::options::Options;
use crate::status::{Place, Status};

/// A wrong reduced cost spoils a bound by its product with the range of its variable, which may
/// be huge. So this is far below the usual 1e-7; the largest cost is near one.
const DUAL_TOLERANCE: f64 = 1e-11;
/// A solve usually takes one round, or two with a perturbation. After this many, the primal and
/// dual steps are undoing each other, so small pivots are heeded and the tolerances grow.
const PATIENT_ROUNDS: u32 = 6;
/// The tolerances double in each further round, to at most this multiple.
const GREATEST_LOOSENING: f64 = 128.0;
/// By now the tolerances have long stopped growing.
const MAX_ROUNDS: u32 = 30;
/// A cutoff that the true costs fail to confirm after this many rounds is given up.
const CUTOFF_ROUNDS: u32 = 2;

impl Method<'_> {
    /// Solves the program. The reduced costs are then those of the true costs.
    pub fn solve(&mut self, options: &Options) -> Status {
        if !self.start(options) {
            self.ray_sign = 0.0;
            return Status::Infeasible;
        }
        let cutoff = options.cutoff / self.space.iterate.cost_unit;
        let mut trigger = cutoff;
        for round in 0..MAX_ROUNDS {
            if round >= PATIENT_ROUNDS {
                self.loosen(options);
            }
            let outcome = match (self.is_primal_feasible(), self.is_dual_feasible()) {
                (true, true) if self.is_finite() => return Status::Optimal,
                (true, true) => break,
                (true, false) => self.run_primal(),
                (false, true) => self.run_dual(trigger),
                (false, false) => {
                    self.seek_dual_feasibility(round).and_then(|()| self.run_dual(trigger))
                }
            };
            self.restore();
            match outcome {
                Ok(()) | Err(Exit::Repaired) => {}
                Err(Exit::End(status)) => return status,
                Err(Exit::Cutoff) => {
                    let bound = self.space.iterate.dual_bound();
                    if bound > cutoff {
                        return Status::Cutoff;
                    }
                    // The shifts were worth this much, so go well past it before asking again.
                    let further = trigger + 2.0 * (trigger - bound);
                    trigger = if round < CUTOFF_ROUNDS { further } else { f64::INFINITY };
                }
            }
        }
        Status::Stalled
    }

    /// Sets up the first iterate. Returns false if the bounds of some variable admit no value.
    fn start(&mut self, options: &Options) -> bool {
        let (program, space) = (self.program, &mut *self.space);
        let Workspace { pivot_row, pivot_column, spare, violations, iterate, .. } = space;
        for vector in [pivot_row, pivot_column, spare, violations] {
            vector.reset(program.variables());
        }
        space.inverse_row.reset(program.rows.len());
        iterate.load_bounds(program);
        iterate.load_costs(program);
        iterate.clear_values(program.variables());
        (iterate.primal_tolerance, iterate.dual_tolerance) = (options.tolerance, DUAL_TOLERANCE);
        // Equal infinite bounds give NaN, and so fail too.
        let ordered = (0..program.variables()).all(|j| iterate.range(j) >= 0.0);
        self.basis.prepare(program);
        self.basis.work += 300 + 8 * program.variables();
        if ordered {
            self.refresh();
        } else {
            self.space.iterate.compute_reduced_costs(program, self.basis);
        }
        ordered
    }

    /// Removes shifts and perturbations, and the rounding that the iterations have gathered.
    fn restore(&mut self) {
        self.space.iterate.load_costs(self.program);
        if std::mem::take(&mut self.bounds_perturbed) {
            self.space.iterate.load_bounds(self.program);
        }
        self.refresh();
    }

    fn loosen(&mut self, options: &Options) {
        let Iterate { primal_tolerance, dual_tolerance, .. } = &mut self.space.iterate;
        *primal_tolerance = (2.0 * *primal_tolerance).min(GREATEST_LOOSENING * options.tolerance);
        if *dual_tolerance < GREATEST_LOOSENING * DUAL_TOLERANCE {
            *dual_tolerance *= 2.0;
        }
        self.pivot_floors = &PIVOT_FLOORS[1..];
    }

    fn is_primal_feasible(&self) -> bool {
        (0..self.program.variables()).all(|j| self.space.iterate.primal_violation(j) == 0.0)
    }

    fn is_dual_feasible(&self) -> bool {
        let mut places = self.basis.places.iter().enumerate();
        places.all(|(j, &place)| self.space.iterate.dual_violation(j, place) == 0.0)
    }

    fn is_finite(&self) -> bool {
        let Iterate { values, reduced_costs, .. } = &self.space.iterate;
        values.iter().zip(reduced_costs).fold(true, |all, (x, d)| all & (x + d).is_finite())
    }

    /// Cures wrong reduced costs by flipping bounds, and in the first round by phase one too.
    fn seek_dual_feasibility(&mut self, round: u32) -> Result<(), Exit> {
        let mut outcome = Ok(());
        if !self.flip_to_bounds_within(REMOTE) && round == 0 {
            outcome = self.phase_one();
            self.flip_to_bounds_within(f64::INFINITY);
            self.space.iterate.clear_values(self.program.variables());
        }
        self.compute_values();
        outcome
    }

    /// Moves each variable with a wrong reduced cost to its right bound, if that is smaller than
    /// `magnitude`. Returns whether all could be moved.
    fn flip_to_bounds_within(&mut self, magnitude: f64) -> bool {
        let (iterate, mut all) = (&self.space.iterate, true);
        for (j, place) in self.basis.places.iter_mut().enumerate() {
            if iterate.dual_violation(j, *place) > 0.0 {
                let right = Iterate::favoured(iterate.reduced_costs[j]);
                if iterate.value_at(j, right).abs() < magnitude {
                    *place = right
                } else {
                    all = false
                }
            }
        }
        self.basis.work += 2 * self.program.variables();
        all
    }

    /// Minimises the sum of the dual violations, by solving the program with each bound moved to
    /// zero and each missing bound to ±1 (Fourer 1994; Koberstein and Suhl 2007).
    fn phase_one(&mut self) -> Result<(), Exit> {
        let iterate = &mut self.space.iterate;
        for (j, place) in self.basis.places.iter_mut().enumerate() {
            let missing = |bound: f64, side: Place| bound.abs() >= REMOTE && *place != side;
            let below = missing(iterate.lower[j].min(0.0), Place::Lower);
            let above = missing(iterate.upper[j].max(0.0), Place::Upper);
            (iterate.lower[j], iterate.upper[j]) = (-f64::from(below), f64::from(above));
            if *place == Place::Free {
                *place = Place::Lower;
            }
        }
        iterate.clear_values(self.program.variables());
        self.flip_to_bounds_within(f64::INFINITY);
        self.compute_values();
        let outcome = self.run_dual(f64::INFINITY);

        let iterate = &mut self.space.iterate;
        for (j, place) in self.basis.places.iter_mut().enumerate() {
            if *place != Place::Basic && iterate.value_at(j, *place) != 0.0 {
                *place = Place::Free;
            }
        }
        iterate.load_bounds(self.program);
        for (j, place) in self.basis.places.iter_mut().enumerate() {
            if *place == Place::Free {
                *place = iterate.home(j);
            }
        }
        self.basis.work += 12 * self.program.variables();
        // Zero is feasible in phase one, so a claim to the contrary is rounding.
        if outcome == Err(Exit::End(Status::Infeasible)) { Ok(()) } else { outcome }
    }
}
