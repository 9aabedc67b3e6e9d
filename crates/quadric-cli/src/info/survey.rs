//! The size of a model, and the convexity of its parts.

use quadric::{Interval, Kind, Model, Quadratic, Row, Sense};

use super::curvature::Curvature;

const SET_TYPES: [&str; 2] = ["type_1", "type_2"];

pub struct Survey<'a> {
    pub sense: Sense,
    pub variables: usize,
    /// How many variables have each kind of bounds.
    pub bounds: [(&'static str, usize); 4],
    pub variable_kinds: [(&'static str, usize); 5],
    pub is_continuous: bool,
    pub objective: Part,
    pub rows: Vec<(&'a str, Part)>,
    pub ordered_sets: [(&'static str, usize); 2],
    pub indicators: Vec<Part>,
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

    fn of_row(row: &Row) -> Self {
        Self::new(row.function(), row.range().lower.is_finite(), row.range().upper.is_finite())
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
        let rows = model.rows().iter().map(|row| (row.name(), Part::of_row(row)));
        let kinds = model.kinds().iter().zip(model.bounds()).map(variable_kind);
        let set_types =
            model.ordered_sets().iter().map(|set| SET_TYPES[set.set_type().width() - 1]);
        let is_maximised = model.sense() == Sense::Maximise;
        Self {
            sense: model.sense(),
            variables: model.names().len(),
            bounds: tally(["free", "one_sided", "boxed", "fixed"], model.bounds().iter().map(kind)),
            objective: Part::new(model.objective(), is_maximised, !is_maximised),
            rows: rows.collect(),
            variable_kinds: tally(
                ["continuous", "binary", "integer", "semicontinuous", "semi_integer"],
                kinds,
            ),
            is_continuous: model.is_continuous(),
            ordered_sets: tally(SET_TYPES, set_types),
            indicators: model.indicators().iter().map(|each| Part::of_row(each.row())).collect(),
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.rows.iter().map(|row| &row.1).chain(&self.indicators).chain([&self.objective])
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

fn variable_kind((kind, bounds): (&Kind, &Interval)) -> &'static str {
    match (kind.is_integer(), kind.is_semicontinuous()) {
        (false, false) => "continuous",
        (true, false) if bounds.lower > -1.0 && bounds.upper < 2.0 => "binary",
        (true, false) => "integer",
        (false, true) => "semicontinuous",
        (true, true) => "semi_integer",
    }
}

fn tally<const N: usize>(
    kinds: [&'static str; N],
    items: impl Iterator<Item = &'static str> + Clone,
) -> [(&'static str, usize); N] {
    kinds.map(|kind| (kind, items.clone().filter(|&item| item == kind).count()))
}
