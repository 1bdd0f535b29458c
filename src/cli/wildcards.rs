//! Patterns such as `in\*.xml`, which the shells of Windows leave to the program.
//!
//! Only paths to read are expanded, so `--customer *` and a reason with a question mark stay as
//! they are.

use std::ffi::{OsStr, OsString};
use std::iter::Peekable;
use std::path::{Component, Path, PathBuf};
use std::vec;

use clap::{ArgAction, ArgMatches, Command};
use flextoe::{Result, expand_wildcards};

struct Pattern {
    /// The flag that it belongs to, with its dashes. A positional argument has none.
    flag: Option<String>,
    text: PathBuf,
}

/// Gives the arguments as a Unix shell would have, but with a flag repeated for each of its files.
///
/// It gives `None` if they hold no pattern.
pub(super) fn expand(
    arguments: Vec<OsString>,
    command: &Command,
    matches: &ArgMatches,
) -> Result<Option<Vec<OsString>>> {
    let patterns = find_patterns(command, matches);
    if patterns.is_empty() {
        return Ok(None);
    }

    let mut given = arguments.into_iter().peekable();
    let mut expanded = Vec::new();
    while let Some(argument) = given.next() {
        let Some(pattern) = take_pattern(&argument, &mut given, &patterns) else {
            expanded.push(argument);
            continue;
        };

        for file in expand_wildcards(&pattern.text)? {
            if let Some(flag) = &pattern.flag {
                expanded.push(flag.into());
            }
            expanded.push(file.into());
        }
    }
    Ok(Some(expanded))
}

/// Finds the pattern that starts at this argument. A flag's separate value is taken from `rest`.
fn take_pattern<'a>(
    argument: &OsStr,
    rest: &mut Peekable<vec::IntoIter<OsString>>,
    patterns: &'a [Pattern],
) -> Option<&'a Pattern> {
    for pattern in patterns {
        let Some(flag) = &pattern.flag else { continue };

        let joined = format!("{flag}={}", pattern.text.display());
        if argument == joined.as_str() {
            return Some(pattern);
        }
        if argument == flag.as_str() && rest.next_if(|next| *next == pattern.text).is_some() {
            return Some(pattern);
        }
    }

    patterns
        .iter()
        .find(|pattern| pattern.flag.is_none() && argument == pattern.text)
}

fn find_patterns(command: &Command, matches: &ArgMatches) -> Vec<Pattern> {
    if let Some((name, own_matches)) = matches.subcommand() {
        return match command.find_subcommand(name) {
            Some(subcommand) => find_patterns(subcommand, own_matches),
            None => Vec::new(),
        };
    }

    let mut patterns = Vec::new();
    for argument in command.get_arguments() {
        let may_be_repeated = matches!(argument.get_action(), ArgAction::Append);
        if !argument.is_positional() && !may_be_repeated {
            continue;
        }
        let Ok(Some(paths)) = matches.try_get_many::<PathBuf>(argument.get_id().as_str()) else {
            continue;
        };

        for path in paths.filter(|path| is_pattern(path)) {
            patterns.push(Pattern {
                flag: argument.get_long().map(|long| format!("--{long}")),
                text: path.clone(),
            });
        }
    }
    patterns
}

/// A file whose name really holds `*` or `?` is taken as it is named.
pub(crate) fn is_pattern(path: &Path) -> bool {
    let has_wildcard = path.components().any(|part| match part {
        Component::Normal(name) => name.to_string_lossy().contains(['*', '?']),
        _ => false,
    });
    has_wildcard && !path.exists()
}
