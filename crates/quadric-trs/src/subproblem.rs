//! The caller's problem: its checks, the choice of method, and the way back to its units.

use std::rc::Rc;

use quadric_core::Stop;
use quadric_linop::vector::{norm, scale};

use crate::factored::Factored;
use crate::krylov::Krylov;
use crate::ledger::{Ledger, Point};
use crate::matrix::{Discs, Matrix, Storage};
use crate::nonglobal::{self, Minimiser, Verdict};
use crate::norm::Whitener;
use crate::scaled::{Goal, Halt, Scaled};
use crate::{Error, Method, Options, Solution, Status, dca, parametric};

/// Up to this size, factorising is as quick as anything.
const SMALL: usize = 200;
/// The products that a sparse matrix gets before a factor is considered: about what the ordering
/// costs. A dense one gets its size over this number, about what its factors cost.
const SPARSE_TRIAL: u64 = 300;
const DENSE_TRIAL: usize = 8;
/// A gap this many roundings of the data is all that can be had.
const ROUNDINGS: f64 = 512.0;
/// Even then, a gap above this share of the objective is not called closed.
const LAST_DIGITS: f64 = 1e-9;

/// `½x'Hx + g'x`, ready to be minimised for one radius after another.
///
/// It keeps its factor and its Krylov spaces, so a second solve costs a fraction of the first.
///
/// ```
/// use ndarray::array;
/// use quadric_trs::{Options, Subproblem};
///
/// let (hessian, metric) = (array![[-1.0, 0.0], [0.0, 2.0]], array![[4.0, 0.0], [0.0, 1.0]]);
/// let mut subproblem = Subproblem::with_norm(&hessian, &[1.0, 0.0], &metric)?;
/// for radius in [2.0, 1.0, 0.5] {
///     let solution = subproblem.solve(radius, &Options::default())?;
///     assert!((solution.x[0] + 0.5 * radius).abs() < 1e-9);
/// }
/// # Ok::<(), quadric_trs::Error>(())
/// ```
pub struct Subproblem<'a> {
    hessian: Matrix<'a>,
    gradient: Vec<f64>,
    whitener: Option<Rc<Whitener>>,
    /// A power of two near `‖H‖`.
    unit: f64,
    discs: Option<Discs>,
    /// Products that no result has counted yet.
    uncounted: u64,
    memory: Memory,
}

/// What one solve leaves for the next.
#[derive(Default)]
struct Memory {
    factored: Option<Factored>,
    krylov: Krylov,
    /// The automatic choice has turned to factorising, and stays with it.
    factorises: bool,
}

impl<'a> Subproblem<'a> {
    /// The problem in the Euclidean norm.
    pub fn new(hessian: impl Into<Matrix<'a>>, gradient: &[f64]) -> Result<Self, Error> {
        let hessian = hessian.into();
        check(&hessian, gradient)?;
        Self::prepare(hessian, gradient.to_vec(), None)
    }

