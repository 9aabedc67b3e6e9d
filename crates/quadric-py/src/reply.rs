//! What goes back to Python: a dictionary, or an exception.

use pyo3::prelude::*;

/// A dictionary of the named values.
macro_rules! fields {
    ($py:expr; $($key:ident: $value:expr),* $(,)?) => {{
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(stringify!($key), $value)?;)*
        Ok(fields)
    }};
}
pub(crate) use fields;

pub(crate) type Fields<'py> = PyResult<Bound<'py, pyo3::types::PyDict>>;

pub(crate) fn bad_input(cause: impl ToString) -> PyErr {
    pyo3::exceptions::PyValueError::new_err(cause.to_string())
}
