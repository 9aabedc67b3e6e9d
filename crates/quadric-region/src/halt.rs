//! The ways in which a method can end before its work is done.

use std::fmt::Display;

use quadric_core::{Fault, Stop};
use quadric_model::{Constraint, Model};

/// Why a method went no further. [`Findings::conclude`](crate::Findings::conclude) reports it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Halt {
    /// These constraints conflict.
    Empty(Vec<Constraint>),
    /// The budget ran out.
    Stopped(Stop),
    /// The model is out of scope, for this reason.
    Refused(String),
    /// A computation broke down, with this message.
    Failed(String),
}

impl Halt {
    /// The constraints of `model` conflict, and it is not known which.
    pub fn infeasible(model: &Model) -> Self {
        Self::Empty(constraints(model))
    }

    /// A computation broke down with `error`.
    pub fn failed(error: impl Display) -> Self {
        Self::Failed(error.to_string())
    }

    pub(crate) fn refusal(reason: impl Display) -> Self {
        Self::Refused(reason.to_string())
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

macro_rules! failures {
    ($($error:ty),*) => {$(
        impl From<$error> for Halt {
            fn from(error: $error) -> Self {
                Self::failed(error)
            }
        }
    )*};
}

failures!(Fault, quadric_convex::Error, quadric_ellipsoid::Error, quadric_factor::Error);

/// Every row and every finite bound.
pub(crate) fn constraints(model: &Model) -> Vec<Constraint> {
    let sides = model.bounds().iter().enumerate().flat_map(|(i, bounds)| {
        [(Constraint::Lower(i), bounds.lower), (Constraint::Upper(i), bounds.upper)]
    });
    let finite = sides.filter(|(_, level)| level.is_finite()).map(|(side, _)| side);
    (0..model.rows().len()).map(Constraint::Row).chain(finite).collect()
}
