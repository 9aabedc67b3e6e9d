//! The trust-region subproblem.

use numpy::PyArray1;
use pyo3::prelude::*;
use quadric::trs::{Method, Options, Region, Subproblem};

use crate::matrix::{Matrix, Packed, Vector};
use crate::reply::{Fields, bad_input, fields};
use crate::run::Run;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    sphere: bool,
    method: String,
    tol: f64,
    time_limit: Option<f64>,
    seed: u64,
}

#[pyfunction]
pub fn trs<'py>(
    py: Python<'py>,
    hessian: Packed,
    gradient: Vector,
    radius: f64,
    norm: Option<Packed>,
    settings: Settings,
) -> Fields<'py> {
    let (run, gradient) = (Run::default(), gradient.as_slice()?.to_vec());
    let (hessian, norm) =
        (Matrix::new(hessian, &run)?, norm.map(|norm| Matrix::new(norm, &run)).transpose()?);
    let method = Method::ALL.iter().find(|method| method.to_string() == settings.method);
    let options = Options::default()
        .with_method(
            *method
                .ok_or_else(|| bad_input(format!("there is no method '{}'", settings.method)))?,
        )
        .with_region(if settings.sphere { Region::Sphere } else { Region::Ball })
        .with_tolerance(settings.tol)
        .with_seed(settings.seed)
        .with_limits(run.limits(settings.time_limit, None)?);

    let solution = run.finish(py, norm.iter().chain([&hessian]).any(Matrix::calls_back), || {
        let mut subproblem = match &norm {
            Some(norm) => Subproblem::with_norm(hessian.for_trs(), &gradient, norm.for_trs()),
            None => Subproblem::new(hessian.for_trs(), &gradient),
        }?;
        subproblem.solve(radius, &options)
    })?;
    fields!(py;
        status: solution.status.to_string(),
        x: PyArray1::from_slice(py, &solution.x),
        objective: solution.objective,
        bound: solution.bound,
        multiplier: solution.multiplier,
        residual: solution.residual,
        case: solution.case.to_string(),
        products: solution.work.products,
        factorisations: solution.work.factorisations,
    )
}
