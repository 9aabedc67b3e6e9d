//! The forms in which serde sees a model. What is read goes through the builder's checks.

use serde::{Deserialize, Serialize};

use crate::{Indicator, Interval, Kind, Model, ModelError, OrderedSet, Quadratic, Row, Sense};

/// JSON has no infinity, so a missing limit is null.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ends {
    lower: Option<f64>,
    upper: Option<f64>,
}

impl From<Interval> for Ends {
    fn from(Interval { lower, upper }: Interval) -> Self {
        Self {
            lower: (lower != f64::NEG_INFINITY).then_some(lower),
            upper: (upper != f64::INFINITY).then_some(upper),
        }
    }
}

impl From<Ends> for Interval {
    fn from(Ends { lower, upper }: Ends) -> Self {
        Self { lower: lower.unwrap_or(f64::NEG_INFINITY), upper: upper.unwrap_or(f64::INFINITY) }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Terms {
    constant: f64,
    linear: Vec<(usize, f64)>,
    products: Vec<(usize, usize, f64)>,
}

impl From<Terms> for Quadratic {
    fn from(Terms { constant, linear, products }: Terms) -> Self {
        let mut function = Self { constant, linear, products: Vec::new() };
        products
            .into_iter()
            .for_each(|(i, j, coefficient)| function.add_product(i, j, coefficient));
        function
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Parts {
    sense: Sense,
    objective: Quadratic,
    names: Vec<String>,
    bounds: Vec<Interval>,
    rows: Vec<Row>,
    #[serde(default)]
    kinds: Option<Vec<Kind>>,
    #[serde(default)]
    ordered_sets: Vec<OrderedSet>,
    #[serde(default)]
    indicators: Vec<Indicator>,
}

impl TryFrom<Parts> for Model {
    type Error = ModelError;

    fn try_from(parts: Parts) -> Result<Self, ModelError> {
        let Parts { sense, objective, names, bounds, rows, kinds, ordered_sets, indicators } =
            parts;
        let kinds = kinds.unwrap_or_else(|| vec![Kind::Continuous; bounds.len()]);
        for (what, count) in [("names", names.len()), ("kinds", kinds.len())] {
            if count != bounds.len() {
                let fault = format!("there are {count} {what} for {} variables", bounds.len());
                return Err(ModelError::Shape(fault));
            }
        }
        let model = Self { sense, objective, names, bounds, rows, kinds, ordered_sets, indicators };
        crate::ModelBuilder::from(model).build()
    }
}