    /// The problem in the norm `√(x'Mx)`, for a positive definite `metric` `M`, which is factored.
    ///
    /// A sparse `H` is matrix-free from then on, unless `M` is diagonal.
    pub fn with_norm<'b>(
        hessian: impl Into<Matrix<'a>>,
        gradient: &[f64],
        metric: impl Into<Matrix<'b>>,
    ) -> Result<Self, Error> {
        let (hessian, mut whitened) = (hessian.into(), gradient.to_vec());
        check(&hessian, gradient)?;
        let is_dense = matches!(hessian.0, Storage::Dense(_));
        let whitener = Rc::new(Whitener::new(&metric.into(), gradient.len(), is_dense)?);
        whitener.apply(false, gradient, &mut whitened);
        let hessian = whitener.transform(hessian)?;
        check(&hessian, &whitened)?;
        Self::prepare(hessian, whitened, Some(whitener))
    }

    fn prepare(
        hessian: Matrix<'a>,
        gradient: Vec<f64>,
        whitener: Option<Rc<Whitener>>,
    ) -> Result<Self, Error> {
        let discs = hessian.discs();
        let size = discs.map_or_else(|| hessian.probe("H"), |discs| Ok(discs.norm()))?;
        if !size.is_finite() {
            return Err(Error::NotFinite("the norm of H"));
        }
        let size = [size, norm(&gradient)].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
        let (unit, uncounted) = (size.log2().floor().exp2(), if discs.is_some() { 0 } else { 2 });
        Ok(Self { hessian, gradient, whitener, unit, discs, uncounted, memory: Memory::default() })
    }

    /// The global minimiser for this radius.
    pub fn solve(&mut self, radius: f64, options: &Options) -> Result<Solution, Error> {
        let mut method = options.method;
        match method {
            Method::Martinez => return Err(Error::WrongMethod { method, sought: "global" }),
            Method::MoreSorensen => self.write_out()?,
            _ => {}
        }
        let problem =
            Scaled::new(&self.hessian, (self.unit, self.discs), &self.gradient, radius, options)?;
        problem.count(|work| work.products = std::mem::take(&mut self.uncounted));
        let mut ledger = Ledger::new(&problem);
        let stop = separate(self.memory.run(&problem, &mut method, &mut ledger))?.err();
        let point = best_point(&problem, &mut ledger)?;

        let (goal, bound) = (problem.goal, ledger.bound.min(point.objective));
        let is_local = matches!(method, Method::Gltr | Method::Dca);
        let status = match stop {
            _ if point.objective - bound <= goal.gap(point.objective) => Status::Optimal,
            Some(stop) => Status::Stopped(stop),
            None if !is_local && is_within_rounding(goal, &point, bound) => Status::Optimal,
            None if is_local && is_stationary(&problem, &point) => Status::Stationary,
            None => Status::PrecisionLimit,
        };
        let (case, evidence, work) = (ledger.case(&point), ledger.evidence, problem.work());
        let Minimiser { x, objective, multiplier, residual } = self.restore(point, radius)?;
        let bound = bound * radius * self.unit * radius;
        Ok(Solution {
            status,
            x,
            objective,
            multiplier,
            residual,
            bound,
            evidence,
            case,
            method,
            work,
        })
    }

    /// The [local minimiser that is not global](nonglobal), or the verdict that there is none.
    ///
    /// ```
    /// use quadric_trs::{Options, Subproblem};
    ///
    /// let hessian = ndarray::array![[-2.0, 0.0], [0.0, 1.0]];
    /// let found = Subproblem::new(&hessian, &[0.5, 0.0])?.solve_nonglobal(1.0, &Options::default())?;
    /// assert!((found.minimiser.unwrap().x[0] - 1.0).abs() < 1e-12);
    /// # Ok::<(), quadric_trs::Error>(())
    /// ```
    pub fn solve_nonglobal(
        &mut self,
        radius: f64,
        options: &Options,
    ) -> Result<nonglobal::Solution, Error> {
        let mut method = match options.method {
            Method::Auto if self.hessian.has_entries() && self.gradient.len() <= SMALL => {
                Method::Martinez
            }
            Method::Auto => Method::Lanczos,
            Method::Martinez => self.write_out().map(|()| Method::Martinez)?,
            method @ (Method::Lanczos | Method::Fortin | Method::RendlWolkowicz) => method,
            method => return Err(Error::WrongMethod { method, sought: "local-nonglobal" }),
        };
        let problem =
            Scaled::new(&self.hessian, (self.unit, self.discs), &self.gradient, radius, options)?;
        problem.count(|work| work.products = std::mem::take(&mut self.uncounted));
        let (status, minimiser) = match separate(nonglobal::solve(&problem, &mut method))? {
            Ok(Verdict::Found(point)) => {
                (nonglobal::Status::Found, Some(self.restore(point, radius)?))
            }
            Ok(Verdict::Absent) => (nonglobal::Status::Absent, None),
            Ok(Verdict::Doubtful) => (nonglobal::Status::PrecisionLimit, None),
            Err(stop) => (nonglobal::Status::Stopped(stop), None),
        };
        Ok(nonglobal::Solution { status, minimiser, method, work: problem.work() })
    }

    /// Gives an operator entries, for a method that factorises.
    fn write_out(&mut self) -> Result<(), Error> {
        if !self.hessian.has_entries() {
            self.hessian = self.hessian.write_out("H")?;
            self.discs = self.hessian.discs();
            self.uncounted += self.gradient.len() as u64;
        }
        Ok(())
    }

    /// A point in the caller's units and variables.
    fn restore(&self, point: Point, radius: f64) -> Result<Minimiser, Error> {
        let mut x = point.x.clone();
        if let Some(whitener) = &self.whitener {
            whitener.apply(true, &point.x, &mut x);
        }
        scale(&mut x, radius);
        let (objective, multiplier) =
            (point.objective * radius * self.unit * radius, point.multiplier * self.unit);
        if !(objective + multiplier + norm(&x)).is_finite() {
            let needed = "such that the answer fits in a double";
            return Err(Error::OutOfRange { what: "the radius", found: radius, needed });
        }
        Ok(Minimiser { x, objective, multiplier, residual: point.residual * radius * self.unit })
    }
}

