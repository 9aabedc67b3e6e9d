//! Reads the sections of an MPS file in turn.

use foldhash::HashMap;

use super::bounds::{self, Column};
use super::draft::{Draft, Term};
use super::fields::{Fields, Layout};
use super::products::Entry;
use super::rows::{Kind, Row, Stated};
use super::section::{Section, heading, is_comment};
use crate::assembly::{Arrow, Condition};
use crate::line::{Line, lines};
use crate::text::{is_one_of, look_up, quote, sense};
use crate::{Error, number};

/// PuLP records the sense in this comment, which no solver heeds.
const MAXIMISING_COMMENT: &str = "*SENSE:Maximize";

const ARROWS: &[(&[&str], Arrow)] =
    &[(&["IF"], Arrow::Forward), (&["FI"], Arrow::Backward), (&["IFF"], Arrow::Both)];

/// What `text` states; or the line at which reading stopped, and why.
pub fn parse(text: &str, layout: Layout) -> Result<Draft<'_>, (usize, Error)> {
    let (mut parser, mut section, mut last) = (Parser::default(), Section::Preamble, 1);
    for line in lines(text) {
        last = line.number;
        section = parser.line(section, line, layout).map_err(|error| (last, error))?;
    }
    match section {
        Section::End => Ok(parser.draft),
        _ => Err((last, Error::at(last, "the file ends early: expected `ENDATA`"))),
    }
}

#[derive(Default)]
struct Parser<'a> {
    draft: Draft<'a>,
    /// The column of the line before, which is most often the column of this one.
    current: Option<usize>,
    is_integer: bool,
    /// The first set that is named in each of RHS, RANGES and BOUNDS.
    sets: HashMap<&'static str, &'a str>,
    /// The row of the open quadratic section, and its entries so far.
    target: usize,
    entries: Vec<Entry>,
}

impl<'a> Parser<'a> {
    /// Reads one line of `section`, and returns the section of the next.
    fn line(&mut self, section: Section, line: Line<'a>, layout: Layout) -> Result<Section, Error> {
        if is_comment(line, section) {
            if line.content().eq_ignore_ascii_case(MAXIMISING_COMMENT) {
                self.draft.maximising_comment = Some(line.number);
            }
        } else if section == Section::End {
            return Err(line.expected("nothing after `ENDATA`"));
        } else if let Some((next, argument)) = heading(line, section) {
            self.close(section, line)?;
            return self.open(next, line, argument);
        } else {
            self.data(section, line, layout)?;
        }
        Ok(section)
    }

    fn open(
        &mut self,
        section: Section,
        line: Line<'a>,
        argument: &'a str,
    ) -> Result<Section, Error> {
        match (section, argument) {
            (Section::Products(_), _) => self.aim(line, argument)?,
            (_, "") => {}
            (Section::Unsupported(things), _) => return Err(unsupported(line, things, argument)),
            _ => self.setting(section, line, argument)?,
        }
        Ok(section)
    }

    fn close(&mut self, section: Section, next: Line) -> Result<(), Error> {
        match section {
            Section::Sense if self.draft.sense.is_none() => {
                return Err(next.expected("`MIN` or `MAX`"));
            }
            Section::Products(convention) => {
                let Draft { rows, columns, warnings, .. } = &mut self.draft;
                let function = &mut rows[self.target].function;
                convention.add(&mut self.entries, function, columns, warnings);
                self.entries.clear();
            }
            _ => {}
        }
        self.current = None;
        Ok(())
    }

    fn data(&mut self, section: Section, line: Line<'a>, layout: Layout) -> Result<(), Error> {
        let read = match section {
            Section::Preamble | Section::End => {
                return Err(line.expected("a section such as `ROWS`"));
            }
            Section::Sense | Section::ObjectiveName => {
                return self.setting(section, line, line.content());
            }
            Section::Unsupported(things) => return Err(unsupported(line, things, line.content())),
            Section::Rows => Self::row,
            Section::Columns => Self::coefficients,
            Section::RightSides => Self::right_sides,
            Section::Ranges => Self::ranges,
            Section::Bounds => Self::bound,
            Section::Products(_) => Self::products,
            Section::Sets => Self::set,
            Section::Indicators => Self::indicator,
        };
        let mut fields = Fields::new(line, layout)?;
        let first = if section == Section::Rows { 2 } else { 3 };
        fields.drop_comment(first, |name| {
            self.draft.row_indices.contains(name) || self.draft.column_indices.contains(name)
        });
        match fields[..] {
            [word] if word.len() == line.text.len() => {
                Err(line.error(format!("unknown section {}", quote(word))))
            }
            _ => read(self, line, &fields),
        }
    }

