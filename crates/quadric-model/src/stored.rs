//! The forms in which serde sees a model. What is read goes through the builder's checks.

use std::borrow::Cow;

use serde::{Deserialize, Serialize, Serializer};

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

#[derive(Serialize, Deserialize)]
#[serde(rename = "Model", deny_unknown_fields)]
pub(crate) struct Parts<'a> {
    sense: Heading<'a>,
    objective: Cow<'a, Quadratic>,
    names: Cow<'a, [String]>,
    bounds: Cow<'a, [Interval]>,
    rows: Cow<'a, [Row]>,
}

/// A [`Sense`], with the discrete parts if there are any.
///
/// A positional format cannot tell whether a field is there, but every format tells variants apart.
/// And a reader that knows only continuous models refuses this variant, where it would skip a key.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Sense", rename_all = "snake_case", deny_unknown_fields)]
enum Heading<'a> {
    Minimise,
    Maximise,
    Discrete {
        sense: Sense,
        kinds: Cow<'a, [Kind]>,
        ordered_sets: Cow<'a, [OrderedSet]>,
        indicators: Cow<'a, [Indicator]>,
    },
}

impl Serialize for Model {
    // The signature is spelt as deriving spells it, which is how the kept interface lists it.
    fn serialize<__S>(&self, serializer: __S) -> Result<__S::Ok, __S::Error>
    where
        __S: Serializer,
    {
        let sense = match self.sense {
            sense if !self.is_continuous() => Heading::Discrete {
                sense,
                kinds: self.kinds().into(),
                ordered_sets: self.ordered_sets().into(),
                indicators: self.indicators().into(),
            },
            Sense::Minimise => Heading::Minimise,
            Sense::Maximise => Heading::Maximise,
        };
        let (names, bounds, rows) = (self.names().into(), self.bounds().into(), self.rows().into());
        Parts { sense, objective: Cow::Borrowed(&self.objective), names, bounds, rows }
            .serialize(serializer)
    }
}

impl TryFrom<Parts<'_>> for Model {
    type Error = ModelError;

    fn try_from(parts: Parts) -> Result<Self, ModelError> {
        let size = parts.bounds.len();
        let continuous = |sense| (sense, vec![Kind::Continuous; size], Vec::new(), Vec::new());
        let (sense, kinds, ordered_sets, indicators) = match parts.sense {
            Heading::Minimise => continuous(Sense::Minimise),
            Heading::Maximise => continuous(Sense::Maximise),
            Heading::Discrete { sense, kinds, ordered_sets, indicators } => {
                (sense, kinds.into(), ordered_sets.into(), indicators.into())
            }
        };
        for (what, count) in [("names", parts.names.len()), ("kinds", kinds.len())] {
            if count != size {
                return Err(ModelError::Shape(format!(
                    "there are {count} {what} for {size} variables"
                )));
            }
        }
        let objective = parts.objective.into_owned();
        let (names, bounds, rows) = (parts.names.into(), parts.bounds.into(), parts.rows.into());
        let model = Self { sense, objective, names, bounds, rows, kinds, ordered_sets, indicators };
        crate::ModelBuilder::from(model).build()
    }
}
