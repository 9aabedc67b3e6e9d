//! Matrices with one parameter, whose eigenpairs solve `(H + λI)x = −g`.
//!
//! Both parameters rise with the eigenvalue, so `‖x‖` rises too while the lowest is followed.

use quadric_eigen::{Which, arnoldi, lanczos};
use quadric_linop::vector::{add_scaled, divide, dot, norm};
use quadric_linop::{Bordered, CgOptions, FromFn, Operator, Shifted, conjugate_gradients};

use crate::scaled::{Halt, Scaled};
use crate::vector::normalise;

/// The lowest eigenvalue of `B` is `‖g‖`, as in Fortin (2004), but at least this. His matrix is
/// not symmetric, and with a smaller one its eigenvalues are too ill conditioned.
const MIN_CURVATURE: f64 = 1e-3;
/// The weight of a hint in a start: far above the accuracy, and too small to spoil a warm start.
const HINT: f64 = 1e-3;
/// Fortin's basis. Products are what the methods are judged by, so there is no filter.
const BASIS: usize = 40;

/// One eigenpair, and what it says of the subproblem.
#[derive(Clone)]
pub(crate) struct Sample {
    pub parameter: f64,
    /// The concave function that the global methods maximise, and its derivative.
    pub value: f64,
    pub slope: f64,
    /// A function with the root of `slope`, and more nearly linear: the `ψ` of both papers.
    pub balance: f64,
    pub multiplier: f64,
    /// Infinite, or NaN, if the eigenvector is orthogonal to `g`.
    pub x: Vec<f64>,
    /// The eigenvector's part in the space of `x`.
    pub vector: Vec<f64>,
    /// How far that is from being an eigenvector of `H` that is orthogonal to `g`.
    pub coupling: f64,
}

enum Kind {
    /// `[t g'; g H]`, with `k(t) = 2λ₁ − t` (Rendl and Wolkowicz 1997).
    Bordered,
    /// `B − B⁻¹gg'/s`, with `f = (1 − s)λ₁`, for `B = H + shift · I` (Fortin 2004; `s` is his
    /// `1 − γ`). The level sets of the objective plus `½ shift ‖x‖²` are ellipsoids about `centre`.
    Ellipsoidal { shift: f64, centre: Vec<f64> },
}

pub(crate) struct Family<'a> {
    problem: &'a Scaled<'a>,
    kind: Kind,
    /// The eigenvectors of the last sample, to start the next from.
    starts: Vec<Vec<f64>>,
    /// The residual allowed in an eigenpair.
    pub accuracy: f64,
}

impl<'a> Family<'a> {
    pub fn bordered(problem: &'a Scaled, accuracy: f64) -> Self {
        Self { problem, kind: Kind::Bordered, starts: Vec::new(), accuracy }
    }

    /// No eigenvalue of `H` is below `floor`.
    pub fn ellipsoidal(problem: &'a Scaled, floor: f64, accuracy: f64) -> Result<Self, Halt> {
        let shift = problem.goal.slope.max(MIN_CURVATURE) - floor;
        let centre = minimise_lagrangian(problem, problem, shift, 1e-3 * problem.goal.tolerance)?;
        Ok(Self { kind: Kind::Ellipsoidal { shift, centre }, ..Self::bordered(problem, accuracy) })
    }

    /// Parameters between which the global minimiser lies, if `λ₁` lies between `floor` and `ceiling`.
    pub fn global_range(&self, floor: f64, ceiling: f64) -> (f64, f64) {
        match &self.kind {
            Kind::Bordered => (floor - self.problem.goal.slope, ceiling + self.problem.goal.slope),
            Kind::Ellipsoidal { centre, .. } => (dot(centre, centre), norm(centre)),
        }
    }

    /// The same for the local-nonglobal minimiser, from the two lowest eigenvalues.
    pub fn local_range(&self, first: f64, second: f64) -> (f64, f64) {
        let slope = self.problem.goal.slope;
        match &self.kind {
            Kind::Bordered => (first - slope, second + slope),
            Kind::Ellipsoidal { shift, .. } => (-slope / (first + shift), slope / (first + shift)),
        }
    }

    /// How many eigenvalues lie below the one that is between the two lowest of `H`.
    pub fn local_rank(&self, parameter: f64) -> usize {
        usize::from(matches!(self.kind, Kind::Bordered) || parameter > 0.0)
    }

    /// The eigenpair with `rank` others below it, of the member built on `hessian`. Each of `hints`
    /// is a vector that the search must not be blind to.
    pub fn sample(
        &mut self,
        hessian: &dyn Operator<f64>,
        parameter: f64,
        rank: usize,
        hints: &[Vec<f64>],
    ) -> Result<Option<Sample>, Halt> {
        self.problem.check(0)?;
        self.problem.count(|work| work.iterations += 1);
        let (gradient, options) = (&self.problem.gradient, self.options(hints));
        let (status, values, vectors): (_, Vec<f64>, _) = match &self.kind {
            Kind::Bordered => {
                let matrix = Bordered::new(hessian, parameter, gradient.clone())?;
                let pairs = lanczos(&matrix, rank + 1, Which::Smallest, &options)?;
                (pairs.status, pairs.values, pairs.vectors)
            }
            Kind::Ellipsoidal { shift, centre } => {
                let matrix = FromFn::new(gradient.len(), |v: &[f64], image: &mut [f64]| {
                    hessian.apply(v, image);
                    add_scaled(image, *shift, v);
                    add_scaled(image, dot(gradient, v) / parameter, centre);
                });
                // It is similar to a symmetric matrix, so imaginary parts are rounding.
                let pairs = arnoldi(&matrix, rank + 1, Which::Smallest, &options)?;
                let vectors =
                    pairs.vectors.iter().map(|vector| vector.iter().map(|z| z.re + z.im).collect());
                (pairs.status, pairs.values.iter().map(|z| z.re).collect(), vectors.collect())
            }
        };
        check_status(self.problem, status)?;
        self.starts = vectors;
        let pair = values.get(rank).zip(self.starts.get(rank));
        Ok(pair.map(|(&value, vector)| self.interpret(parameter, value, vector.clone())))
    }

