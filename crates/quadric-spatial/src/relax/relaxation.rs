//! The linear program of a node: the rows of the formulation, and the cuts that are of use there.

use quadric_core::Budget;
use quadric_lp::{Error, Options, Place, Simplex, Status};
use quadric_method::Work;
use quadric_model::Interval;

use super::cut::Cut;
use super::dual::Dual;
use super::units::Units;
use crate::deduction::{Deduction, Program, Reason};
use crate::domain::Domain;
use crate::formulation::Formulation;
use crate::interval::Span;
use crate::row::Row;
use quadric_linop::vector::max_abs;
use quadric_presolve::propagate::forgivable;

/// Rounded data can leave rows in conflict by about this much, and a point that ignores it counts.
const LOOSE_TOLERANCE: f64 = 1e-7;

/// The simplex method aims past the cutoff by this share, which the safe bound may lose.
const CUTOFF_MARGIN: f64 = 1e-9;
/// Multipliers below this share of the largest are tried without, if the bound is poor.
const NEGLIGIBLE: f64 = 1e-12;
/// A bound is poor if it is lower than the program's value by this share.
const POOR: f64 = 1e-6;
/// The operations around a solve, for each column and each cut.
const UPKEEP: Work = 12;

/// What can be made of a solve, beside its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The point solves the program.
    Optimal,
    /// The point is feasible, and there is a ray.
    Unbounded,
    /// There is no point to go by: the program is empty, was cut short, or defeated the method.
    NoPoint,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Solved {
    pub verdict: Verdict,
    /// Valid whatever the verdict, and infinite if the program is empty.
    pub bound: f64,
}

/// What a relaxation needs to go on where another left off.
#[derive(Default)]
pub(crate) struct Basis {
    cuts: Vec<Cut>,
    columns: Vec<Place>,
    rows: Vec<Place>,
}

impl Basis {
    pub fn size(&self) -> usize {
        size_of_val(&self.cuts[..]) + self.columns.len() + self.rows.len()
    }
}

#[derive(Default)]
pub(crate) struct Relaxation {
    lp: Simplex,
    units: Units,
    /// The rows of the formulation come first.
    stated: usize,
    cuts: Vec<Cut>,
    /// One for each cut, and spare ones after those.
    rows: Vec<Row>,
    /// For how many nodes each cut has been slack.
    ages: Vec<u8>,
    is_present: Vec<bool>,
    /// The bounds that the program has, and which of them have just changed.
    bounds: Vec<Interval>,
    has_changed: Vec<bool>,
    goal: Vec<(usize, f64)>,
    constant: f64,
    pub dual: Dual,
    /// The point of the last solve.
    pub x: Vec<f64>,
    pub work: Work,
}

impl Relaxation {
    pub fn new(formulation: &Formulation) -> Result<Self, Error> {
        let (mut lp, mut units) = (Simplex::new(), Units::new(formulation));
        for (column, range) in formulation.bounds.iter().enumerate() {
            lp.add_column(0.0, range.lower / units.of(column), range.upper / units.of(column))?;
        }
        for Row { entries, range } in &formulation.rows {
            lp.add_row(units.entries(entries), range.lower, range.upper)?;
        }
        let (stated, bounds) = (formulation.rows.len(), formulation.bounds.clone());
        let x = bounds.iter().map(|range| range.nearest(0.0)).collect();
        let mut relaxation = Self { lp, units, stated, bounds, x, ..Self::default() };
        relaxation.set_goal(&formulation.objective, formulation.constant)?;
        Ok(relaxation)
    }

    /// Becomes a copy of `source`, in its own buffers.
    pub fn copy(&mut self, source: &Self) {
        self.lp.clone_from(&source.lp);
        self.units.copy(&source.units);
        self.cuts.clone_from(&source.cuts);
        self.rows.resize_with(self.rows.len().max(source.cuts.len()), Row::default);
        self.rows[..source.cuts.len()].clone_from_slice(&source.rows[..source.cuts.len()]);
        self.ages.clone_from(&source.ages);
        self.is_present.clone_from(&source.is_present);
        self.bounds.clone_from(&source.bounds);
        self.goal.clone_from(&source.goal);
        self.x.clone_from(&source.x);
        (self.stated, self.constant) = (source.stated, source.constant);
        self.work += self.upkeep();
    }

    fn upkeep(&self) -> Work {
        UPKEEP * (self.bounds.len() + self.stated + self.cuts.len()) as Work
    }

