//! The whole command line, and the front page of `--help`, which groups the commands by task.

use std::path::PathBuf;

use clap::builder::styling::Style;
use clap::{ArgAction, CommandFactory, Parser};

use super::commands::Command;
use super::console::Verbosity;

#[derive(Parser)]
#[command(
    name = "flextoe",
    bin_name = "flextoe",
    version,
    about,
    max_term_width = 110
)]
pub(super) struct CommandLine {
    #[command(subcommand)]
    pub(super) command: Command,
    /// The settings file [default: flextoe.toml in the working folder]
    #[arg(long, global = true, value_name = "FILE", env = "FLEXTOE_CONFIG")]
    #[arg(help_heading = "General")]
    pub(super) config: Option<PathBuf>,
    /// Show only errors
    #[arg(short, long, global = true, overrides_with = "verbose")]
    #[arg(help_heading = "General")]
    quiet: bool,
    /// Show every warning and every file passed over
    #[arg(short, long, global = true, action = ArgAction::Count)]
    #[arg(help_heading = "General")]
    verbose: u8,
}

impl CommandLine {
    pub(super) fn verbosity(&self) -> Verbosity {
        Verbosity {
            quiet: self.quiet,
            verbose: self.verbose > 0,
        }
    }
}

/// The commands under one heading of the front page.
struct Group {
    title: &'static str,
    commands: &'static [&'static str],
}

const GROUPS: &[Group] = &[
    Group {
        title: "The monthly job",
        commands: &[
            "serve", "run", "accounts", "bill", "notices", "accept", "history", "report",
        ],
    },
    Group {
        title: "Get and check files",
        commands: &["fetch", "status", "validate", "set-aside", "explain"],
    },
    Group {
        title: "Volumes",
        commands: &["convert", "summary"],
    },
    Group {
        title: "Differences and money",
        commands: &["reconcile", "diff", "settle", "prices", "inspect"],
    },
    Group {
        title: "Meter readings",
        commands: &["meter", "fluvius", "fudura"],
    },
    Group {
        title: "Setting up",
        commands: &["init", "mail", "generate", "completions"],
    },
];

const CLOSING: &str = "Try it in a browser with `flextoe serve`, or here on an invented market:
  flextoe generate --out demo --month 2025-10
  flextoe run demo --out results

Exit codes: 0 done and clean, 1 the data has findings, 2 the job could not be done.
`flextoe COMMAND --help` gives a command's options and examples.";

/// The parser of the command line, with its front page.
pub(super) fn parser() -> clap::Command {
    let parser = CommandLine::command();
    let heading = Style::new().bold().underline();

    let mut page = String::from("{about}\n\n{usage-heading} {usage}\n");
    for group in GROUPS {
        // A build without a feature lacks that feature's commands.
        let lines = list_commands(&parser, group);
        if !lines.is_empty() {
            page += &format!("\n{heading}{}:{heading:#}\n{lines}", group.title);
        }
    }
    page += &format!("\n{heading}Options:{heading:#}\n{{options}}\n\n{CLOSING}\n");

    parser.help_template(page)
}

fn list_commands(parser: &clap::Command, group: &Group) -> String {
    let bold = Style::new().bold();

    let mut lines = String::new();
    for name in group.commands {
        let command = parser.find_subcommand(name);
        if let Some(about) = command.and_then(clap::Command::get_about) {
            lines += &format!("  {bold}{name:<12}{bold:#} {about}\n");
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_a_group() {
        for command in parser().get_subcommands() {
            let name = command.get_name();
            let is_listed = GROUPS.iter().any(|group| group.commands.contains(&name));
            assert!(is_listed, "{name} is in no group");
        }
    }

    #[test]
    fn every_command_has_examples_that_parse() {
        let mut pending: Vec<clap::Command> = parser().get_subcommands().cloned().collect();
        while let Some(command) = pending.pop() {
            let help = command.get_after_help().map(ToString::to_string);
            let help = help.unwrap_or_default();
            let examples: Vec<&str> = help
                .lines()
                .filter(|line| line.starts_with("  flextoe "))
                .collect();
            assert!(!examples.is_empty(), "{} has none", command.get_name());

            for example in examples {
                let words = example
                    .split_whitespace()
                    .take_while(|word| !word.starts_with('>'));
                assert!(parser().try_get_matches_from(words).is_ok(), "{example}");
            }
            pending.extend(command.get_subcommands().cloned());
        }
    }
}