    fn options(&self, hints: &[Vec<f64>]) -> quadric_eigen::Options<f64> {
        let (gradient, head) =
            (&self.problem.gradient, usize::from(matches!(self.kind, Kind::Bordered)));
        let mut start = vec![0.0; head + gradient.len()];
        self.starts.iter().for_each(|vector| add_scaled(&mut start, 1.0, vector));
        // A start that `g` does not see would stay blind to it.
        if dot(&start[head..], gradient).abs() <= HINT * self.problem.goal.slope {
            add_scaled(&mut start[..head], HINT, &[1.0]);
            add_scaled(&mut start[head..], -HINT / self.problem.goal.slope, gradient);
        }
        hints.iter().for_each(|hint| add_scaled(&mut start[head..], HINT, hint));
        // A value that is missed costs only time: the ledger does not rely on these eigenvalues.
        eigen_options(self.problem, self.accuracy * self.sensitivity())
            .with_start(start)
            .with_search(false)
    }

    /// The residual in an eigenvector that leaves a residual of about 1 in `x`.
    fn sensitivity(&self) -> f64 {
        match self.kind {
            Kind::Bordered => 1.0,
            Kind::Ellipsoidal { .. } => self.problem.goal.slope.clamp(MIN_CURVATURE, 1.0),
        }
    }

    fn interpret(&self, parameter: f64, eigenvalue: f64, mut vector: Vec<f64>) -> Sample {
        let gradient = &self.problem.gradient;
        normalise(&mut vector);
        match &self.kind {
            Kind::Bordered => {
                let head = vector.remove(0);
                let mut x = vector.clone();
                divide(&mut x, head);
                Sample {
                    parameter,
                    value: 2.0 * eigenvalue - parameter,
                    slope: 2.0 * head * head - 1.0,
                    balance: std::f64::consts::SQRT_2 - head.abs().recip(),
                    multiplier: -eigenvalue,
                    coupling: (head * self.problem.goal.slope)
                        .abs()
                        .max(dot(gradient, &vector).abs()),
                    x,
                    vector,
                }
            }
            Kind::Ellipsoidal { shift, centre } => {
                let pull = -dot(gradient, &vector) / parameter;
                let curvature = eigenvalue + pull * dot(centre, &vector);
                let slope = (1.0 - parameter) * pull * pull / curvature - eigenvalue;
                let mut x = centre.clone();
                add_scaled(&mut x, eigenvalue / pull, &vector);
                Sample {
                    parameter,
                    value: (1.0 - parameter) * eigenvalue,
                    slope,
                    balance: parameter * parameter * slope,
                    multiplier: shift - eigenvalue,
                    coupling: pull.abs() * norm(centre),
                    x,
                    vector,
                }
            }
        }
    }
}

pub(crate) fn eigen_options(problem: &Scaled, accuracy: f64) -> quadric_eigen::Options<f64> {
    quadric_eigen::Options::default()
        .with_relative_tolerance(0.0)
        .with_absolute_tolerance(accuracy)
        .with_basis(BASIS)
        .with_filter(false)
        .with_seed(problem.seed)
        .with_limits(problem.remaining())
}

/// Passes on a limit that stopped the eigensolver.
pub(crate) fn check_status(problem: &Scaled, status: quadric_eigen::Status) -> Result<(), Halt> {
    match status {
        quadric_eigen::Status::Converged | quadric_eigen::Status::PrecisionLimit => Ok(()),
        _ => Err(problem.check(0).err().unwrap_or(quadric_core::Stop::StepLimit).into()),
    }
}

/// `−(hessian + multiplier · I)⁻¹g`, to a relative residual of `tolerance` if that can be had.
pub(crate) fn minimise_lagrangian(
    problem: &Scaled,
    hessian: &dyn Operator<f64>,
    multiplier: f64,
    tolerance: f64,
) -> Result<Vec<f64>, Halt> {
    let mut x =
        solve_definite(problem, &Shifted::new(hessian, multiplier)?, &problem.gradient, tolerance)?;
    divide(&mut x, -1.0);
    Ok(x)
}

pub(crate) fn solve_definite(
    problem: &Scaled,
    matrix: &dyn Operator<f64>,
    b: &[f64],
    tolerance: f64,
) -> Result<Vec<f64>, Halt> {
    // An error ends the iteration, and a product of NaN is how a limit gets to raise one.
    let limited = FromFn::new(b.len(), |x: &[f64], image: &mut [f64]| match problem.check(0) {
        Ok(()) => matrix.apply(x, image),
        Err(_) => image.fill(f64::NAN),
    });
    let options = CgOptions::default().with_tolerance(tolerance.max(16.0 * f64::EPSILON));
    let solved = conjugate_gradients(&limited, b, &options);
    problem.check(0)?;
    Ok(solved?.x)
}
