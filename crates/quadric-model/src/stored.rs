//! The forms in which serde sees a model. What is read goes through the builder's checks.

use serde::{Deserialize, Serialize};

use crate::{Interval, Model, ModelError, Quadratic, Row, Sense};

/// JSON has no infinity, so a missing limit is null.
#[derive(Serialize, Deserialize)]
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
pub(crate) struct Parts {
    sense: Sense,
    objective: Quadratic,
    names: Vec<String>,
    bounds: Vec<Interval>,
    rows: Vec<Row>,
}

impl TryFrom<Parts> for Model {
    type Error = ModelError;

    fn try_from(
        Parts { sense, objective, names, bounds, rows }: Parts,
    ) -> Result<Self, ModelError> {
        if names.len() != bounds.len() {
            let (names, bounds) = (names.len(), bounds.len());
            return Err(ModelError::Shape(format!(
                "there are {names} names for {bounds} variables"
            )));
        }
        crate::ModelBuilder::from(Self { sense, objective, names, bounds, rows }).build()
    }
}
