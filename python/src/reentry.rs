//! Knowing whether Python code that this extension has called is running on this thread.
//!
//! Such code may release the GIL and then read one of our streams, as DuckDB does with a query over
//! flextoe's rows. pyo3 would believe that the thread still has the GIL, and using Python on that
//! belief crashes the process.

use std::cell::Cell;

thread_local! {
    static IS_CALLING_PYTHON: Cell<bool> = const { Cell::new(false) };
}

/// Does work that runs other people's Python code.
pub(crate) fn calling_python<T>(work: impl FnOnce() -> T) -> T {
    let was_calling = IS_CALLING_PYTHON.replace(true);
    let result = work();
    IS_CALLING_PYTHON.set(was_calling);
    result
}

/// Whether this thread may ask pyo3 for the GIL.
pub(crate) fn may_attach() -> bool {
    !IS_CALLING_PYTHON.get()
}

/// Runs Python's signal handlers. Without one of the program's own, Ctrl-C is an error.
pub(crate) fn check_signals(py: pyo3::Python<'_>) -> pyo3::PyResult<()> {
    calling_python(|| py.check_signals())
}
