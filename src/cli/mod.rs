//! The command line: arguments, settings, what the terminal shows, and exit codes.
//!
//! Start at `commands/`, which has one file per command.

mod commands;
mod comparison;
mod console;
mod diagnostics;
mod help;
#[cfg(feature = "sftp")]
mod hub;
mod input;
mod money;
mod monthly_job;
mod output;
#[cfg(feature = "meter")]
mod readings;
mod settings;
#[cfg(feature = "meter")]
mod vendors;
mod wildcards;

use std::cell::RefCell;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{FromArgMatches, Parser};

use crate::notice::{Message, Notice};
use crate::support::error::{ErrorKind, Result};
use commands::Command;
use console::Console;
use settings::Settings;

#[derive(Parser)]
#[command(
    name = "flextoe",
    bin_name = "flextoe",
    version,
    about,
    max_term_width = 110
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The settings file [default: flextoe.toml in the working folder]
    #[arg(
        long,
        global = true,
        value_name = "FILE",
        env = "FLEXTOE_CONFIG",
        help_heading = "General"
    )]
    config: Option<PathBuf>,
    /// Show only errors
    #[arg(
        short,
        long,
        global = true,
        help_heading = "General",
        overrides_with = "verbose"
    )]
    quiet: bool,
    /// Show every warning and every file passed over
    #[arg(short, long, global = true, help_heading = "General", action = clap::ArgAction::Count)]
    verbose: u8,
}

/// How a command ended. The value is the exit code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Clean = 0,
    Findings = 1,
    Failed = 2,
}

impl Outcome {
    fn findings_if(findings: bool) -> Self {
        if findings {
            Self::Findings
        } else {
            Self::Clean
        }
    }
}

struct Context {
    settings: Settings,
    console: Console,
    /// The files read so far, which no output may replace.
    inputs: RefCell<Vec<PathBuf>>,
    /// The least exit code, given what was found so far. It survives a closed pipe.
    outcome: std::cell::Cell<Outcome>,
}

impl Context {
    fn raise(&self, outcome: Outcome) {
        self.outcome.set(self.outcome.get().max(outcome));
    }

    /// Shows notices. The exit code follows from them.
    fn tell<'a>(&self, notices: impl IntoIterator<Item = &'a Notice> + Clone) {
        self.weigh(notices.clone());
        self.console.notices(notices);
    }

    fn weigh<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) {
        for notice in notices
            .into_iter()
            .filter(|notice| notice.needs_attention())
        {
            self.raise(if notice.is_failure() {
                Outcome::Failed
            } else {
                Outcome::Findings
            });
        }
    }

    fn say(&self, message: Message) {
        self.tell([&Notice::new(message)]);
    }

    fn protect<P: Into<PathBuf>>(&self, inputs: impl IntoIterator<Item = P>) {
        self.inputs
            .borrow_mut()
            .extend(inputs.into_iter().map(Into::into));
    }

    fn run(&mut self, cli: Cli) -> Result<()> {
        if cli.command.uses_settings() {
            self.settings = Settings::load(cli.config.as_deref())?;
            self.protect(self.settings.path.clone());
        }
        cli.command.run(cli.config, self)
    }
}

/// Runs the command named by the process's arguments. It serves the binary and is no part of the API.
pub fn main() -> ExitCode {
    // The workbook writer panics on a full disk, the reader on a damaged file, and on Windows ssh2 on a name that is
    // not UTF-8. Each is caught, and reported as the error that it is.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| {
            ["rust_xlsxwriter", "calamine", "ssh2"]
                .iter()
                .any(|name| place.file().contains(name))
        }) {
            report_panic(panic);
        }
    }));
    let mut command = help::command();
    let mut matches = command.get_matches_mut();
    match wildcards::expand(&command, &matches) {
        Ok(Some(arguments)) => matches = help::command().get_matches_from(arguments),
        Ok(None) => {}
        Err(error) => {
            Console::new(true, false).error(&error);
            return ExitCode::from(Outcome::Failed as u8);
        }
    }
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let console = Console::new(cli.quiet, cli.verbose > 0);
    let mut context = Context {
        settings: Settings::default(),
        console,
        inputs: RefCell::default(),
        outcome: Outcome::Clean.into(),
    };
    match context.run(cli) {
        Err(error) if error.kind() != ErrorKind::ClosedPipe => {
            context.console.error(&error);
            context.raise(if error.kind() == ErrorKind::Findings {
                Outcome::Findings
            } else {
                Outcome::Failed
            });
        }
        _ => context.console.clear_progress(),
    }
    ExitCode::from(context.outcome.get() as u8)
}
