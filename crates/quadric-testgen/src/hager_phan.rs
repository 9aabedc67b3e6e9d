//! The random quadratic programs over ellipsoids of Hager and Phan (2009, section 7).
//!
//! Their optima are not known in closed form. Every matrix has its own rotation, a product of
//! three Householder reflections.
//!
//! ```
//! let program = quadric_testgen::hager_phan::nonconvex(30, 2, 1)?;
//! assert!(program.model()?.is_feasible(&program.inside));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use ndarray::{Array1, Array2};
use quadric_linop::vector::{add_scaled, dot};
use quadric_model::{Model, ModelError, Quadratic};

use crate::random::Random;
use crate::vector::normalise;
use crate::{Error, check_range};

/// The most entries that the matrices of one program may have, which is 800 MB of them.
const MAX_ENTRIES: usize = 100_000_000;
/// The range of the objective's gradient in the convex families, which the paper does not give.
/// With the constraints' range of 100, the minimiser is almost always inside them all.
const GRADIENT_RANGE: f64 = 30_000.0;
/// How far along a semi-major axis the centres of the nonconvex family lie from one another.
const OFFSET: f64 = 0.8;

/// `½x'Hx + g'x + c`. The paper's matrix `A` is `H/2`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function {
    /// `H`.
    pub hessian: Array2<f64>,
    /// `g`.
    pub gradient: Vec<f64>,
    /// `c`.
    pub constant: f64,
}

/// Minimise the objective where no constraint is positive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// The objective.
    pub objective: Function,
    /// The constraints, each an ellipsoid.
    pub constraints: Vec<Function>,
    /// A point at which every constraint is negative.
    pub inside: Vec<f64>,
    /// How many eigenvalues of the objective are negative.
    pub negative_eigenvalues: usize,
}

impl Program {
    /// The program with free variables `x1`, `x2`, … and rows `e1`, `e2`, ….
    pub fn model(&self) -> Result<Model, ModelError> {
        let terms = |function: &Function| {
            Quadratic::from_dense(&function.hessian, &Array1::from(function.gradient.clone()))
        };
        let mut model = Model::builder();
        for index in 1..=self.inside.len() {
            model.variable(format!("x{index}"), ..);
        }
        model.minimise(terms(&self.objective)?);
        for (index, constraint) in self.constraints.iter().enumerate() {
            model.row(format!("e{}", index + 1), terms(constraint)?, ..=-constraint.constant);
        }
        model.build()
    }
}

/// Table 7.1: a positive definite objective over `count` ellipsoids that pass close to one point.
pub fn definite(size: usize, count: usize, seed: u64) -> Result<Program, Error> {
    convex(size, count, false, seed)
}

/// Table 7.2: like [`definite`], with one eigenvalue of the objective set to zero.
pub fn semidefinite(size: usize, count: usize, seed: u64) -> Result<Program, Error> {
    convex(size, count, true, seed)
}

fn convex(size: usize, count: usize, is_singular: bool, seed: u64) -> Result<Program, Error> {
    check_sizes(size, count)?;
    let mut random = Random::new(seed);
    let mut values = random.uniforms(size, 0.0, 200.0);
    if is_singular {
        values[random.index(0..size)] = 0.0;
    }
    let hessian = Rotation::new(size, &mut random).conjugate(&values);
    let gradient = random.uniforms(size, -GRADIENT_RANGE, GRADIENT_RANGE);
    let inside = random.uniforms(size, -50.0, 50.0);
    let constraint = |_| {
        let values = random.uniforms(size, 0.0, 200.0);
        let hessian = Rotation::new(size, &mut random).conjugate(&values);
        let gradient = random.uniforms(size, -100.0, 100.0);
        let value = 0.5 * dot(&times(&hessian, &inside), &inside) + dot(&gradient, &inside);
        Function { hessian, gradient, constant: -value - random.uniform(0.0, 10.0) }
    };
    let constraints = (0..count).map(constraint).collect();
    let objective = Function { hessian, gradient, constant: 0.0 };
    Ok(Program { objective, constraints, inside, negative_eigenvalues: 0 })
}

/// Tables 7.3 and 7.4: an indefinite objective over `count` ellipsoids far from the origin.
///
/// The second centre lies 0.8 of the way along the first ellipsoid's semi-major axis. The paper
/// does not place the others; here the second centre lies as far along each one's own axis.
pub fn nonconvex(size: usize, count: usize, seed: u64) -> Result<Program, Error> {
    check_sizes(size, count)?;
    let mut random = Random::new(seed);
    let values = random.uniforms(size, -60.0, 60.0);
    let hessian = Rotation::new(size, &mut random).conjugate(&values);
    let objective = Function { hessian, gradient: random.uniforms(size, -1.0, 1.0), constant: 0.0 };
    let mut inside = random.uniforms(size, 0.0, 100.0);
    let constraint = |index| {
        let (squares, rotation) =
            (random.uniforms(size, 0.0, 60.0), Rotation::new(size, &mut random));
        let longest = (0..size).max_by(|&i, &j| squares[i].total_cmp(&squares[j])).unwrap_or(0);
        let mut axis = vec![0.0; size];
        axis[longest] = squares[longest].sqrt();
        rotation.apply(&mut axis);
        let mut centre = inside.clone();
        match index {
            0 => add_scaled(&mut inside, OFFSET, &axis),
            1 => {}
            _ => add_scaled(&mut centre, OFFSET, &axis),
        }
        let hessian = rotation.conjugate(&squares.iter().map(|s| 2.0 / s).collect::<Vec<_>>());
        let gradient: Vec<f64> = times(&hessian, &centre).iter().map(|entry| -entry).collect();
        Function { constant: -0.5 * dot(&gradient, &centre) - 1.0, hessian, gradient }
    };
    let constraints = (0..count).map(constraint).collect();
    let negative_eigenvalues = values.iter().filter(|&&value| value < 0.0).count();
    Ok(Program { objective, constraints, inside, negative_eigenvalues })
}

fn check_sizes(size: usize, count: usize) -> Result<(), Error> {
    check_range("the number of variables", size, 1, (MAX_ENTRIES / 2).isqrt())?;
    // A small matrix takes more room than its entries.
    check_range("the number of ellipsoids", count, 1, MAX_ENTRIES / (size * size).max(100) - 1)
}

fn times(matrix: &Array2<f64>, x: &[f64]) -> Vec<f64> {
    matrix.rows().into_iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
}

/// The paper's `U`, as the unit normals of its mirrors in the order that they act.
struct Rotation([Vec<f64>; 3]);

impl Rotation {
    fn new(size: usize, random: &mut Random) -> Self {
        Self(std::array::from_fn(|_| {
            let mut normal = random.uniforms(size, -1.0, 1.0);
            normalise(&mut normal);
            normal
        }))
    }

    fn apply(&self, x: &mut [f64]) {
        for normal in &self.0 {
            add_scaled(x, -2.0 * dot(normal, x), normal);
        }
    }

    /// `U diag(values) U'`, by a symmetric update of rank two for each mirror.
    fn conjugate(&self, values: &[f64]) -> Array2<f64> {
        let mut matrix = Array2::from_diag(&Array1::from(values.to_vec()));
        for normal in &self.0 {
            let mut image = times(&matrix, normal);
            let along = dot(normal, &image);
            add_scaled(&mut image, -along, normal);
            for ((i, j), entry) in matrix.indexed_iter_mut() {
                *entry -= 2.0 * (normal[i] * image[j] + image[i] * normal[j]);
            }
        }
        matrix
    }
}
