//! The front page of `--help`, with the commands grouped by task.

use clap::builder::styling::Style;
use clap::{Command, CommandFactory};

use super::Cli;

const GROUPS: [(&str, &[&str]); 6] = [
    (
        "The monthly job",
        &["run", "notices", "accept", "history", "report"],
    ),
    (
        "Get and check files",
        &["fetch", "status", "validate", "set-aside", "explain"],
    ),
    ("Volumes", &["convert", "summary"]),
    (
        "Differences and money",
        &["reconcile", "diff", "settle", "prices", "inspect"],
    ),
    ("Meter readings", &["meter", "fluvius", "fudura"]),
    ("Setting up", &["init", "generate", "completions"]),
];

const CLOSING: &str = "Try it on an invented market:
  flextoe generate --out demo --month 2025-10
  flextoe run demo --out results

Exit codes: 0 done and clean, 1 the data has findings, 2 the job could not be done.
`flextoe COMMAND --help` gives a command's options and examples.";

pub(super) fn command() -> Command {
    let (command, heading, bold) = (
        Cli::command(),
        Style::new().bold().underline(),
        Style::new().bold(),
    );
    let mut page = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (title, names) in GROUPS {
        let line = |it: &Command| {
            Some(format!(
                "  {bold}{:<12}{bold:#} {}\n",
                it.get_name(),
                it.get_about()?
            ))
        };
        let lines: String = names
            .iter()
            .filter_map(|name| line(command.find_subcommand(name)?))
            .collect();
        if !lines.is_empty() {
            page += &format!("\n{heading}{title}:{heading:#}\n{lines}");
        }
    }
    command.help_template(format!(
        "{page}\n{heading}Options:{heading:#}\n{{options}}\n\n{CLOSING}\n"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_a_group_and_has_examples_that_parse() {
        let mut pending: Vec<Command> = command().get_subcommands().cloned().collect();
        assert!(pending.iter().all(|it| {
            GROUPS
                .iter()
                .any(|(_, names)| names.contains(&it.get_name()))
        }));
        while let Some(it) = pending.pop() {
            let text = it
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            let examples: Vec<&str> = text
                .lines()
                .filter(|line| line.starts_with("  flextoe "))
                .collect();
            assert!(!examples.is_empty(), "{} has no example", it.get_name());
            for example in examples {
                let words = example
                    .split_whitespace()
                    .take_while(|word| !word.starts_with('>'));
                assert!(command().try_get_matches_from(words).is_ok(), "{example}");
            }
            pending.extend(it.get_subcommands().cloned());
        }
    }
}
