/// Why data does not make a model. Each text names the part at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A coefficient is NaN or infinite.
    #[error("{0} has a coefficient that is NaN or infinite")]
    NotFinite(String),
    /// A lower limit is NaN or +∞, or an upper limit is NaN or −∞.
    #[error("{0} has a limit that is NaN, or infinite on the wrong side")]
    BadLimit(String),
    /// A function uses a variable that the model does not have.
    #[error("{0} uses variable {1}, which the model does not have")]
    UnknownVariable(String, usize),
    /// Two variables have one name.
    #[error("two variables are named {0}")]
    DuplicateName(String),
    /// Matrices and vectors do not fit together.
    #[error("{0}")]
    Shape(String),
    /// A Hessian differs from its transpose at this row and column.
    #[error("the Hessian is not symmetric at ({0}, {1}); give both triangles")]
    NotSymmetric(usize, usize),
    /// An ordered set names a variable twice, or its weights do not give it an order.
    #[error("ordered set {0} {1}")]
    BadSet(String, String),
    /// The variable of an indicator is not an integer between 0 and 1.
    #[error("row {0} has the indicator {1}, which is not a binary variable")]
    NotBinary(String, String),
}

/// Why a solver did not start.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of its range.
    #[error("{0}")]
    BadOption(String),
    /// The model is outside what the method can do, for the reason given.
    #[error("{0}")]
    Unsupported(String),
    /// A checkpoint or a certificate cannot be written, or the checkpoint that is there is refused.
    #[error("{0}")]
    File(String),
}
