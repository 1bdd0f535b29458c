//! Patterns such as `in\*.xml`, which the shells of Windows leave to the program.
//!
//! Only paths to read are expanded, so `--customer *` and a reason with a question mark stay as they are.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use clap::{ArgAction, ArgMatches, Command};

use crate::support::error::{Error, Result};
use crate::support::text::fits_wildcards;

struct Pattern {
    /// The flag that it belongs to, with its dashes.
    flag: Option<String>,
    text: PathBuf,
}

/// The arguments as a Unix shell would have given them, but with the flag repeated for each of its files.
/// `None` if they hold no pattern.
pub(super) fn expand(command: &Command, matches: &ArgMatches) -> Result<Option<Vec<OsString>>> {
    let patterns = patterns(command, matches);
    if patterns.is_empty() {
        return Ok(None);
    }
    let (mut given, mut expanded) = (std::env::args_os().peekable(), Vec::new());
    while let Some(argument) = given.next() {
        let of_flag = patterns.iter().find(|pattern| {
            pattern.flag.as_ref().is_some_and(|flag| {
                argument == *format!("{flag}={}", pattern.text.display())
                    || (argument == **flag && given.next_if(|next| *next == pattern.text).is_some())
            })
        });
        match of_flag.or(patterns
            .iter()
            .find(|pattern| pattern.flag.is_none() && argument == pattern.text))
        {
            Some(pattern) => {
                for file in files(&pattern.text)? {
                    expanded.extend(pattern.flag.iter().map(OsString::from).chain([file.into()]));
                }
            }
            None => expanded.push(argument),
        }
    }
    Ok(Some(expanded))
}

fn patterns(command: &Command, matches: &ArgMatches) -> Vec<Pattern> {
    if let Some((name, matches)) = matches.subcommand() {
        return command
            .find_subcommand(name)
            .map_or_else(Vec::new, |command| patterns(command, matches));
    }
    let mut found = Vec::new();
    for argument in command.get_arguments() {
        let is_input =
            argument.is_positional() || matches!(argument.get_action(), ArgAction::Append);
        let paths = matches
            .try_get_many::<PathBuf>(argument.get_id().as_str())
            .into_iter()
            .flatten()
            .flatten();
        for path in paths.filter(|path| is_input && !path.exists()) {
            if path
                .components()
                .any(|part| matches!(part, Component::Normal(name) if has_wildcard(name)))
            {
                found.push(Pattern {
                    flag: argument.get_long().map(|long| format!("--{long}")),
                    text: path.clone(),
                });
            }
        }
    }
    found
}

fn has_wildcard(name: &OsStr) -> bool {
    name.to_string_lossy().contains(['*', '?'])
}

fn files(pattern: &Path) -> Result<Vec<PathBuf>> {
    if pattern.components().any(|part| part.as_os_str() == "**") {
        return Err(Error::input(format!(
            "{} has `**`, which flextoe does not expand",
            pattern.display()
        ))
        .help("name the folder: it is searched with all its subfolders"));
    }
    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        let mut longer = Vec::new();
        for path in paths {
            match part {
                Component::Normal(name) if has_wildcard(name) => {
                    longer.extend(fitting(&path, name)?)
                }
                _ => longer.push(path.join(part)),
            }
        }
        paths = longer;
    }
    paths.retain(|path| path.exists());
    paths.sort();
    if paths.is_empty() {
        return Err(
            Error::input(format!("no file matches {}", pattern.display()))
                .help("check the pattern's spelling and the working folder"),
        );
    }
    Ok(paths)
}

/// Hidden files do not fit, nor do those that Excel keeps beside an open workbook.
fn fitting(folder: &Path, pattern: &OsStr) -> Result<Vec<PathBuf>> {
    let listed = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    if !listed.is_dir() {
        return Ok(Vec::new());
    }
    let (pattern, mut paths) = (pattern.to_string_lossy(), Vec::new());
    let unreadable = |cause| Error::io("read", listed.display(), &cause);
    for entry in listed.read_dir().map_err(unreadable)? {
        let name = entry.map_err(unreadable)?.file_name();
        let text = name.to_string_lossy();
        if !text.starts_with('.') && !text.starts_with("~$") && fits_wildcards(&pattern, &text) {
            paths.push(folder.join(name));
        }
    }
    Ok(paths)
}
