//! The compiled part of the Python package, which Python knows as `flextoe._native`.
//!
//! It is a client of the library's `Desk`. The functions that users call are in `../flextoe/`. Each
//! hands its arguments to the function of the same name in `jobs/`, which does the job on a thread
//! of its own (`background.rs`) and gives back an `Outcome`. Rows leave through `rows/`, and
//! frames come in through `frames/`.

mod background;
#[path = "../../src/cli/mod.rs"]
mod cli;
mod destination;
mod errors;
mod frames;
mod jobs;
mod notices;
mod options;
mod outcome;
mod reentry;
mod rows;
mod settings;

use pyo3::pymodule;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::{self, Write};

    use pyo3::prelude::*;

    use crate::cli;
    #[pymodule_export]
    use crate::frames::{Frame, frame_of_arrow, frame_of_objects};
    #[pymodule_export]
    use crate::jobs::{
        comparing::{diff, reconcile},
        fetching::fetch,
        meter::meter_export,
        monthly_job::{Report, bill, run},
        results::{accept, accounts, history, notices},
        settling::settle,
        validating::validate,
        volumes::{convert, summary},
    };
    #[pymodule_export]
    use crate::outcome::Outcome;
    #[pymodule_export]
    use crate::rows::Rows;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn start(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        // The hook is this extension's own, and no other's.
        cli::start::hide_panics_that_become_errors();
        Ok(())
    }

    /// Runs the `flextoe` command, and gives its exit code.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        let verdict = py.detach(|| cli::start::run(arguments));

        // Python ends the process, and knows nothing of Rust's buffer.
        let _ = io::stdout().flush();
        verdict.exit_code()
    }
}
