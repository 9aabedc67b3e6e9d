use crate::{Model, SolveError};

/// What a solver handles beyond continuous variables and rows. The default is nothing more.
///
/// ```
/// use quadric_model::{Model, Scope};
///
/// let mut model = Model::builder();
/// model.binary("open");
/// let model = model.build()?;
/// assert!(Scope::default().with_integers().check(&model).is_ok());
/// let refusal = Scope::default().check(&model).unwrap_err();
/// assert_eq!(refusal.to_string(), "variable open is integer, which this method does not handle");
/// # Ok::<(), quadric_model::ModelError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    integers: bool,
    semicontinuous: bool,
    ordered_sets: bool,
    indicators: bool,
}

impl Scope {
    /// Adds integer and binary variables.
    #[must_use]
    pub fn with_integers(self) -> Self {
        Self { integers: true, ..self }
    }

    /// Adds semicontinuous variables, and together with integers the semi-integer ones.
    #[must_use]
    pub fn with_semicontinuous(self) -> Self {
        Self { semicontinuous: true, ..self }
    }

    /// Adds ordered sets of both types.
    #[must_use]
    pub fn with_ordered_sets(self) -> Self {
        Self { ordered_sets: true, ..self }
    }

    /// Adds indicator rows. Their variables need [`with_integers`](Self::with_integers) too.
    #[must_use]
    pub fn with_indicators(self) -> Self {
        Self { indicators: true, ..self }
    }

    /// Names the first part of `model` that lies outside.
    pub fn check(self, model: &Model) -> Result<(), SolveError> {
        let variable = model.kinds().iter().zip(model.names()).find(|(kind, _)| {
            (kind.is_integer() && !self.integers)
                || (kind.is_semicontinuous() && !self.semicontinuous)
        });
        let fault = if let Some((kind, name)) = variable {
            format!("variable {name} is {kind}")
        } else if let Some(set) = model.ordered_sets().first().filter(|_| !self.ordered_sets) {
            format!("{} is an ordered set", set.name())
        } else if let Some(indicator) = model.indicators().first().filter(|_| !self.indicators) {
            format!("row {} has an indicator", indicator.row().name())
        } else {
            return Ok(());
        };
        Err(SolveError::Unsupported(format!("{fault}, which this method does not handle")))
    }
}