    /// Sets what is minimised.
    pub fn set_goal(&mut self, goal: &[(usize, f64)], constant: f64) -> Result<(), Error> {
        self.goal.drain(..).try_for_each(|(column, _)| self.lp.set_cost(column, 0.0))?;
        let mut merged = Row::at_least(std::mem::take(&mut self.goal), 0.0);
        merged.entries.extend(goal);
        merged.merge();
        (self.goal, self.constant) = (merged.entries, constant);
        self.goal
            .iter()
            .try_for_each(|&(column, cost)| self.lp.set_cost(column, cost * self.units.of(column)))
    }

    pub fn cuts(&self) -> usize {
        self.cuts.len()
    }

    pub fn has(&self, cut: &Cut, formulation: &Formulation) -> bool {
        cut.slot(formulation).is_some_and(|slot| self.is_present.get(slot) == Some(&true))
    }

    /// A row that overflows is put in empty.
    pub fn add(&mut self, cut: Cut, domain: &Domain) {
        let place = self.cuts.len();
        self.rows.resize_with(self.rows.len().max(place + 1), Row::default);
        let row = &mut self.rows[place];
        cut.write(domain, row);
        if self
            .lp
            .add_row(self.units.entries(&row.entries), row.range.lower, row.range.upper)
            .is_err()
        {
            row.clear();
            if self.lp.add_row(&[], row.range.lower, row.range.upper).is_err() {
                return;
            }
        }
        domain.tell(Deduction::Cut(cut.kind(), row));
        if let Some(slot) = cut.slot(domain.formulation) {
            self.is_present.resize(self.is_present.len().max(slot + 1), false);
            self.is_present[slot] = true;
        }
        self.cuts.push(cut);
        self.ages.push(0);
    }

    /// Makes each slack cut older, and drops those that are older than `most`, if they are many.
    pub fn age(&mut self, most: u8, formulation: &Formulation) {
        for (age, place) in self.ages.iter_mut().zip(&self.lp.row_places()[self.stated..]) {
            *age = if *place == Place::Basic { age.saturating_add(1) } else { 0 };
        }
        if self.ages.iter().any(|&age| age > most.saturating_mul(2)) {
            self.retain(formulation, |_, age| age <= most);
        }
    }

    pub fn retain(&mut self, formulation: &Formulation, keep: impl Fn(&Cut, u8) -> bool) {
        let Self { lp, cuts, ages, stated, .. } = self;
        lp.retain_rows(|row| row.checked_sub(*stated).is_none_or(|k| keep(&cuts[k], ages[k])));
        let mut kept = 0;
        for place in 0..self.cuts.len() {
            if keep(&self.cuts[place], self.ages[place]) {
                self.cuts.swap(kept, place);
                self.rows.swap(kept, place);
                self.ages.swap(kept, place);
                kept += 1;
            } else if let Some(slot) = self.cuts[place].slot(formulation) {
                self.is_present[slot] = false;
            }
        }
        self.cuts.truncate(kept);
        self.ages.truncate(kept);
    }

    /// The cuts that were tight lately, and the basis on them.
    pub fn save(&self) -> Basis {
        let places = self.lp.row_places();
        let is_kept = |&k: &usize| self.ages[k] <= 1 || places[self.stated + k] != Place::Basic;
        let kept = (0..self.cuts.len()).filter(is_kept);
        let of_cuts = kept.clone().map(|k| places[self.stated + k]);
        Basis {
            cuts: kept.map(|k| self.cuts[k].clone()).collect(),
            columns: self.lp.column_places().to_vec(),
            rows: places[..self.stated].iter().copied().chain(of_cuts).collect(),
        }
    }

    /// Goes on from `basis`. It must have no cuts yet.
    pub fn load(&mut self, basis: &Basis, domain: &Domain) -> Result<(), Error> {
        self.follow(domain)?;
        basis.cuts.iter().for_each(|cut| self.add(cut.clone(), domain));
        self.lp.set_basis(&basis.columns, &basis.rows)
    }

    /// Takes the bounds of `domain`, and rewrites the cuts that rest on them.
    pub fn follow(&mut self, domain: &Domain) -> Result<(), Error> {
        self.has_changed.clear();
        self.has_changed
            .extend(self.bounds.iter().zip(domain.bounds()).map(|(old, new)| old != new));
        if !self.has_changed.contains(&true) {
            return Ok(());
        }
        for (column, new) in
            domain.bounds().iter().enumerate().filter(|pair| self.has_changed[pair.0])
        {
            let unit = self.units.of(column);
            self.lp.set_bounds(column, new.lower / unit, new.upper / unit)?;
            self.bounds[column] = *new;
        }
        for (place, (cut, row)) in (self.stated..).zip(self.cuts.iter().zip(&mut self.rows)) {
            if cut.is_stale(domain.formulation, &self.has_changed) {
                cut.write(domain, row);
                domain.tell(Deduction::Cut(cut.kind(), row));
                self.lp.replace_row(
                    place,
                    self.units.entries(&row.entries),
                    row.range.lower,
                    row.range.upper,
                )?;
            }
        }
        Ok(())
    }

