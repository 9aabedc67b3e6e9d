//! Writes the LP forms that other solvers read too.

use quadric_model::{Interval, Model, Quadratic, Sense};

use super::cursor::is_reserved;
use super::token::{Token, tokenise};
use crate::Error;

/// Some readers limit the length of a line; a term that would pass this starts a new one.
const LINE_WIDTH: usize = 100;

/// The model as LP text, with every number exact and the variables in their order.
///
/// Few other readers take a row with two limits or a constant, so a ranged row `r` becomes `r_lo`
/// and `r_hi`, and a row's constant moves to the right. A name that LP cannot hold is an error.
pub fn format_lp(model: &Model) -> Result<String, Error> {
    model.names().iter().try_for_each(|name| check_name("variable", name))?;
    model.rows().iter().try_for_each(|row| check_name("row", row.name()))?;
    let mut writer = Writer { names: model.names(), text: String::new(), line_start: 0 };
    writer.objective(model);
    writer.line("Subject To");
    for row in model.rows() {
        let Interval { lower, upper } = row.range();
        let mut side = |suffix: &str, relation: &str, limit: f64| {
            writer.row(&format!("{}{suffix}", row.name()), row.function(), relation, limit);
        };
        match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => side("", "=", upper),
            (true, true) => {
                side("_lo", ">=", lower);
                side("_hi", "<=", upper);
            }
            (true, false) => side("", ">=", lower),
            (false, _) => side("", "<=", upper),
        }
    }
    writer.line("Bounds");
    for (name, bounds) in model.names().iter().zip(model.bounds()) {
        writer.line(&format!(" {} <= {name} <= {}", number(bounds.lower), number(bounds.upper)));
    }
    writer.line("End\n");
    Ok(writer.text)
}

fn check_name(kind: &str, name: &str) -> Result<(), Error> {
    match tokenise(name).as_deref() {
        Ok([(Token::Name(read), _)]) if *read == name && !is_reserved(name) => Ok(()),
        _ => {
            Err(Error::new(format!("the {kind} name {name:?} cannot be written in the LP format")))
        }
    }
}

/// The shortest text that reads back as `value`.
fn number(value: f64) -> String {
    let text = format!("{value:?}");
    text.strip_suffix(".0").map_or_else(|| text.clone(), str::to_owned)
}

struct Writer<'a> {
    names: &'a [String],
    text: String,
    line_start: usize,
}

impl Writer<'_> {
    fn objective(&mut self, model: &Model) {
        self.text += if model.sense() == Sense::Maximise { "Maximize" } else { "Minimize" };
        self.line(" obj:");
        // Naming every variable here keeps their order.
        let (objective, names) = (model.objective(), self.names);
        let gradient = objective.gradient(&vec![0.0; names.len()]);
        names.iter().zip(gradient).for_each(|(name, coefficient)| self.term(coefficient, name));
        self.products(objective, 2.0, "] / 2");
        if objective.constant() != 0.0 {
            self.term(objective.constant(), "");
        }
    }

    fn row(&mut self, name: &str, function: &Quadratic, relation: &str, limit: f64) {
        self.line(&format!(" {name}:"));
        let names = self.names;
        function.linear().for_each(|(i, coefficient)| self.term(coefficient, &names[i]));
        if function.variables().next().is_none() {
            self.term(0.0, names.first().map_or("", String::as_str));
        }
        self.products(function, 1.0, "]");
        self.word(&format!("{relation} {}", number(limit - function.constant())));
    }

    fn products(&mut self, function: &Quadratic, factor: f64, closing: &str) {
        if function.is_affine() {
            return;
        }
        self.word("+ [");
        for (i, j, coefficient) in function.products() {
            let (left, right) = (&self.names[i], &self.names[j]);
            let monomial = if i == j { format!("{left} ^2") } else { format!("{left} * {right}") };
            self.term(factor * coefficient, &monomial);
        }
        self.word(closing);
    }

    fn term(&mut self, coefficient: f64, monomial: &str) {
        let sign = if coefficient < 0.0 { '-' } else { '+' };
        self.word(format!("{sign} {} {monomial}", number(coefficient.abs())).trim_end());
    }

    fn word(&mut self, word: &str) {
        if self.text.len() - self.line_start + word.len() >= LINE_WIDTH {
            self.line("  ");
        }
        self.text.push(' ');
        self.text += word;
    }

    fn line(&mut self, start: &str) {
        self.text.push('\n');
        self.line_start = self.text.len();
        self.text += start;
    }
}
