//! The `flextoe` command. It is a client of the library, and sees only its public API.

mod cli;

use std::process::ExitCode;

fn main() -> ExitCode {
    cli::start::hide_panics_that_become_errors();

    let verdict = cli::start::run(std::env::args_os().collect());
    ExitCode::from(verdict.exit_code())
}
