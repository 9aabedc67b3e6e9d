/// Why a change to a program was refused. The program is left as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A bound of a column, or a limit of a row, is NaN.
    #[error("a bound is NaN")]
    NanBound,
    /// The cost of this column is NaN or infinite.
    #[error("the cost of column {0} is NaN or infinite")]
    NonFiniteCost(usize),
    /// The coefficient of this column is NaN or infinite.
    #[error("the coefficient of column {0} is NaN or infinite")]
    NonFiniteCoefficient(usize),
    /// No column has this index.
    #[error("there is no column {0}")]
    NoSuchColumn(usize),
    /// No row has this index.
    #[error("there is no row {0}")]
    NoSuchRow(usize),
    /// A basis does not have one place for each column and each row.
    #[error("the basis must have places for {columns} columns and {rows} rows")]
    BasisSize {
        /// The columns of the program.
        columns: usize,
        /// The rows of the program.
        rows: usize,
    },
}
