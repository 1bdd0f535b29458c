//! The manual says what is true.

use std::fs;
use std::io::Read;
use std::path::PathBuf;

use chrono::{DateTime, SecondsFormat, SubsecRound, TimeDelta, Utc};

use crate::support::*;

/// A line with only this stands for one or more lines that the manual leaves out.
const CUT: &str = "…";

/// Where the output has the time at which the example ran, the manual has this.
const TIME_OF_EXAMPLES: &str = "2025-12-15T03:17:00Z";

fn pages() -> Vec<PathBuf> {
    let mut pages = vec![project("README.md")];
    for entry in fs::read_dir(project("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

/// A `$` line of the manual, with the lines under it.
struct Example<'a> {
    arguments: &'a str,
    exit_code: i32,
    shown: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let mut examples: Vec<Example> = Vec::new();
    for line in blocks(page, "console").into_iter().flat_map(str::lines) {
        let Some(command) = line.strip_prefix("$ ") else {
            examples.last_mut().unwrap().shown.push(line);
            continue;
        };

        let (command, exit_code) = command.split_once("# exit ").unwrap_or((command, "0"));
        let arguments = command
            .strip_prefix("flextoe ")
            .or(command.strip_prefix("cargo run --release -- "));
        examples.push(Example {
            arguments: arguments.unwrap(),
            exit_code: exit_code.parse().unwrap(),
            shown: Vec::new(),
        });
    }
    examples
}

/// Gives what a terminal shows: rows as a table, and both streams in the order they were written.
fn run_as_on_a_terminal(example: &Example, sandbox: &Sandbox) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut command = sandbox.command(example.arguments);
    command.env("FLEXTOE_FORMAT", "table");
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    let mut child = command.spawn().unwrap();
    // The pipe only ends once the command has let go of its copies too.
    drop(command);

    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    let exit_code = child.wait().unwrap().code();
    let arguments = example.arguments;
    assert_eq!(exit_code, Some(example.exit_code), "{arguments}\n{output}");

    if cfg!(windows) {
        output = output.replace('\\', "/");
    }
    output
}

fn without_time_of_running(mut output: String, started: DateTime<Utc>) -> String {
    let mut second = started.trunc_subsecs(0);
    while second <= Utc::now() {
        let label = second.to_rfc3339_opts(SecondsFormat::Secs, true);
        output = output.replace(&label, TIME_OF_EXAMPLES);
        second += TimeDelta::seconds(1);
    }
    output
}

/// Whether `shown` is all of `output`, line for line, but for the lines that are marked as cut.
fn shows(shown: &[&str], output: &[&str]) -> bool {
    match shown {
        [] => output.is_empty(),
        [CUT, rest @ ..] => (1..=output.len()).any(|cut| shows(rest, &output[cut..])),
        [line, rest @ ..] => output.first() == Some(line) && shows(rest, &output[1..]),
    }
}

#[test]
fn an_example_leaves_lines_out_only_where_it_says_so() {
    let output = ["header", "one", "two", "end"];
    assert!(shows(&output, &output));
    assert!(shows(&["header", CUT, "end"], &output));
    assert!(!shows(&["header", "end"], &output));
    assert!(!shows(&["head", CUT], &output));
    assert!(!shows(&["header", CUT, "one", "two", "end"], &output));
}

#[test]
fn every_console_example_shows_the_real_output() {
    let mut commands = 0;
    for page in pages() {
        let started = Utc::now();
        let text = fs::read_to_string(&page).unwrap();
        let sandbox = Sandbox::new();
        sandbox.copy_in("samples", "samples");

        for example in examples(&text) {
            let output = run_as_on_a_terminal(&example, &sandbox);
            let output = without_time_of_running(output, started);
            let lines: Vec<&str> = output.lines().collect();
            assert!(
                shows(&example.shown, &lines),
                "{} does not show what this gives:\n$ flextoe {}\n{output}",
                page.display(),
                example.arguments
            );
            commands += 1;
        }
    }
    assert!(commands >= 20);
}

#[test]
fn every_toml_example_is_read() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("samples", "samples");

    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for toml in blocks(&text, "toml") {
            sandbox.put("samples/example.toml", toml);
            let command = if toml.contains("[[contract]]") {
                "settle --contracts"
            } else {
                "validate --config"
            };
            let arguments = format!("{command} samples/example.toml samples/regenerated");
            sandbox.run(&arguments, 0);
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => text.clone(),
                file => fs::read_to_string(page.with_file_name(file)).expect(link),
            };

            let mut anchors = target
                .lines()
                .filter_map(|line| line.strip_prefix("## "))
                .map(|title| {
                    title
                        .to_lowercase()
                        .replace(' ', "-")
                        .replace(['?', ','], "")
                });
            assert!(
                anchor.is_empty() || anchors.any(|known| known == anchor),
                "{link}"
            );
        }
    }
}

#[test]
fn the_example_by_hand() {
    let sandbox = Sandbox::new();
    let volumes = [
        series("2025-10", "CSM", "Up", &[(33, "1000"), (34, "2000")]),
        series("2025-10", "CSM", "Down", &[(53, "500")]),
    ];
    sandbox.put_view(flextoe::FileType::Toe02, "2025-10", &volumes);
    sandbox.put("p.csv", "start,end,price_eur_mwh\n2025-10-01 08:00,2025-10-01 09:00,100.10\n2025-10-01 13:00,2025-10-01 14:00,-39.80");
    sandbox.put(
        "c.toml",
        "index.day_ahead.files = ['p.csv']\n[[contract]]\nfixed = 10\nfactors.day_ahead = 0.5",
    );
    assert_eq!(
        sandbox
            .run("settle in --contracts c.toml --detail", 0)
            .says("46.28 EUR")
            .columns("amount_eur"),
        ["15.0125", "30.025", "1.2375"]
    );
}
