//! The methods for smooth functions, through their public interface.

mod barrier;
mod derivatives;
mod hock_schittkowski;
mod newton;
mod polynomial;
mod trouble;

use quadric_local::smooth::{Method, Smooth, with_hessian};
use quadric_testgen::smooth::Problem;

fn sparse(problem: &Problem) -> impl Smooth {
    with_hessian(|x: &[f64], slope: &mut [f64]| problem.evaluate(x, slope), |x| problem.hessian(x))
}

fn methods() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|&method| method != Method::Martinez)
}

fn lowest_eigenvalue(matrix: &ndarray::Array2<f64>) -> f64 {
    quadric_factor::SymmetricEigen::new(matrix.nrows()).values(matrix).unwrap()[0]
}
