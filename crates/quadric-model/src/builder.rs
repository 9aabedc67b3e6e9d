use std::collections::HashSet;

use crate::{
    Indicator, Interval, Kind, Model, ModelError, OrderedSet, Quadratic, Row, Sense, SetType,
    Variable,
};

/// Collects the parts of a [`Model`]; [`build`](Self::build) checks them all at once.
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    sense: Sense,
    objective: Quadratic,
    names: Vec<String>,
    bounds: Vec<Interval>,
    rows: Vec<Row>,
    kinds: Vec<Kind>,
    ordered_sets: Vec<OrderedSet>,
    indicators: Vec<Indicator>,
}

impl Model {
    /// Starts an empty model.
    pub fn builder() -> ModelBuilder {
        ModelBuilder::default()
    }
}

impl ModelBuilder {
    /// Adds a continuous variable.
    pub fn variable(&mut self, name: impl Into<String>, bounds: impl Into<Interval>) -> Variable {
        self.variable_of(Kind::Continuous, name, bounds)
    }

    /// Adds a variable that takes whole values.
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl Into<Interval>) -> Variable {
        self.variable_of(Kind::Integer, name, bounds)
    }

    /// Adds a variable that is 0 or 1.
    pub fn binary(&mut self, name: impl Into<String>) -> Variable {
        self.integer(name, 0.0..=1.0)
    }

    /// Adds a variable of any kind.
    pub fn variable_of(
        &mut self,
        kind: Kind,
        name: impl Into<String>,
        bounds: impl Into<Interval>,
    ) -> Variable {
        self.kinds.push(kind);
        self.names.push(name.into());
        self.bounds.push(bounds.into());
        Variable(self.names.len() - 1)
    }

    /// The variable of this index, if there is one. It serves a model that was reopened.
    pub fn variable_at(&self, index: usize) -> Option<Variable> {
        (index < self.names.len()).then_some(Variable(index))
    }

    /// Adds `count` continuous variables with the same bounds, named `prefix` and 1, 2, and so on.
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

    /// Requires `function` to lie in `range` while the binary `variable` is 1, or while it is 0 if
    /// `value` is false.
    pub fn indicator(
        &mut self,
        name: impl Into<String>,
        (variable, value): (Variable, bool),
        function: impl Into<Quadratic>,
        range: impl Into<Interval>,
    ) -> &mut Self {
        let row = Row { name: name.into(), function: function.into(), range: range.into() };
        self.indicators.push(Indicator { variable: variable.index(), value, row });
        self
    }

    /// Requires all but one of the `members` to be zero, or all but two neighbours. Each comes with
    /// a weight, and the weights give the order.
    pub fn ordered_set(
        &mut self,
        name: impl Into<String>,
        set_type: SetType,
        members: impl IntoIterator<Item = (Variable, f64)>,
    ) -> &mut Self {
        let members = members.into_iter().map(|(variable, weight)| (variable.index(), weight));
        self.ordered_sets.push(OrderedSet {
            name: name.into(),
            set_type,
            members: members.collect(),
        });
        self
    }

    /// Checks the data and makes the model.
    ///
    /// A lower limit above an upper one is no error here: it makes the model infeasible.
    pub fn build(self) -> Result<Model, ModelError> {
        let Self {
            sense,
            mut objective,
            names,
            bounds,
            mut rows,
            kinds,
            mut ordered_sets,
            mut indicators,
        } = self;
        let mut seen = HashSet::with_capacity(names.len());
        for (name, &bounds) in names.iter().zip(&bounds) {
            if !seen.insert(name) {
                return Err(ModelError::DuplicateName(name.clone()));
            }
            check_range(bounds, || format!("variable {name}"))?;
        }
        finish(&mut objective, names.len(), || "the objective".into())?;
        for Row { name, function, range } in
            rows.iter_mut().chain(indicators.iter_mut().map(|indicator| &mut indicator.row))
        {
            check_range(*range, || format!("row {name}"))?;
            finish(function, names.len(), || format!("row {name}"))?;
        }
        ordered_sets.iter_mut().try_for_each(|set| put_in_order(set, &names))?;
        for &Indicator { variable, ref row, .. } in &indicators {
            let unknown = || ModelError::UnknownVariable(format!("row {}", row.name), variable);
            let Interval { lower, upper } = *bounds.get(variable).ok_or_else(unknown)?;
            if !(kinds[variable].is_integer() && lower > -1.0 && upper < 2.0) {
                return Err(ModelError::NotBinary(row.name.clone(), names[variable].clone()));
            }
        }
        Ok(Model { sense, objective, names, bounds, rows, kinds, ordered_sets, indicators })
    }
}

impl From<Model> for ModelBuilder {
    /// Reopens a model, to add to it or to change its objective.
    fn from(model: Model) -> Self {
        let Model { sense, objective, names, bounds, rows, kinds, ordered_sets, indicators } =
            model;
        Self { sense, objective, names, bounds, rows, kinds, ordered_sets, indicators }
    }
}

/// Equal weights are harmless in a set of type 1, whose meaning does not depend on its order.
fn put_in_order(set: &mut OrderedSet, names: &[String]) -> Result<(), ModelError> {
    let OrderedSet { name, set_type, members } = set;
    let place = || format!("ordered set {name}");
    let mut seen = HashSet::with_capacity(members.len());
    for &(i, weight) in &*members {
        let variable = names.get(i).ok_or_else(|| ModelError::UnknownVariable(place(), i))?;
        if !weight.is_finite() {
            return Err(ModelError::NotFinite(place()));
        }
        if !seen.insert(i) {
            return Err(ModelError::BadSet(name.clone(), format!("has {variable} twice")));
        }
    }
    members.sort_by(|a, b| a.1.total_cmp(&b.1));
    match members.windows(2).find(|pair| pair[0].1 == pair[1].1 && *set_type != SetType::One) {
        Some(pair) => {
            let (first, second) = (&names[pair[0].0], &names[pair[1].0]);
            let fault = format!("gives {first} and {second} one weight, so their order is unknown");
            Err(ModelError::BadSet(name.clone(), fault))
        }
        None => Ok(()),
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
