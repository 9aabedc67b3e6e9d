//! A model, piece by piece.

use std::path::PathBuf;

use ndarray::aview1;
use pyo3::prelude::*;
use quadric::io::{Source, Warning};
use quadric::{Kind, Model, ModelBuilder, Quadratic, Sense, SetType, Variable};

use crate::matrix::{Matrix, Packed, Vector};
use crate::reply::bad_input;
use crate::run::Run;

/// In the order of SciPy's codes for `integrality`.
const KINDS: [Kind; 4] = [Kind::Continuous, Kind::Integer, Kind::Semicontinuous, Kind::SemiInteger];

/// A name and two limits.
type Range = (String, f64, f64);
/// The index of an indicator's variable, and the value at which its row holds.
type Condition = Option<(usize, bool)>;

#[pyclass]
pub struct Builder {
    builder: ModelBuilder,
    #[pyo3(get)]
    names: Vec<String>,
    #[pyo3(get)]
    integrality: Vec<usize>,
    /// With indicators or without.
    #[pyo3(get)]
    rows: usize,
    #[pyo3(get)]
    sets: usize,
}

impl Builder {
    pub fn build(&self) -> PyResult<Model> {
        self.builder.clone().build().map_err(bad_input)
    }

    fn variable(&self, index: usize) -> PyResult<Variable> {
        self.builder
            .variable_at(index)
            .ok_or_else(|| bad_input(format!("there is no variable {index}")))
    }

    fn add_row(&mut self, function: Quadratic, range: Range, condition: Condition) -> PyResult<()> {
        let (name, lower, upper) = range;
        match condition {
            Some((index, value)) => {
                let variable = self.variable(index)?;
                self.builder.indicator(name, (variable, value), function, lower..=upper)
            }
            None => self.builder.row(name, function, lower..=upper),
        };
        self.rows += 1;
        Ok(())
    }
}

impl From<Model> for Builder {
    fn from(model: Model) -> Self {
        let code = |kind: &Kind| {
            usize::from(kind.is_integer()) + 2 * usize::from(kind.is_semicontinuous())
        };
        Self {
            names: model.names().to_vec(),
            integrality: model.kinds().iter().map(code).collect(),
            rows: model.rows().len() + model.indicators().len(),
            sets: model.ordered_sets().len(),
            builder: model.into(),
        }
    }
}

#[pymethods]
impl Builder {
    #[new]
    fn new(
        variables: Vec<Range>,
        integrality: Vec<usize>,
        hessian: Option<Packed>,
        gradient: Vector,
        constant: f64,
        maximize: bool,
    ) -> PyResult<Self> {
        let mut model = Model::builder();
        for ((name, lower, upper), code) in variables.into_iter().zip(integrality) {
            let kind =
                KINDS.get(code).ok_or_else(|| bad_input("an unknown code of integrality"))?;
            model.variable_of(*kind, name, lower..=upper);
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
        range: Range,
        condition: Condition,
    ) -> PyResult<()> {
        self.add_row(quadratic(Some(hessian), &gradient)?, range, condition)
    }

    fn add_linear(
        &mut self,
        matrix: Packed,
        ranges: Vec<Range>,
        condition: Condition,
    ) -> PyResult<()> {
        let Matrix::Sparse(matrix) = Matrix::new(matrix, &Run::default())? else {
            return Err(bad_input("linear rows must be packed as a sparse matrix"));
        };
        for (row, range) in matrix.outer_iterator().zip(ranges) {
            let mut function = Quadratic::default();
            row.iter().for_each(|(i, &coefficient)| function.add_linear(i, coefficient));
            self.add_row(function, range, condition)?;
        }
        Ok(())
    }

    fn add_ordered_set(
        &mut self,
        name: String,
        is_type_two: bool,
        members: Vec<(usize, f64)>,
    ) -> PyResult<()> {
        let members =
            members.into_iter().map(|(index, weight)| Ok((self.variable(index)?, weight)));
        let members = members.collect::<PyResult<Vec<_>>>()?;
        let set_type = if is_type_two { SetType::Two } else { SetType::One };
        self.builder.ordered_set(name, set_type, members);
        self.sets += 1;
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
