//! The banner and the line of sizes.

use super::words::{is_comment, words};
use crate::Error;
use crate::line::Line;
use crate::text::quote;

/// Every row costs memory even when empty, so more than these must be earned by the file's length.
const FREE_SIZE: usize = 1 << 24;
const BANNER: &str = "%%MatrixMarket matrix coordinate real general";

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Coordinate,
    Array,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Real,
    Integer,
    Pattern,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Symmetry {
    General,
    Symmetric,
    Skew,
}

pub struct Header {
    pub layout: Layout,
    pub field: Field,
    pub symmetry: Symmetry,
    pub rows: usize,
    pub columns: usize,
    /// The lines of data that must follow. Nothing is allocated on the strength of it.
    pub entries: u64,
    /// The number of the line of sizes.
    pub line: usize,
}

impl Header {
    /// Takes the header from the `lines` of a text of `length` bytes.
    pub fn parse<'a>(
        lines: &mut impl Iterator<Item = Line<'a>>,
        length: usize,
    ) -> Result<Self, Error> {
        let banner = lines.next().ok_or_else(|| Error::new("the file is empty"))?;
        let (layout, field, symmetry) = parse_banner(banner)?;
        let line = lines.find(|line| !is_comment(line));
        let line = line.ok_or_else(|| banner.error("the file ends before the line of sizes"))?;
        let (rows, columns, stated) = match layout {
            Layout::Coordinate => {
                let [rows, columns, entries] = words(line, "the sizes `rows columns entries`")?;
                (line.count(rows)?, line.count(columns)?, Some(line.count(entries)? as u64))
            }
            Layout::Array => {
                let [rows, columns] = words(line, "the sizes `rows columns`")?;
                (line.count(rows)?, line.count(columns)?, None)
            }
        };
        let limit = FREE_SIZE.max(length);
        if rows.max(columns) > limit {
            return Err(line.error(format!(
                "{rows} × {columns} is too large: a file of this length may have {limit} rows or columns"
            )));
        }
        if symmetry != Symmetry::General && rows != columns {
            return Err(line.error(format!("a {rows} × {columns} matrix cannot have a symmetry")));
        }
        let all = (rows as u64).saturating_mul(columns as u64);
        let entries = stated.unwrap_or_else(|| match symmetry {
            Symmetry::General => all,
            Symmetry::Symmetric => all - (all - rows as u64) / 2,
            Symmetry::Skew => (all - rows as u64) / 2,
        });
        Ok(Self { layout, field, symmetry, rows, columns, entries, line: line.number })
    }

    /// The positions that the values of an array fill: down each column, within the lower triangle
    /// if there is a symmetry.
    pub fn array_positions(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.columns).flat_map(|column| {
            let first = match self.symmetry {
                Symmetry::General => 0,
                Symmetry::Symmetric => column,
                Symmetry::Skew => column + 1,
            };
            (first..self.rows).map(move |row| (row, column))
        })
    }
}

fn parse_banner(line: Line) -> Result<(Layout, Field, Symmetry), Error> {
    // A banner that has been through printf has lost one of its two marks.
    let lowered = line.content().trim_start_matches('%').to_lowercase();
    let words: Vec<&str> = lowered.split_whitespace().take(6).collect();
    let ["matrixmarket", object, layout, field, symmetry] = words[..] else {
        return Err(line.expected(&format!("a banner such as `{BANNER}`")));
    };
    let unknown = |word, known| line.error(format!("the banner has {}, not {known}", quote(word)));
    if object != "matrix" {
        return Err(unknown(object, "matrix"));
    }
    let layout = match layout {
        "coordinate" => Layout::Coordinate,
        "array" => Layout::Array,
        _ => return Err(unknown(layout, "coordinate or array")),
    };
    let field = match field {
        "real" | "double" => Field::Real,
        "integer" | "unsigned-integer" => Field::Integer,
        "pattern" => Field::Pattern,
        "complex" => return Err(line.error("complex matrices are not supported")),
        _ => return Err(unknown(field, "real, integer or pattern")),
    };
    let symmetry = match symmetry {
        "general" => Symmetry::General,
        "symmetric" | "hermitian" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        _ => return Err(unknown(symmetry, "general, symmetric or skew-symmetric")),
    };
    if field == Field::Pattern && (layout == Layout::Array || symmetry == Symmetry::Skew) {
        return Err(line.error("a pattern can be neither an array nor skew-symmetric"));
    }
    Ok((layout, field, symmetry))
}
