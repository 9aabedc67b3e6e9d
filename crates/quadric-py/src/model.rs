//! A model, piece by piece.

use std::path::PathBuf;

use ndarray::aview1;
use pyo3::prelude::*;
use quadric::io::{Source, Warning};
use quadric::{Model, ModelBuilder, Quadratic, Sense};

use crate::matrix::{Matrix, Packed, Vector};
use crate::reply::bad_input;
use crate::run::Run;

#[pyclass]
pub struct Builder {
    builder: ModelBuilder,
    #[pyo3(get)]
    names: Vec<String>,
    #[pyo3(get)]
    rows: usize,
}

impl Builder {
    pub fn build(&self) -> PyResult<Model> {
        self.builder.clone().build().map_err(bad_input)
    }
}

impl From<Model> for Builder {
    fn from(model: Model) -> Self {
        Self { names: model.names().to_vec(), rows: model.rows().len(), builder: model.into() }
    }
}

#[pymethods]
impl Builder {
    #[new]
    fn new(
        variables: Vec<(String, f64, f64)>,
        hessian: Option<Packed>,
        gradient: Vector,
        constant: f64,
        maximize: bool,
    ) -> PyResult<Self> {
        let mut model = Model::builder();
        for (name, lower, upper) in variables {
            model.variable(name, lower..=upper);
        }
        let sense = if maximize { Sense::Maximise } else { Sense::Minimise };
        model.objective(sense, quadratic(hessian, &gradient)? + constant);
        model.build().map(Self::from).map_err(bad_input)
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<(Self, Vec<String>)> {
        let (model, warnings) = py.detach(|| Source::open(path)?.model()).map_err(bad_input)?;
        Ok((model.into(), texts(&warnings)))
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        let model = self.build()?;
        py.detach(|| quadric::io::write(path, &model))
            .map(|warnings| texts(&warnings))
            .map_err(bad_input)
    }

    fn add_quadratic(
        &mut self,
        hessian: Packed,
        gradient: Vector,
        range: (String, f64, f64),
    ) -> PyResult<()> {
        let (name, lower, upper) = range;
        self.builder.row(name, quadratic(Some(hessian), &gradient)?, lower..=upper);
        self.rows += 1;
        Ok(())
    }

    fn add_linear(&mut self, matrix: Packed, ranges: Vec<(String, f64, f64)>) -> PyResult<()> {
        let Matrix::Sparse(matrix) = Matrix::new(matrix, &Run::default())? else {
            return Err(bad_input("linear rows must be packed as a sparse matrix"));
        };
        for (row, (name, lower, upper)) in matrix.outer_iterator().zip(ranges) {
            let mut function = Quadratic::default();
            row.iter().for_each(|(i, &coefficient)| function.add_linear(i, coefficient));
            self.builder.row(name, function, lower..=upper);
            self.rows += 1;
        }
        Ok(())
    }
}

fn texts(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(Warning::to_string).collect()
}

fn quadratic(hessian: Option<Packed>, gradient: &Vector) -> PyResult<Quadratic> {
    let gradient = aview1(gradient.as_slice()?);
    match hessian.map(|hessian| Matrix::new(hessian, &Run::default())).transpose()? {
        None => Ok(Quadratic::from_gradient(&gradient)),
        Some(Matrix::Dense(hessian)) => {
            Quadratic::from_dense(&hessian, &gradient).map_err(bad_input)
        }
        Some(Matrix::Sparse(hessian)) => {
            Quadratic::from_sparse(hessian.view(), &gradient).map_err(bad_input)
        }
        Some(Matrix::Products { .. }) => {
            Err(bad_input("a model needs the entries of its Hessians"))
        }
    }
}
