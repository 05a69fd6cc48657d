//! `kalnajs._core`: the library as the Python layer in `kalnajs/` sees it. `_core.pyi` states the same interface.
//!
//! Settings and results cross as JSON text, and arrays as bytes.

mod arrays;
mod commands;
mod errors;
mod parts;
mod records;
mod work;

#[pyo3::pymodule]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::commands::{Config, Numbers, Particles, abandon_writing, key_table, main, replace_result, unit_label};
    #[pymodule_export]
    use crate::parts::{Basis, Model, Response};
    #[pymodule_export]
    use crate::work::set_threads;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::records::logger(module.py()).map(drop)
    }
}