impl Memory {
    /// Sets `method` to the one that finishes.
    fn run(
        &mut self,
        problem: &Scaled,
        method: &mut Method,
        ledger: &mut Ledger,
    ) -> Result<(), Halt> {
        if *method == Method::Auto {
            *method = Method::Lanczos;
            if !self.prefers_factors(problem, ledger)? {
                return if ledger.is_closed() { Ok(()) } else { self.run(problem, method, ledger) };
            }
            (*method, self.factorises) = (Method::MoreSorensen, true);
        }
        let ending = match (*method, problem.discs) {
            (Method::MoreSorensen, Some(discs)) => {
                return self.factored(problem)?.solve(problem, discs, ledger);
            }
            (Method::Dca, _) => return dca::solve(problem, ledger),
            (Method::Gltr, _) => self.krylov.descend(problem, ledger),
            (Method::Lanczos, _) => self.krylov.solve(problem, ledger),
            (method, _) => {
                return parametric::solve(problem, method, self.krylov.lowest(problem), ledger);
            }
        };
        if matches!(ending, Err(Halt::Stopped(_))) {
            self.krylov.salvage(problem, ledger)?;
        }
        ending
    }

    /// Gives Lanczos the products that a factorisation would cost anyway, to see if they suffice.
    fn prefers_factors(&mut self, problem: &Scaled, ledger: &mut Ledger) -> Result<bool, Halt> {
        let trial = match &problem.hessian.0 {
            Storage::Free(_) => return Ok(false),
            _ if self.factorises || problem.dimension() <= SMALL => return Ok(true),
            Storage::Dense(_) => (problem.dimension() / DENSE_TRIAL) as u64,
            Storage::Sparse(_) => SPARSE_TRIAL,
        };
        let allowance = problem.allowance.replace(problem.steps() + trial);
        let ending = self.krylov.solve(problem, ledger);
        problem.allowance.set(allowance);
        let is_over = separate(ending)?.is_ok() && ledger.is_closed() || problem.check(0).is_err();
        Ok(!is_over && self.factored(problem)?.is_affordable)
    }

    fn factored(&mut self, problem: &Scaled) -> Result<&mut Factored, Error> {
        let factored = self.factored.take().map_or_else(|| Factored::new(problem.hessian), Ok)?;
        Ok(self.factored.insert(factored))
    }
}

fn check(hessian: &Matrix, gradient: &[f64]) -> Result<(), Error> {
    let size = hessian.check("H")?;
    if gradient.len() != size {
        return Err(Error::Length { what: "g", expected: size, found: gradient.len() });
    }
    if size == 0 {
        return Err(Error::OutOfRange { what: "the size of H", found: 0.0, needed: "at least 1" });
    }
    if norm(gradient).is_finite() { Ok(()) } else { Err(Error::NotFinite("g")) }
}

/// A failure is the caller's error; a limit is part of the result.
fn separate<T>(outcome: Result<T, Halt>) -> Result<Result<T, Stop>, Error> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(Halt::Stopped(stop)) => Ok(Err(stop)),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// The ledger's best, or a point of the region for a run that got none, or none below zero.
fn best_point(problem: &Scaled, ledger: &mut Ledger) -> Result<Point, Error> {
    if problem.goal.is_ball && ledger.objective() > 0.0 {
        ledger.offer(vec![0.0; problem.dimension()])?;
    }
    if ledger.best.is_none() {
        ledger.offer(problem.first_point())?;
    }
    ledger.best.take().ok_or(Error::NotFinite("g"))
}

/// Rounding at the size of `‖H‖` can exceed the whole objective, so it excuses only the last digits.
/// With no `g` the objective is an eigenvalue, which near zero can be known no better.
fn is_within_rounding(goal: Goal, point: &Point, bound: f64) -> bool {
    let gap = point.objective - bound;
    gap <= ROUNDINGS * goal.rounding()
        && (goal.slope == 0.0 || gap <= LAST_DIGITS * point.objective.abs())
}

/// Allows for the digits that a long recurrence loses.
fn is_stationary(problem: &Scaled, point: &Point) -> bool {
    let goal = problem.goal;
    point.residual
        <= 10.0 * goal.residual(point.multiplier) + ROUNDINGS * goal.rounding() * point.length
}
