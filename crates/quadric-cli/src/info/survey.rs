//! The size of a model, and the convexity of its parts.

use quadric::{Interval, Model, Quadratic, Sense};

use super::curvature::Curvature;

pub struct Survey<'a> {
    pub sense: Sense,
    pub variables: usize,
    /// How many variables have each kind of bounds.
    pub bounds: [(&'static str, usize); 4],
    pub objective: Part,
    pub rows: Vec<(&'a str, Part)>,
}

/// The objective or a row.
pub struct Part {
    pub curvature: Curvature,
    pub linear_terms: usize,
    pub quadratic_terms: usize,
    /// Whether the function is held from below, or maximised.
    needs_concavity: bool,
    /// Whether it is held from above, or minimised.
    needs_convexity: bool,
}

impl Part {
    fn new(function: &Quadratic, needs_concavity: bool, needs_convexity: bool) -> Self {
        Self {
            curvature: Curvature::of(function),
            linear_terms: function.linear().len(),
            quadratic_terms: function.products().len(),
            needs_concavity,
            needs_convexity,
        }
    }

    /// Whether it could be part of a convex problem, if that is known.
    pub fn is_convex(&self) -> Option<bool> {
        match (self.needs_concavity, self.needs_convexity, self.curvature) {
            (false, false, _) | (.., Curvature::Linear) => Some(true),
            (true, true, _) | (.., Curvature::Indefinite) => Some(false),
            (.., Curvature::Undecided) => None,
            (.., curvature) => Some(self.needs_convexity == (curvature == Curvature::Convex)),
        }
    }
}

impl<'a> Survey<'a> {
    pub fn new(model: &'a Model) -> Self {
        let kind = |&Interval { lower, upper }| match (lower.is_finite(), upper.is_finite()) {
            (false, false) => "free",
            _ if lower == upper => "fixed",
            (true, true) => "boxed",
            _ => "one_sided",
        };
        let rows = model.rows().iter().map(|row| {
            let Interval { lower, upper } = row.range();
            (row.name(), Part::new(row.function(), lower.is_finite(), upper.is_finite()))
        });
        let is_maximised = model.sense() == Sense::Maximise;
        Self {
            sense: model.sense(),
            variables: model.names().len(),
            bounds: tally(["free", "one_sided", "boxed", "fixed"], model.bounds().iter().map(kind)),
            objective: Part::new(model.objective(), is_maximised, !is_maximised),
            rows: rows.collect(),
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.rows.iter().map(|row| &row.1).chain([&self.objective])
    }

    pub fn quadratic_rows(&self) -> impl Iterator<Item = &(&'a str, Part)> {
        self.rows.iter().filter(|row| row.1.curvature != Curvature::Linear)
    }

    pub fn row_kinds(&self) -> [(&'static str, usize); 4] {
        let kinds = self.rows.iter().map(|(_, row)| match row.curvature {
            Curvature::Linear => "linear",
            _ => verdict(row.is_convex()),
        });
        tally(["linear", "convex", "nonconvex", "undecided"], kinds)
    }

    pub fn is_convex(&self) -> Option<bool> {
        match self.parts().any(|part| part.is_convex() == Some(false)) {
            true => Some(false),
            false => self.parts().all(|part| part.is_convex().is_some()).then_some(true),
        }
    }
}

pub fn verdict(is_convex: Option<bool>) -> &'static str {
    is_convex.map_or("undecided", |is_convex| if is_convex { "convex" } else { "nonconvex" })
}

fn tally(
    kinds: [&'static str; 4],
    items: impl Iterator<Item = &'static str> + Clone,
) -> [(&'static str, usize); 4] {
    kinds.map(|kind| (kind, items.clone().filter(|&item| item == kind).count()))
}