    fn setting(&mut self, section: Section, line: Line<'a>, word: &'a str) -> Result<(), Error> {
        let was_set = if section == Section::Sense {
            let sense = sense(word).ok_or_else(|| line.expected("`MIN` or `MAX`"))?;
            self.draft.sense.replace(sense).is_some_and(|old| old != sense)
        } else if !self.draft.columns.is_empty() {
            return Err(line.error("OBJNAME must come before COLUMNS"));
        } else {
            self.draft.objective_name.replace((word, line)).is_some()
        };
        if was_set { Err(line.error("a second objective; a model has only one")) } else { Ok(()) }
    }

    fn row(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        let (kind, name) = match (fields.first().and_then(|code| Kind::from_code(code)), fields) {
            (Some(kind), &[_, name]) => (kind, name),
            (Some(Kind::Free), [_, _, _, _, _, _]) => {
                return Err(line.error("multiple objectives are not supported"));
            }
            _ => return Err(line.expected("`N`, `L`, `G` or `E`, and the name of a row")),
        };
        self.draft.add_row(line, kind, name)
    }

    fn coefficients(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        if let [.., marker, kind] = fields
            && is_marker(marker)
            && !self.draft.row_indices.contains(marker)
        {
            let kind = kind.trim_matches('\'');
            self.is_integer = kind.eq_ignore_ascii_case("INTORG");
            return match is_one_of(kind, &["INTORG", "INTEND"]) {
                true => Ok(()),
                false => Err(unsupported(line, "markers of ordered sets and the like", kind)),
            };
        }
        let (name, pairs) = split(line, fields, "a column, and one or two rows with values")?;
        let previous = self.current;
        let column = self.leading_column(line, name)?;
        self.draft.columns[column].is_integer |= self.is_integer;
        let was_listed = std::mem::replace(&mut self.draft.columns[column].is_in_columns, true);
        if was_listed && previous != Some(column) {
            self.draft.warnings.add("scattered", line.number, || {
                format!("the column {} is listed again; all its entries are added", quote(name))
            });
        }
        for &[row, word] in pairs {
            let (row, value) = (self.draft.row_index(line, row)?, line.value(word)?);
            if value != 0.0 {
                self.draft.terms.push(Term::new(row, column, value, line));
            }
        }
        Ok(())
    }

    fn right_sides(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        self.row_values("RHS", line, fields, |row| Some(&mut row.side))
    }

    fn ranges(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        self.row_values("RANGES", line, fields, |row| {
            (row.kind != Kind::Free).then_some(&mut row.range)
        })
    }

