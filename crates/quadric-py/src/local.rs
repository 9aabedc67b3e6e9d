//! Minimisers of a Python function.

use numpy::PyArray1;
use pyo3::prelude::*;
use quadric::bundle::{self as method, Ellipsoid};
use quadric::local::smooth::{Fault, Hessian, Options, Oracle, Smooth};

use crate::matrix::{Matrix, Vector, copy};
use crate::reply::{Fields, bad_input, fields};
use crate::run::Run;

struct Function {
    /// Returns the value and the gradient.
    evaluate: Py<PyAny>,
    hessian: Option<Py<PyAny>>,
    run: Run,
}

/// The exception itself is raised when the run has ended.
fn raised() -> Fault {
    Fault::Failed("it raised an exception".into())
}

impl Oracle for Function {
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Fault> {
        let call = |py: Python| {
            let returned = self.evaluate.bind(py).call1((PyArray1::from_slice(py, x),))?;
            let (value, slopes): (f64, Vector) = returned.extract()?;
            copy(&slopes, gradient).map(|()| value)
        };
        self.run.call(call).ok_or_else(raised)
    }
}

impl Smooth for Function {
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, Fault> {
        let function = self.hessian.as_ref().ok_or_else(raised)?;
        let call = |py: Python| {
            Matrix::new(
                function.bind(py).call1((PyArray1::from_slice(py, x),))?.extract()?,
                &self.run,
            )
        };
        Ok(match self.run.call(call).ok_or_else(raised)? {
            Matrix::Dense(matrix) => matrix.into(),
            Matrix::Sparse(matrix) => matrix.into(),
            products => Hessian::Products(Box::new(products)),
        })
    }
}

#[pyfunction]
pub fn newton<'py>(
    py: Python<'py>,
    evaluate: Py<PyAny>,
    hessian: Py<PyAny>,
    start: Vector,
    tolerance: f64,
    radius: Option<f64>,
    iterations: Option<u64>,
) -> Fields<'py> {
    let (run, start) = (Run::default(), start.as_slice()?.to_vec());
    let function = Function { evaluate, hessian: Some(hessian), run: run.clone() };
    let options = Options::default()
        .with_absolute_tolerance(tolerance)
        .with_limits(run.limits(None, iterations)?);
    let options = radius.into_iter().fold(options, Options::with_radius);
    let solution =
        run.finish(py, true, || quadric::local::newton::minimise(&function, &start, &options))?;
    fields!(py;
        message: solution.status.to_string(),
        x: PyArray1::from_slice(py, &solution.x),
        fun: solution.objective,
        nit: solution.iterations,
        nfev: solution.calls,
        nhev: solution.hessians,
    )
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    radius: f64,
    tol: f64,
    locality: Option<f64>,
    maxfev: Option<u64>,
    time_limit: Option<f64>,
}

#[pyfunction]
pub fn bundle<'py>(
    py: Python<'py>,
    evaluate: Py<PyAny>,
    start: Vector,
    settings: Settings,
) -> Fields<'py> {
    let (run, region) =
        (Run::default(), Ellipsoid::ball(start.as_slice()?, settings.radius).map_err(bad_input)?);
    let function = Function { evaluate, hessian: None, run: run.clone() };
    let options = method::Options::default()
        .with_relative_tolerance(settings.tol)
        .with_absolute_tolerance(settings.tol)
        .with_limits(run.limits(settings.time_limit, settings.maxfev)?);
    let options = settings.locality.into_iter().fold(options, method::Options::with_nonconvex);
    let solution = run.finish(py, true, || method::minimise(&function, &region, &options))?;
    fields!(py;
        message: solution.status.to_string(),
        x: PyArray1::from_slice(py, &solution.x),
        fun: solution.objective,
        bound: solution.bound,
        nit: solution.iterations,
        nfev: solution.calls,
    )
}
