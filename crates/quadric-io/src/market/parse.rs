//! From the lines of data to a matrix or a vector.

use sprs::CsMat;

use super::ending;
use super::header::{Field, Header, Layout, Symmetry};
use super::words::{is_comment, words};
use crate::line::{Line, lines};
use crate::text::quote;
use crate::{Error, Warning};

pub fn matrix(text: &str) -> Result<(CsMat<f64>, Vec<Warning>), Error> {
    let (header, entries, warnings) = parse_entries(text)?;
    let mut starts = vec![0; header.rows + 1];
    entries.iter().for_each(|entry| starts[entry.row + 1] += 1);
    (0..header.rows).for_each(|row| starts[row + 1] += starts[row]);
    let (columns, values) = entries.iter().map(|entry| (entry.column, entry.value)).unzip();
    let matrix = CsMat::try_new((header.rows, header.columns), starts, columns, values);
    Ok((matrix.map_err(|(.., error)| Error::new(error))?, warnings))
}

pub fn vector(text: &str) -> Result<(Vec<f64>, Vec<Warning>), Error> {
    let (Header { rows, columns, line, .. }, entries, warnings) = parse_entries(text)?;
    if rows != 1 && columns != 1 {
        let cause = format!("expected one column or one row, found a {rows} × {columns} matrix");
        return Err(Error::at(line, cause));
    }
    let mut vector = vec![0.0; rows * columns];
    entries.iter().for_each(|entry| vector[entry.row + entry.column] = entry.value);
    Ok((vector, warnings))
}

#[derive(Clone, Copy)]
struct Entry {
    row: usize,
    column: usize,
    value: f64,
    line: usize,
    /// Whether symmetry implies it, rather than the line stating it.
    mirrored: bool,
}

/// Every entry, stated or implied, once each and in the order of compressed rows.
fn parse_entries(text: &str) -> Result<(Header, Vec<Entry>, Vec<Warning>), Error> {
    let mut lines = lines(text);
    let header = Header::parse(&mut lines, text.len())?;
    let mut data = lines.filter(|line| !is_comment(line));
    let all_data = data.clone();
    let (mut entries, mut positions) = (Vec::new(), header.array_positions());
    let (expected, mut last) = (header.entries, Line { number: header.line, text: "" });
    for found in 0..expected {
        let cut_off = || last.error(format!("the file ends after {found} of {expected} entries"));
        last = data.next().ok_or_else(cut_off)?;
        let position = if header.layout == Layout::Array { positions.next() } else { None };
        let entry = parse_entry(&header, last, position)?;
        if header.layout == Layout::Coordinate || entry.value != 0.0 {
            entries.push(entry);
            entries.extend(mirror(header.symmetry, entry)?);
        }
    }
    drop(positions);
    if let Some(line) = data.next() {
        return Err(line.error(format!("there are more than the {expected} entries declared")));
    }
    let warning = ending::check(text, last, all_data)?;

    merge(&mut entries, header.field)?;
    Ok((header, entries, Vec::from_iter(warning)))
}

/// Reads one line of data. In an array, the `position` is known already.
fn parse_entry(
    header: &Header,
    line: Line,
    position: Option<(usize, usize)>,
) -> Result<Entry, Error> {
    let locate = |row, column| {
        Ok((line.index("row", row, header.rows)?, line.index("column", column, header.columns)?))
    };
    let ((row, column), word) = match position {
        Some(position) => (position, words::<1>(line, "one value on each line")?[0]),
        None if header.field == Field::Pattern => {
            let [row, column] = words(line, "`row column`")?;
            (locate(row, column)?, "1")
        }
        None => {
            let [row, column, word] = words(line, "`row column value`")?;
            (locate(row, column)?, word)
        }
    };
    let value = line.value(word)?;
    if header.field == Field::Integer && value.fract() != 0.0 {
        return Err(line.error(format!("{} is not the integer that was declared", quote(word))));
    }
    Ok(Entry { row, column, value, line: line.number, mirrored: false })
}

fn mirror(symmetry: Symmetry, entry: Entry) -> Result<Option<Entry>, Error> {
    let Entry { row, column, value, line, .. } = entry;
    let image = |value| Some(Entry { row: column, column: row, value, line, mirrored: true });
    match symmetry {
        Symmetry::Symmetric if row != column => Ok(image(value)),
        Symmetry::Skew if row != column => Ok(image(-value)),
        Symmetry::Skew if value != 0.0 => {
            Err(Error::at(line, "the diagonal of a skew-symmetric matrix must be zero"))
        }
        _ => Ok(None),
    }
}

/// Sorts the entries and sums those that share a position, unless a sum could be a misreading.
fn merge(entries: &mut Vec<Entry>, field: Field) -> Result<(), Error> {
    entries.sort_unstable_by_key(|entry| (entry.row, entry.column, entry.line));
    let mut fault = None;
    entries.dedup_by(|later, first| {
        if (later.row, later.column) != (first.row, first.column) {
            return false;
        }
        first.value += later.value;
        let cause = if later.mirrored != first.mirrored {
            "mirrors this entry; give one triangle, or declare the matrix general"
        } else if field == Field::Pattern {
            "has this entry of the pattern already"
        } else if !first.value.is_finite() {
            "has the same position, and the sum overflows"
        } else {
            return true;
        };
        fault.get_or_insert_with(|| Error::at(later.line, format!("line {} {cause}", first.line)));
        true
    });
    fault.map_or(Ok(()), Err)
}
