//! Writes MPS. The free form keeps to the fixed columns as far as its fields fit them.

use std::borrow::Cow;

use quadric_model::{Interval, Kind as VariableKind, Model, Quadratic, Sense};

use super::fields::Layout;
use super::parse::is_marker;
use super::rows::Kind;
use crate::assembly::BINARY;
use crate::number::{Exact, INFINITE, doubled};
use crate::outline::{Capacity, Outline, Set, Side};
use crate::rename::Rules;
use crate::warning::Warnings;
use crate::{Error, Format, Warning};

const NAME_WIDTH: usize = 8;
const NUMBER_WIDTH: usize = 12;
/// Anything larger could be rounded up to infinity.
const LARGEST_SHORT: f64 = 1.7976e308;
/// What every reader takes for no limit.
const NO_LIMIT: f64 = 1e30;

const FREE: Capacity = Capacity {
    format: Format::Mps,
    names: Rules {
        is_name: |name| !name.starts_with(['$', '*']) && !is_marker(name),
        ..Rules::WORDS
    },
    comment: '*',
    infinite: INFINITE,
    has_range: |range| ranged(range).is_some(),
    is_exact: |_| true,
};

const FIXED: Capacity = Capacity {
    format: Format::FixedMps,
    names: Rules {
        max_bytes: NAME_WIDTH,
        character: |character| if character.is_ascii_graphic() { character } else { '_' },
        ..FREE.names
    },
    // Anything larger could be rounded up to the customary infinity.
    infinite: 0.999_999 * INFINITE,
    // If the side or the width were rounded, the other limit might lose all its digits.
    has_range: |range| {
        ranged(range).is_some_and(|(_, side, width)| is_short(side) && is_short(width))
    },
    is_exact: is_short,
    ..FREE
};

/// A type, a right-hand side and a range from which a reader's arithmetic gives `range` exactly.
fn ranged(range: Interval) -> Option<(Kind, f64, f64)> {
    let width = Some(range.upper - range.lower).filter(|&width| width < INFINITE)?;
    let forms = [(Kind::AtLeast, range.lower, width), (Kind::AtMost, range.upper, width)];
    forms.into_iter().find(|&(kind, side, width)| kind.interval(side, Some(width)) == range)
}

fn statement(range: Interval) -> (Kind, f64, Option<f64>) {
    match (range, ranged(range)) {
        (Interval { lower, upper }, _) if lower == upper => (Kind::Equal, upper, None),
        (_, Some((kind, side, width))) => (kind, side, Some(width)),
        (Interval { lower, .. }, _) if lower.is_finite() => (Kind::AtLeast, lower, None),
        // Other readers drop a second N row, and then miss it in QCMATRIX.
        (Interval { upper, .. }, _) => (Kind::AtMost, upper.min(NO_LIMIT), None),
    }
}

pub fn write(model: &Model, layout: Layout) -> Result<(String, Vec<Warning>), Error> {
    let Outline { objective_name, variables, rows: mut sides, sets, legend, warnings } =
        Outline::new(model, if layout == Layout::Fixed { &FIXED } else { &FREE })?;
    let mut writer = Writer {
        layout,
        variables: &variables,
        kinds: model.kinds(),
        text: legend,
        heading: None,
        warnings,
    };
    writer.text += "NAME          model\n";
    if model.sense() == Sense::Maximise {
        // CPLEX overlooks a sense on the line of its heading.
        writer.text += "OBJSENSE\n    MAX\n";
    }

    // Gurobi 14 misreads an indicator row that comes after a quadratic one.
    sides.sort_by_key(|row| row.condition.is_none());
    let objective =
        (&*objective_name, model.objective(), (Kind::Free, -model.objective().constant(), None));
    let rows = sides.iter().map(|row| (&*row.name, row.function, statement(row.range)));
    let rows: Vec<_> = [objective].into_iter().chain(rows).collect();
    writer.text += "ROWS\n";
    rows.iter().for_each(|&(name, _, (kind, ..))| writer.card(kind.code(), &[name], None));
    writer.columns(rows.iter().map(|&(name, function, _)| (name, function)), &objective_name);
    // SCIP needs this heading even with nothing under it.
    writer.text += "RHS\n";
    for &(name, _, (_, side, _)) in rows.iter().filter(|(.., (_, side, _))| *side != 0.0) {
        writer.card("", &["RHS", name], Some(side));
    }
    writer.heading = Some("RANGES".into());
    for &(name, _, (.., width)) in rows.iter().filter(|(.., (.., width))| width.is_some()) {
        writer.card("", &["RNG", name], width);
    }
    writer.heading = Some("BOUNDS".into());
    model.bounds().iter().enumerate().for_each(|(index, &bounds)| writer.bounds(index, bounds));
    writer.sets(&sets);
    writer.triangle(model.objective())?;
    rows[1..].iter().for_each(|&(name, function, _)| writer.form(name, function));
    writer.indicators(&sides);
    writer.text += "ENDATA\n";
    Ok((writer.text, writer.warnings.finish()))
}

struct Writer<'a> {
    layout: Layout,
    variables: &'a [Cow<'a, str>],
    kinds: &'a [VariableKind],
    text: String,
    /// A heading that is written only if a line comes under it.
    heading: Option<String>,
    warnings: Warnings,
}