    /// Minimises the goal on `domain`, or stops once the bound reaches `enough`.
    pub fn solve(
        &mut self,
        domain: &Domain,
        enough: f64,
        iterations: u64,
        budget: &Budget,
    ) -> Result<Solved, Error> {
        self.follow(domain)?;
        if let Some(witness) = domain.witness {
            let rows = [&domain.formulation.rows[..], &self.rows[..self.cuts.len()]];
            witness.see_program(&Program {
                simplex: &self.lp,
                goal: &self.goal,
                bounds: &self.bounds,
                rows,
            });
        }
        let options = Options::default().with_iterations(iterations);
        let level = enough - self.constant;
        let mut status =
            self.run(&options.with_cutoff(level + CUTOFF_MARGIN * level.abs()), budget);
        let mut bound = self.bound(status, domain, true);
        if matches!(status, Status::Infeasible | Status::Cutoff) && bound < enough {
            let tolerant = options.with_tolerance(LOOSE_TOLERANCE);
            status = self.run(if status == Status::Cutoff { &options } else { &tolerant }, budget);
            bound = self.bound(status, domain, false);
        }
        let verdict = match status {
            Status::Optimal => Verdict::Optimal,
            Status::Unbounded => Verdict::Unbounded,
            _ => Verdict::NoPoint,
        };
        Ok(Solved { verdict, bound })
    }

    fn run(&mut self, options: &Options, budget: &Budget) -> Status {
        let status = self.lp.solve(options, budget);
        self.work += self.lp.work() + self.upkeep();
        self.x.clear();
        self.x.extend(
            self.units
                .restored(self.lp.values())
                .zip(&self.bounds)
                .map(|(x, range)| range.nearest(x)),
        );
        status
    }

    /// If it `forgives`, a conflict within the rounding of data does not count.
    fn bound(&mut self, status: Status, domain: &Domain, forgives: bool) -> f64 {
        let rows = || domain.formulation.rows.iter().chain(&self.rows);
        let mut bound_from = |goal: &[(usize, f64)], multipliers: &[f64], aim: f64| {
            let mut bound = |least: f64| {
                self.dual.ignored = least;
                (
                    self.dual.bound(
                        goal,
                        rows().zip(multipliers.iter().copied()),
                        &self.bounds,
                        &self.x,
                    ),
                    self.dual.size,
                )
            };
            let first = bound(0.0);
            if first.0 >= aim {
                return first;
            }
            let second = bound(NEGLIGIBLE * max_abs(multipliers));
            if second.0 >= first.0 { second } else { bound(0.0) }
        };
        if let Some(ray) = self.lp.farkas_ray().filter(|_| status == Status::Infeasible) {
            let (excess, size) = bound_from(&[], ray, f64::MIN_POSITIVE);
            let largest = max_abs(ray);
            if excess > if forgives { largest * forgivable(size / largest) } else { 0.0 } {
                domain.conflict(Reason::ReducedCost);
                return f64::INFINITY;
            }
        }
        let value = self.lp.objective();
        self.constant + bound_from(&self.goal, self.lp.multipliers(), value - POOR * value.abs()).0
    }

    /// The value of the goal at the point.
    pub fn value(&self) -> f64 {
        self.constant + self.lp.objective()
    }

    /// The rows of the program, with those of the formulation first.
    pub fn rows<'a>(&'a self, formulation: &'a Formulation) -> impl Iterator<Item = &'a Row> {
        formulation.rows.iter().chain(&self.rows[..self.cuts.len()])
    }

    /// The multiples of the rows that make the tableau's row of a basic column.
    pub fn tableau_row(&mut self, column: usize) -> Option<Vec<(usize, f64)>> {
        self.work += self.upkeep() / 4;
        let multiples = self.lp.tableau_row(column)?;
        let least = NEGLIGIBLE * max_abs(multiples);
        Some(
            multiples
                .iter()
                .copied()
                .enumerate()
                .filter(|multiple| multiple.1.abs() > least)
                .collect(),
        )
    }

    /// Where the last solve found no limit. The rate of a product with a tiny factor is in its own unit.
    pub fn ray(&self) -> Option<&[f64]> {
        self.lp.ray()
    }

    /// Each cut, with its row and its multiplier in the last solve.
    pub fn multiples(&self) -> impl Iterator<Item = (&Cut, &Row, f64)> {
        let multipliers = self.lp.multipliers().iter().skip(self.stated);
        self.cuts.iter().zip(&self.rows).zip(multipliers).map(|((cut, row), &y)| (cut, row, y))
    }
}
