//! What the sections of an MPS file have stated, and the model that this comes to.

use quadric_model::{Model, Quadratic, Sense};

use super::bounds::Column;
use super::rows::{Kind, Row};
use super::sets::Sets;
use crate::assembly::Assembly;
use crate::index::Index;
use crate::line::Line;
use crate::text::quote;
use crate::warning::Warnings;
use crate::{Error, Warning};

/// An entry of COLUMNS. The limits on size keep the counts within 32 bits.
pub struct Term {
    row: u32,
    column: u32,
    line: u32,
    value: f64,
}

impl Term {
    pub fn new(row: usize, column: usize, value: f64, line: Line) -> Self {
        Self { row: row as u32, column: column as u32, line: line.number as u32, value }
    }
}

#[derive(Default)]
pub struct Draft<'a> {
    pub sense: Option<Sense>,
    /// The line of a comment which says that the objective is maximised.
    pub maximising_comment: Option<usize>,
    pub objective_name: Option<(&'a str, Line<'a>)>,
    first_free_row: Option<usize>,
    pub rows: Vec<Row<'a>>,
    pub row_indices: Index<'a>,
    pub columns: Vec<Column<'a>>,
    pub column_indices: Index<'a>,
    pub terms: Vec<Term>,
    pub sets: Sets,
    pub warnings: Warnings,
}

impl<'a> Draft<'a> {
    pub fn add_row(&mut self, line: Line, kind: Kind, name: &'a str) -> Result<(), Error> {
        if let Some(old) = self.row_indices.get(name) {
            let old = self.rows[old].line;
            return Err(line.error(format!("line {old} has the row {} already", quote(name))));
        }
        let index = self.row_indices.add(name, "rows").map_err(|cause| line.error(cause))?;
        if kind == Kind::Free {
            self.first_free_row.get_or_insert(index);
        }
        self.rows.push(Row::new(name, kind, line.number));
        Ok(())
    }

    pub fn row_index(&self, line: Line, name: &str) -> Result<usize, Error> {
        let unknown = || line.error(format!("unknown row {}: ROWS does not list it", quote(name)));
        self.row_indices.get(name).ok_or_else(unknown)
    }

    /// A new name makes a new column.
    pub fn column_index(&mut self, line: Line, name: &'a str) -> Result<usize, Error> {
        if name.is_empty() {
            return Err(line.expected("the name of a column"));
        }
        if let Some(index) = self.column_indices.get(name) {
            return Ok(index);
        }
        self.columns.push(Column::new(name, line.number));
        self.column_indices.add(name, "variables").map_err(|cause| line.error(cause))
    }

    /// Hands the terms to their rows. Sorting first is far quicker than visiting rows at random.
    fn transpose(&mut self) {
        let mut terms = std::mem::take(&mut self.terms);
        terms.sort_unstable_by_key(|term| {
            (u64::from(term.row) << 32 | u64::from(term.column), term.line)
        });
        for group in terms.chunk_by(|a, b| (a.row, a.column) == (b.row, b.column)) {
            let (row, column) = (&mut self.rows[group[0].row as usize], group[0].column as usize);
            row.function.add_linear(column, group.iter().map(|term| term.value).sum());
            if let Some(second) = group.get(1) {
                self.warnings.add("entry again", second.line as usize, || {
                    let (column, row) = (quote(self.columns[column].name), quote(row.name));
                    format!("{column} has two entries in the row {row}; they are added, as in SCIP")
                });
            }
        }
    }

    /// The row that OBJNAME names, or else the first of type N.
    pub fn objective(&self) -> Result<Option<usize>, Error> {
        let Some((name, line)) = self.objective_name else { return Ok(self.first_free_row) };
        match self.row_index(line, name)? {
            index if self.rows[index].kind == Kind::Free => Ok(Some(index)),
            _ => Err(line.error(format!("the objective {} is not of type N", quote(name)))),
        }
    }

    pub fn finish(mut self) -> Result<(Model, Vec<Warning>), Error> {
        self.transpose();
        let (mut model, objective) = (Assembly::default(), self.objective()?);
        if let (None, Some(line)) = (self.sense, self.maximising_comment) {
            self.warnings.add("sense", line, || {
                "a comment cannot set the sense, so the objective is minimised; \
                 to maximise it, add the line `OBJSENSE MAX`"
                    .into()
            });
        }
        let (sense, mut function) = (self.sense.unwrap_or_default(), Quadratic::default());
        for column in &self.columns {
            model.variable(column.name, column.finish(&mut self.warnings)?);
        }
        for (index, mut row) in self.rows.into_iter().enumerate() {
            if Some(index) == objective {
                row.function.add_constant(row.objective_constant()?);
                function = row.function;
                continue;
            }
            if row.kind == Kind::Free && self.objective_name.is_none() {
                self.warnings.add("free row", row.line, || {
                    format!(
                        "the first N row is the objective, so {} limits nothing",
                        quote(row.name)
                    )
                });
            }
            let range = row.interval()?;
            model.row(row.name.into(), row.function, range, row.condition)?;
        }
        Ok((model.finish(sense, function, &self.sets.sets)?, self.warnings.finish()))
    }
}
