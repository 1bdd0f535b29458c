//! The library's errors as the package's exceptions, which `_errors.py` defines.

use std::fmt::Display;

use flextoe::{Error, ErrorKind, Notice};
use pyo3::prelude::*;

use crate::cli::results::findings::is_finding;
use crate::notices::notices_to_python;

const MOST_FINDINGS_SHOWN: usize = 5;

/// Makes the exception for an error. `heard` is what the job had said before it failed.
pub(crate) fn exception_of(py: Python<'_>, error: &Error, heard: &[Notice]) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Findings => "DataError",
        ErrorKind::Input => "InputError",
        ErrorKind::Io | ErrorKind::ClosedPipe => "FileError",
        ErrorKind::Network => "NetworkError",
        ErrorKind::Access => "AccessError",
        _ => "Error",
    };

    let mut notices = error.notices().to_vec();
    let others = heard
        .iter()
        .filter(|notice| !error.notices().contains(notice));
    notices.extend(others.cloned());

    exception(py, class, with_findings(error), &notices)
}

/// The command shows a file's errors above its message, and a traceback has only the message.
fn with_findings(error: &Error) -> String {
    let is_error_in_file = |notice: &&Notice| is_finding(notice) && notice.needs_attention();
    let findings = error.notices().iter().filter(is_error_in_file);

    let mut lines = vec![error.to_string()];
    for finding in findings.take(MOST_FINDINGS_SHOWN) {
        lines.push(format!("note: {finding} [{}]", finding.kind()));
    }
    lines.join("\n")
}

/// Makes the exception for an argument that cannot be used as it is.
pub(crate) fn input_error(py: Python<'_>, message: impl Display) -> PyErr {
    exception(py, "InputError", message, &[])
}

/// Makes the exception for a failure that no input should cause, such as a panic.
pub(crate) fn internal_error(py: Python<'_>, message: impl Display) -> PyErr {
    exception(py, "Error", message, &[])
}

fn exception(py: Python<'_>, class: &str, message: impl Display, notices: &[Notice]) -> PyErr {
    let make = || {
        let class = py.import("flextoe._errors")?.getattr(class)?;
        class.call1((message.to_string(), notices_to_python(py, notices)?))
    };
    match make() {
        Ok(exception) => PyErr::from_value(exception),
        Err(failure) => failure,
    }
}

/// Lets `?` raise a library's error.
pub(crate) trait OrRaise<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T>;
}

impl<T> OrRaise<T> for flextoe::Result<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.map_err(|error| exception_of(py, &error, &[]))
    }
}
