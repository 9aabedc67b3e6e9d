//! Nonsmooth functions: the examples of Kiwiel (1986), section 8, and random maxima of quadratics.

mod data;
mod formulas;

use ndarray::{Array1, Array2, aview1};
use quadric_linop::vector::{add_scaled, dot};

use crate::random::Random;
use crate::{Error, check_range};

/// Keeps a family of dense matrices within a gigabyte.
const MOST: usize = 500;

type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// A function to minimise, with its standard start and its minimum.
pub struct Problem {
    /// The name in the literature.
    pub name: &'static str,
    /// The standard starting point.
    pub start: Vec<f64>,
    /// A minimiser, to the digits published.
    pub minimiser: Vec<f64>,
    /// The least value; a local one if the function is not convex.
    pub minimum: f64,
    function: Box<Function>,
}

impl Problem {
    fn new(
        name: &'static str,
        start: &[f64],
        minimiser: &[f64],
        minimum: f64,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let (start, minimiser) = (start.to_vec(), minimiser.to_vec());
        Self { name, start, minimiser, minimum, function: Box::new(function) }
    }

    /// Returns the value at `x` and writes a subgradient. A slice of the wrong length gives NaN.
    pub fn evaluate(&self, x: &[f64], subgradient: &mut [f64]) -> f64 {
        if x.len() != self.start.len() || subgradient.len() != x.len() {
            return f64::NAN;
        }
        subgradient.fill(0.0);
        (self.function)(x, subgradient)
    }
}

/// The largest of ten weighted squared distances in 5 variables (Shor 1985).
pub fn shor() -> Problem {
    Problem::new("Shor", &[0.0, 0.0, 0.0, 0.0, 1.0], &data::SHOR_BEST, 22.6001621, formulas::shor)
}

/// Colville's (1968) first problem with an exact penalty. It is cubic, and unbounded below.
pub fn colville() -> Problem {
    let (start, best) = ([0.0, 0.0, 0.0, 0.0, 1.0], &data::SHELL_BEST[..5]);
    Problem::new("Colville 1", &start, best, -32.34867897, formulas::colville)
}

/// The problem of Rosen and Suzuki (1965) with an exact penalty.
pub fn rosen_suzuki() -> Problem {
    Problem::new("Rosen-Suzuki", &[0.0; 4], &[0.0, 1.0, 2.0, -1.0], -44.0, formulas::rosen_suzuki)
}

/// The largest of five quadratics in 10 variables (Lemaréchal and Mifflin 1978), by the formula
/// of Lukšan and Vlček (2000).
pub fn maxquad() -> Problem {
    let piece = |piece: u8| {
        let piece = f64::from(piece);
        let mut matrix = Array2::from_shape_fn((10, 10), |(row, column)| {
            let (i, j) = ((row.min(column) + 1) as f64, (row.max(column) + 1) as f64);
            if row == column { 0.0 } else { (i / j).exp() * (i * j).cos() * piece.sin() }
        });
        for (index, mut row) in matrix.rows_mut().into_iter().enumerate() {
            row[index] = (index + 1) as f64 * piece.sin().abs() / 10.0 + row.abs().sum();
        }
        let slope = (1..=10).map(f64::from).map(|i| -(i / piece).exp() * (i * piece).sin());
        Piece { hessian: 2.0 * matrix, gradient: slope.collect(), constant: 0.0 }
    };
    let function = largest_piece((1..=5).map(piece).collect(), vec![0.0; 10]);
    Problem::new("MAXQUAD", &[0.0; 10], &data::MAXQUAD_BEST, -0.8414083, function)
}

/// `‖Hx‖∞` for Hilbert's matrix (Kiwiel 1986).
pub fn mxhilb(size: usize) -> Result<Problem, Error> {
    check_range("the size", size, 1, MOST)?;
    Ok(Problem::new("MXHILB", &vec![1.0; size], &vec![0.0; size], 0.0, formulas::mxhilb))
}

/// `‖Hx‖₁` for Hilbert's matrix (Kiwiel 1986).
pub fn l1hilb(size: usize) -> Result<Problem, Error> {
    check_range("the size", size, 1, MOST)?;
    Ok(Problem::new("L1HILB", &vec![1.0; size], &vec![0.0; size], 0.0, formulas::l1hilb))
}

/// The dual of [`colville`] with an exact penalty (Lemaréchal and Mifflin 1978). It has 15
/// variables and is far from convex.
pub fn shell_dual() -> Problem {
    let mut start = [1e-4; 15];
    start[11] = 60.0;
    Problem::new("Shell Dual", &start, &data::SHELL_BEST, 32.34867897, formulas::shell_dual)
}

/// The largest of `pieces` random convex quadratics. The start is 0, the minimiser lies in
/// `[−1, 1]ⁿ`, and the minimum is exact: a combination of the active gradients is made to vanish.
pub fn max_of_quadratics(size: usize, pieces: usize, seed: u64) -> Result<Problem, Error> {
    check_range("the size", size, 1, MOST)?;
    check_range("the number of pieces", pieces, 1, MOST)?;
    let mut random = Random::new(seed);
    let (minimiser, minimum) = (random.uniforms(size, -1.0, 1.0), random.uniform(-10.0, 10.0));
    let active = 1 + random.index(0..pieces);
    let mut balance = vec![0.0; size];
    let piece = |index: usize| {
        let root = Array2::from_shape_simple_fn((size, size), || random.normal());
        let hessian = root.dot(&root.t()) * random.magnitude(-1.0, 1.0);
        let mut gradient = random.uniforms(size, -3.0, 3.0);
        if index + 1 == active {
            gradient.clone_from(&balance);
        }
        add_scaled(&mut balance, -random.uniform(0.1, 1.0), &gradient);
        let slack = if index < active { 0.0 } else { random.uniform(0.0, 1.0) };
        Piece { hessian, gradient, constant: minimum - slack }
    };
    let function = largest_piece((0..pieces).map(piece).collect(), minimiser.clone());
    Ok(Problem::new("max of quadratics", &vec![0.0; size], &minimiser, minimum, function))
}

/// `½d'Hd + g'd + c`.
struct Piece {
    hessian: Array2<f64>,
    gradient: Vec<f64>,
    constant: f64,
}

/// The largest of the pieces at `d = x − origin`.
fn largest_piece(pieces: Vec<Piece>, origin: Vec<f64>) -> impl Fn(&[f64], &mut [f64]) -> f64 {
    move |x, subgradient| {
        let offset: Array1<f64> = &aview1(x) - &aview1(&origin);
        let value = |piece: &Piece| {
            let linear = dot(&piece.gradient, &offset.to_vec());
            0.5 * offset.dot(&piece.hessian.dot(&offset)) + linear + piece.constant
        };
        let (index, value) = formulas::largest(pieces.iter().map(value));
        subgradient.copy_from_slice(&pieces[index].gradient);
        add_scaled(subgradient, 1.0, &pieces[index].hessian.dot(&offset).to_vec());
        value
    }
}
