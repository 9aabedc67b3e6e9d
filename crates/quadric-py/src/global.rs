//! The global solvers, and the checker.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use quadric::choice::{self, Files};
use quadric::{Constraint, Evidence, Gap, Limits, Model, Options, Solver};

use crate::model::Builder;
use crate::reply::{Fields, bad_input, fields};
use crate::run::Run;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    method: String,
    gap: f64,
    abs_gap: f64,
    time_limit: Option<f64>,
    node_limit: Option<u64>,
    memory_limit: Option<usize>,
    threads: Option<usize>,
    seed: u64,
    certificate: Option<PathBuf>,
    checkpoint: Option<PathBuf>,
}

impl Settings {
    fn solver(&self) -> PyResult<Box<dyn Solver + Send>> {
        let (certificate, checkpoint) = (self.certificate.clone(), self.checkpoint.clone());
        let files = Files { certificate, checkpoint, checkpoint_interval: None };
        choice::solver(&self.method, files).map_err(bad_input)
    }

    fn options(&self, run: &Run) -> PyResult<Options> {
        let limits = run.limits(self.time_limit, self.node_limit)?;
        let options = Options::default()
            .with_gap(Gap::default().with_relative(self.gap).with_absolute(self.abs_gap))
            .with_limits(self.memory_limit.into_iter().fold(limits, Limits::with_memory))
            .with_seed(self.seed);
        Ok(self.threads.into_iter().fold(options, Options::with_threads))
    }
}

#[pyfunction]
pub fn solve<'py>(py: Python<'py>, model: &Bound<'py, Builder>, settings: Settings) -> Fields<'py> {
    let (model, run) = (model.try_borrow()?.build()?, Run::default());
    let (solver, options, model) = (settings.solver()?, settings.options(&run)?, &model);
    solver.scope().check(model).map_err(bad_input)?;
    let solution = run.finish(py, false, move || solver.solve(model, &options))?;
    let (mut conflict, mut missing, mut ray) = (Vec::new(), Vec::new(), None);
    match &solution.evidence {
        Some(Evidence::Conflict(constraints)) => conflict = describe(model, constraints),
        Some(Evidence::MissingBounds(bounds)) => {
            missing = bounds.iter().filter_map(|&bound| side(model, bound)).collect()
        }
        Some(Evidence::Ray(direction)) => ray = Some(PyArray1::from_slice(py, direction)),
        _ => {}
    }
    fields!(py;
        status: solution.status.to_string(),
        objective: solution.objective,
        bound: solution.bound,
        gap: solution.gap(),
        x: solution.x.as_ref().map(|x| PyArray1::from_slice(py, x)),
        names: model.names(),
        nodes: solution.nodes,
        seconds: solution.elapsed.as_secs_f64(),
        conflict: conflict,
        missing_bounds: missing,
        ray: ray,
        warnings: &solution.warnings,
    )
}

fn describe(model: &Model, constraints: &[Constraint]) -> Vec<String> {
    constraints.iter().filter_map(|&constraint| model.describe(constraint)).collect()
}

fn side(model: &Model, bound: Constraint) -> Option<(&str, &str)> {
    match bound {
        Constraint::Lower(i) => Some((&model.names()[i], "lower")),
        Constraint::Upper(i) => Some((&model.names()[i], "upper")),
        _ => None,
    }
}

#[pyfunction]
pub fn verify<'py>(
    py: Python<'py>,
    model: &Bound<'py, Builder>,
    certificate: PathBuf,
) -> Fields<'py> {
    let (model, run) = (model.try_borrow()?.build()?, Run::default());
    let file = File::open(&certificate)
        .map_err(|cause| bad_input(format!("{}: {cause}", certificate.display())))?;
    let proof = run.finish(py, false, || quadric::verify(&model, Interruptible(file, &run)))?;
    fields!(py;
        objective: proof.objective,
        bound: proof.bound,
        gap: proof.gap(),
        infeasible: proof.is_infeasible,
        violation: proof.violation,
        x: proof.x.as_ref().map(|x| PyArray1::from_slice(py, x)),
        leaves: proof.leaves,
    )
}

/// The checker has no limits of its own, and stops when its input does.
struct Interruptible<'a>(File, &'a Run);

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.has_failed() { Ok(0) } else { self.0.read(buffer) }
    }
}