    fn row_values(
        &mut self,
        section: &'static str,
        line: Line<'a>,
        fields: &[&'a str],
        place: for<'r> fn(&'r mut Row<'a>) -> Option<&'r mut Option<Stated>>,
    ) -> Result<(), Error> {
        let (set, pairs) = match fields.as_chunks() {
            (pairs @ ([_] | [_, _]), []) => ("", pairs),
            _ => split(line, fields, "the name of a set, and one or two rows with values")?,
        };
        let is_used = self.uses_set(section, line, set);
        for &[name, word] in pairs {
            let (row, value) = (self.draft.row_index(line, name)?, line.limit(word)?);
            let no_place = || line.error(format!("the N row {} cannot have a range", quote(name)));
            let place = place(&mut self.draft.rows[row]).ok_or_else(no_place)?;
            let old =
                if is_used { place.replace(Stated { value, line: line.number }) } else { None };
            if let Some(old) = old.filter(|old| old.value != value) {
                self.draft.warnings.add("value again", line.number, || {
                    let (name, old) = (quote(name), old.line);
                    format!("this value for {name} replaces that of line {old}, which Gurobi keeps")
                });
            }
        }
        Ok(())
    }

    fn bound(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        let malformed = || line.expected("a bound such as `UP set column value`");
        let kind = fields.first().and_then(|code| bounds::Kind::from_code(code));
        let kind = kind.ok_or_else(malformed)?;
        // The set may be left out, and so may a value that means nothing.
        let has_no_set = |second: &str, third: &str| {
            let is_column = |name| self.draft.column_indices.contains(name);
            kind.needs_value()
                || (is_column(second) && !is_column(third) && number::parse(third).is_ok())
        };
        let (set, name, word) = match fields[1..] {
            [set, name, word] => (set, name, Some(word)),
            [name, word] if !name.is_empty() && has_no_set(name, word) => ("", name, Some(word)),
            [set, name] if !kind.needs_value() => (set, name, None),
            [name] if !kind.needs_value() => ("", name, None),
            _ => return Err(malformed()),
        };
        if !self.uses_set("BOUNDS", line, set) {
            // What would be refused in the first set is refused in any.
            let mut spare = Column::new(name, line.number);
            return spare.bound(line, kind, word, &mut self.draft.warnings);
        }
        let column = self.draft.column_index(line, name)?;
        self.draft.columns[column].bound(line, kind, word, &mut self.draft.warnings)
    }

    fn set(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        self.draft.sets.read(line, fields, &self.draft.column_indices)
    }

    fn indicator(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        let arrow = fields.first().and_then(|code| look_up(code, ARROWS));
        let (Some(arrow), &[_, name, column, word]) = (arrow, fields) else {
            return Err(line.expected("an indicator such as `IF row column 1`"));
        };
        let (row, column) =
            (self.draft.row_index(line, name)?, self.draft.column_index(line, column)?);
        let condition = Condition::new(column, line.value(word)?, arrow, line.number)?;
        let row = &mut self.draft.rows[row];
        match (row.kind, row.condition.replace(condition)) {
            (Kind::Free, _) => {
                Err(line.error(format!("the N row {} cannot have an indicator", quote(name))))
            }
            (_, Some(_)) => {
                Err(line.error(format!("the row {} has an indicator already", quote(name))))
            }
            _ => Ok(()),
        }
    }

    /// The format lets a file hold several sets of values, of which the first is the model's.
    fn uses_set(&mut self, section: &'static str, line: Line, set: &'a str) -> bool {
        let first = if set.is_empty() { set } else { *self.sets.entry(section).or_insert(set) };
        let is_used = first.eq_ignore_ascii_case(set);
        if !is_used {
            self.draft.warnings.add(section, line.number, || {
                let (set, first) = (quote(set), quote(first));
                format!("this line of the {section} set {set} is left out: only {first} is read")
            });
        }
        is_used
    }

    /// Chooses the row for the quadratic section that opens on `line`.
    fn aim(&mut self, line: Line, name: &str) -> Result<(), Error> {
        self.target = match name {
            "" if line.content().eq_ignore_ascii_case("QCMATRIX") => {
                return Err(line.expected("the name of a row after the heading"));
            }
            "" => self
                .draft
                .objective()?
                .ok_or_else(|| line.error("ROWS has no objective, of type N"))?,
            name => self.draft.row_index(line, name)?,
        };
        let row = &self.draft.rows[self.target];
        if !row.function.is_affine() {
            self.draft.warnings.add("section again", line.number, || {
                format!("a second quadratic section for {}; the two are added", quote(row.name))
            });
        }
        Ok(())
    }

    fn products(&mut self, line: Line<'a>, fields: &[&'a str]) -> Result<(), Error> {
        let (name, pairs) = split(line, fields, "two columns and a value")?;
        let first = self.leading_column(line, name)?;
        for &[name, word] in pairs {
            let columns = [first, self.draft.column_index(line, name)?];
            columns.iter().for_each(|&column| self.draft.columns[column].is_in_products = true);
            self.entries.push(Entry { columns, value: line.value(word)?, line: line.number });
        }
        Ok(())
    }

    /// The column that opens a line. In the fixed form, a blank repeats the one before.
    fn leading_column(&mut self, line: Line, name: &'a str) -> Result<usize, Error> {
        match self.current {
            Some(column) if name.is_empty() || name == self.draft.columns[column].name => {
                Ok(column)
            }
            _ => self.draft.column_index(line, name).inspect(|&column| self.current = Some(column)),
        }
    }
}

fn unsupported(line: Line, things: &str, example: &str) -> Error {
    line.error(format!("{things}, such as {}, are not supported", quote(example)))
}

pub fn is_marker(word: &str) -> bool {
    is_one_of(word, &["'MARKER'", "MARKER"])
}

/// A name, and the one or two pairs of a name and a value after it.
fn split<'f, 'a>(
    line: Line,
    fields: &'f [&'a str],
    expected: &str,
) -> Result<(&'a str, &'f [[&'a str; 2]]), Error> {
    match fields {
        [name, pairs @ ..] if matches!(pairs.len(), 2 | 4) => Ok((name, pairs.as_chunks().0)),
        _ => Err(line.expected(expected)),
    }
}
