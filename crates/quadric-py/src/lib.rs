//! The compiled part of the Python package. The modules in `python/quadric` give it its manners:
//! they convert the arguments, and wrap the dictionaries that it returns.

mod eigen;
mod global;
mod local;
mod matrix;
mod model;
mod reply;
mod run;
mod subproblem;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Builder>()?;
    module.add_function(wrap_pyfunction!(global::solve, module)?)?;
    module.add_function(wrap_pyfunction!(global::verify, module)?)?;
    module.add_function(wrap_pyfunction!(subproblem::trs, module)?)?;
    module.add_function(wrap_pyfunction!(eigen::lanczos, module)?)?;
    module.add_function(wrap_pyfunction!(local::newton, module)?)?;
    module.add_function(wrap_pyfunction!(local::bundle, module)?)
}
