//! From the command's arguments to its verdict, which is its exit code.

use std::ffi::OsString;

use clap::FromArgMatches;
use flextoe::{ErrorKind, Result, Verdict};

use super::command_line::{CommandLine, parser};
use super::console::{Console, Verbosity};
use super::context::Context;
use super::wildcards;

/// These crates panic on some bad input: the workbook writer on a full disk, the workbook reader on
/// a damaged file, and ssh2 on a name that is not UTF-8 on Windows.
const CRATES_THAT_PANIC: [&str; 3] = ["rust_xlsxwriter", "calamine", "ssh2"];

/// Runs the command that these arguments name. The first of them is the program's name.
pub(crate) fn run(arguments: Vec<OsString>) -> Verdict {
    let command_line = match parse_arguments(arguments) {
        Ok(command_line) => command_line,
        Err(error) => {
            Console::new(Verbosity::default()).error(error);
            return Verdict::Failed;
        }
    };

    let context = Context::new(command_line.verbosity(), command_line.config);
    match command_line.command.run(&context, parser) {
        // A reader such as `head` may stop early, which is no fault.
        Err(error) if error.kind() != ErrorKind::ClosedPipe => {
            context.console.error(&error);
            context.update_exit_code(Verdict::of_error(&error));
        }
        _ => context.console.clear_progress(),
    }

    context.verdict()
}

/// A mistake in the arguments ends the process here, with clap's message.
fn parse_arguments(arguments: Vec<OsString>) -> Result<CommandLine> {
    let mut first_parser = parser();
    let mut matches = first_parser
        .try_get_matches_from_mut(&arguments)
        .unwrap_or_else(|error| error.exit());
    if let Some(expanded) = wildcards::expand(arguments, &first_parser, &matches)? {
        matches = parser().get_matches_from(expanded);
    }

    Ok(CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
}

/// The library catches these panics and gives an error, so the panic's own message would confuse.
pub(crate) fn hide_panics_that_become_errors() {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        let is_caught = CRATES_THAT_PANIC.iter().any(|name| file.contains(name));
        if !is_caught {
            report_panic(panic);
        }
    }));
}