impl Writer<'_> {
    fn columns<'r>(
        &mut self,
        rows: impl Iterator<Item = (&'r str, &'r Quadratic)>,
        objective: &'r str,
    ) {
        let mut columns = vec![Vec::new(); self.variables.len()];
        for (name, function) in rows {
            function.linear().for_each(|(column, value)| columns[column].push((name, value)));
        }
        self.text += "COLUMNS\n";
        let mut is_marked = false;
        for ((name, &kind), mut entries) in self.variables.iter().zip(self.kinds).zip(columns) {
            // A semi-integer has `SI` instead: HiGHS takes `SC` between markers for semicontinuous.
            self.mark(&mut is_marked, kind == VariableKind::Integer);
            // Only an entry declares a column.
            if entries.is_empty() {
                entries.push((objective, 0.0));
            }
            entries.into_iter().for_each(|(row, value)| self.card("", &[name, row], Some(value)));
        }
        self.mark(&mut is_marked, false);
    }

    fn mark(&mut self, is_marked: &mut bool, is_integer: bool) {
        if std::mem::replace(is_marked, is_integer) != is_integer {
            let code = if is_integer { "'INTORG'" } else { "'INTEND'" };
            self.text.extend(["    MARKER    'MARKER'                 ", code, "\n"]);
        }
    }

    fn bounds(&mut self, index: usize, bounds: Interval) {
        let (name, kind, Interval { lower, upper }) =
            (&*self.variables[index], self.kinds[index], bounds);
        let mut bound = |code, value| self.card(code, &["BND", name], value);
        if kind.is_semicontinuous() {
            if lower.is_finite() {
                bound("LO", Some(lower))
            } else {
                bound("MI", None)
            }
            return bound(if kind.is_integer() { "SI" } else { "SC" }, Some(upper.min(NO_LIMIT)));
        }
        match (lower.is_finite(), upper.is_finite()) {
            _ if kind.is_integer() && bounds == BINARY => return bound("BV", None),
            _ if lower == upper => return bound("FX", Some(lower)),
            (false, false) => bound("FR", None),
            (false, true) => bound("MI", None),
            // Readers disagree on a negative upper bound that stands alone.
            (true, _) if lower != 0.0 || upper < 0.0 => bound("LO", Some(lower)),
            // An integer with no bounds would be binary.
            (true, false) if kind.is_integer() => bound("PL", None),
            (true, _) => {}
        }
        if upper.is_finite() {
            bound("UP", Some(upper));
        }
    }

    fn sets(&mut self, sets: &[Set]) {
        self.heading = Some("SOS".into());
        for Set { name, code, members } in sets {
            self.card(code, &[name], None);
            for &(variable, weight) in members {
                self.card("", &[&self.variables[variable], ""], Some(weight));
            }
        }
    }

    fn indicators(&mut self, rows: &[Side]) {
        self.heading = Some("INDICATORS".into());
        for Side { name, condition, .. } in rows {
            if let Some((variable, value)) = *condition {
                self.card("IF", &[name, &self.variables[variable]], Some(f64::from(value)));
            }
        }
    }

    fn triangle(&mut self, function: &Quadratic) -> Result<(), Error> {
        self.heading = Some("QUADOBJ".into());
        for (i, j, coefficient) in function.products() {
            self.product(i, j, if i == j { doubled(coefficient)? } else { coefficient });
        }
        Ok(())
    }

    fn form(&mut self, row: &str, function: &Quadratic) {
        self.heading = (!function.is_affine()).then(|| format!("QCMATRIX      {row}"));
        let mut entries = Vec::new();
        for (i, j, coefficient) in function.products() {
            match (i == j, 0.5 * coefficient) {
                (true, _) => entries.push((i, i, coefficient)),
                (false, half) => entries.extend([(i, j, half), (j, i, coefficient - half)]),
            }
        }
        entries.sort_by_key(|&(i, j, _)| (i, j));
        entries.into_iter().for_each(|(i, j, value)| self.product(i, j, value));
    }

    fn product(&mut self, i: usize, j: usize, value: f64) {
        self.card("", &[&self.variables[i], &self.variables[j]], Some(value));
    }

    /// One line of data. Names are padded by bytes, which is how other readers count columns.
    fn card(&mut self, code: &str, names: &[&str], value: Option<f64>) {
        self.text.extend(self.heading.take().map(|heading| heading + "\n"));
        self.text.extend([" ", code, &"   "[code.len()..]]);
        for name in names {
            self.text += name;
            self.text.extend(std::iter::repeat_n(' ', 2 + NAME_WIDTH.saturating_sub(name.len())));
        }
        match value {
            Some(value) => self.number(value),
            None => self.text.truncate(self.text.trim_end_matches(' ').len()),
        }
        self.text.push('\n');
    }

    fn number(&mut self, value: f64) {
        if self.layout == Layout::Free {
            self.text += &Exact(value).to_string();
            return;
        }
        let (word, error) = shortened(value);
        if error > 0.0 {
            self.warnings.add("rounded", None, || {
                format!("{} is rounded to {word}, to suit {}", Exact(value), Format::FixedMps)
            });
        }
        self.text += &word;
    }
}

fn is_short(value: f64) -> bool {
    shortened(value).1 == 0.0
}

/// The nearest number that fits a fixed field, and how far off it is.
fn shortened(value: f64) -> (String, f64) {
    let exact = Exact(value).to_string();
    let (value, wanted) = (value.clamp(-LARGEST_SHORT, LARGEST_SHORT), value);
    if exact.len() <= NUMBER_WIDTH {
        return (exact, 0.0);
    }
    let fitting = |spell: &dyn Fn(usize) -> String| {
        let word = (0..NUMBER_WIDTH).rev().map(spell).find(|word| word.len() <= NUMBER_WIDTH)?;
        let error = (word.parse::<f64>().ok()? - wanted).abs();
        Some((word, error))
    };
    let forms = [
        fitting(&|decimals| format!("{value:.decimals$}")),
        fitting(&|decimals| format!("{value:.decimals$e}")),
    ];
    forms.into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((exact, 0.0))
}
