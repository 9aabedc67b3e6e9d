use std::collections::HashSet;

use crate::{Interval, Model, ModelError, Quadratic, Row, Sense, Variable};

/// Collects the parts of a [`Model`]; [`build`](Self::build) checks them all at once.
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    sense: Sense,
    objective: Quadratic,
    names: Vec<String>,
    bounds: Vec<Interval>,
    rows: Vec<Row>,
}

impl Model {
    /// Starts an empty model.
    pub fn builder() -> ModelBuilder {
        ModelBuilder::default()
    }
}

impl ModelBuilder {
    /// Adds a variable.
    pub fn variable(&mut self, name: impl Into<String>, bounds: impl Into<Interval>) -> Variable {
        self.names.push(name.into());
        self.bounds.push(bounds.into());
        Variable(self.names.len() - 1)
    }

    /// Adds `count` variables with the same bounds, named `prefix` followed by 1, 2, and so on.
    pub fn variables(
        &mut self,
        prefix: &str,
        count: usize,
        bounds: impl Into<Interval>,
    ) -> Vec<Variable> {
        let bounds = bounds.into();
        (1..=count).map(|number| self.variable(format!("{prefix}{number}"), bounds)).collect()
    }

    /// Sets the objective, to be minimised. Without an objective, any feasible point is optimal.
    pub fn minimise(&mut self, objective: impl Into<Quadratic>) -> &mut Self {
        self.objective(Sense::Minimise, objective)
    }

    /// Sets the objective, to be maximised.
    pub fn maximise(&mut self, objective: impl Into<Quadratic>) -> &mut Self {
        self.objective(Sense::Maximise, objective)
    }

    /// Sets the objective and its sense.
    pub fn objective(&mut self, sense: Sense, objective: impl Into<Quadratic>) -> &mut Self {
        (self.sense, self.objective) = (sense, objective.into());
        self
    }

    /// Requires `function` to lie in `range`.
    pub fn row(
        &mut self,
        name: impl Into<String>,
        function: impl Into<Quadratic>,
        range: impl Into<Interval>,
    ) -> &mut Self {
        self.rows.push(Row { name: name.into(), function: function.into(), range: range.into() });
        self
    }

    /// Checks the data and makes the model.
    ///
    /// A lower limit above an upper one is no error here: it makes the model infeasible.
    pub fn build(self) -> Result<Model, ModelError> {
        let Self { sense, mut objective, names, bounds, mut rows } = self;
        let mut seen = HashSet::with_capacity(names.len());
        for (name, &bounds) in names.iter().zip(&bounds) {
            if !seen.insert(name) {
                return Err(ModelError::DuplicateName(name.clone()));
            }
            check_range(bounds, || format!("variable {name}"))?;
        }
        finish(&mut objective, names.len(), || "the objective".into())?;
        for Row { name, function, range } in &mut rows {
            check_range(*range, || format!("row {name}"))?;
            finish(function, names.len(), || format!("row {name}"))?;
        }
        Ok(Model { sense, objective, names, bounds, rows })
    }
}

impl From<Model> for ModelBuilder {
    /// Reopens a model, to add to it or to change its objective.
    fn from(Model { sense, objective, names, bounds, rows }: Model) -> Self {
        Self { sense, objective, names, bounds, rows }
    }
}

fn check_range(range: Interval, place: impl Fn() -> String) -> Result<(), ModelError> {
    let usable = range.lower < f64::INFINITY && range.upper > f64::NEG_INFINITY;
    if usable { Ok(()) } else { Err(ModelError::BadLimit(place())) }
}

fn finish(
    function: &mut Quadratic,
    variables: usize,
    place: impl Fn() -> String,
) -> Result<(), ModelError> {
    function.merge();
    if let Some(unknown) = function.variables().find(|&index| index >= variables) {
        return Err(ModelError::UnknownVariable(place(), unknown));
    }
    if function.is_finite() { Ok(()) } else { Err(ModelError::NotFinite(place())) }
}
