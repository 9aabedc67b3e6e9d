//! Writes each number in the fewest digits that read back exactly.

use std::fmt::Write;

use sprs::CsMatView;

use crate::Error;

/// The matrix as Matrix Market coordinates: its lower triangle alone, if it is exactly symmetric.
pub fn format_matrix(matrix: CsMatView<f64>) -> Result<String, Error> {
    check_finite(matrix.data())?;
    let (rows, columns) = matrix.shape();
    let symmetric = rows == columns
        && matrix.iter().all(|(value, (row, column))| matrix.get(column, row) == Some(value));
    let entries = || matrix.iter().filter(|(_, (row, column))| !symmetric || row >= column);
    let symmetry = if symmetric { "symmetric" } else { "general" };
    let count = entries().count();
    let mut text =
        format!("%%MatrixMarket matrix coordinate real {symmetry}\n{rows} {columns} {count}\n");
    for (value, (row, column)) in entries() {
        writeln!(text, "{} {} {value:?}", row + 1, column + 1).map_err(Error::new)?;
    }
    Ok(text)
}

/// The vector as a Matrix Market array of one column.
pub fn format_vector(vector: &[f64]) -> Result<String, Error> {
    check_finite(vector)?;
    let mut text = format!("%%MatrixMarket matrix array real general\n{} 1\n", vector.len());
    vector.iter().try_for_each(|value| writeln!(text, "{value:?}")).map_err(Error::new)?;
    Ok(text)
}

fn check_finite(values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(value) => Err(Error::new(format!("the value {value} cannot be written"))),
        None => Ok(()),
    }
}
