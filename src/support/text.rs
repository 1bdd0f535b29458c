//! Small helpers for comparing names and for writing messages.

use std::borrow::Cow;
use std::fmt::Display;

/// The most characters of a user's value that a message shows.
const LONGEST_QUOTE: usize = 60;

/// A known name is suggested if its Jaro-Winkler similarity to the mistyped one is above this.
const SUGGESTION_THRESHOLD: f64 = 0.85;

/// Removes the letter case, spacing and punctuation from a name, so that spellings compare equal.
pub(crate) fn fold(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Returns whether a character could move the cursor or reorder a line on a terminal.
pub(crate) fn is_unsafe_to_print(c: char) -> bool {
    let changes_direction = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || changes_direction
}

/// Makes text safe to print on a terminal, on one line.
///
/// Notices, errors and paths quote users' files. A control character in one could move the cursor
/// or reorder the line, so each is replaced.
///
/// # Example
/// ```
/// assert_eq!(flextoe::printable("one\ttwo\u{1b}[2J"), "one two\u{fffd}[2J");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe_to_print) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(printable_char).collect())
}

fn printable_char(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' => ' ',
        _ if is_unsafe_to_print(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Keeps at most `limit` characters, and adds an ellipsis if there were more.
pub(crate) fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((cut, _)) => Cow::Owned(format!("{}…", &text[..cut])),
        None => Cow::Borrowed(text),
    }
}

/// Prepares a value from outside for a message: short, printable and in backticks.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", printable(&shorten(text, LONGEST_QUOTE)))
}

/// Writes a number with its English noun, such as "1 file" or "2 files".
pub(crate) fn count<N: Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    if number == "1" || noun.ends_with("series") {
        format!("{number} {noun}")
    } else {
        format!("{number} {noun}s")
    }
}

/// Writes all items, with `separator` between them.
pub(crate) fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let texts: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(separator)
}

/// Writes the first `limit` items, and then says how many more there are.
pub(crate) fn some_of<T: Display>(
    items: impl IntoIterator<Item = T>,
    limit: usize,
    separator: &str,
) -> String {
    let mut items = items.into_iter();
    let shown = join(items.by_ref().take(limit), separator);
    match items.count() {
        0 => shown,
        more => format!("{shown}{separator}and {more} more"),
    }
}

/// Writes the help for a name that is none of `known`: the likely one, or else all of them.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let closest = known
        .iter()
        .max_by(|a, b| similarity(name, a).total_cmp(&similarity(name, b)));

    match closest {
        Some(closest) if similarity(name, closest) > SUGGESTION_THRESHOLD => {
            format!("did you mean `{closest}`?")
        }
        _ => format!("use one of: {}", known.join(", ")),
    }
}

fn similarity(name: &str, candidate: &str) -> f64 {
    let name = fold(&shorten(name, LONGEST_QUOTE));
    strsim::jaro_winkler(&name, &fold(candidate))
}

/// Returns the last part of a path, whether it is written for Unix or for Windows.
pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Returns whether a name fits a pattern with `*` and `?`, in any letter case.
pub(crate) fn fits_wildcards(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();

    // `fits[length]` says whether the pattern so far can stand for that much of the name.
    let mut fits = vec![false; name.len() + 1];
    fits[0] = true;

    for symbol in pattern.to_lowercase().chars() {
        let mut next = vec![false; fits.len()];
        if symbol == '*' {
            if let Some(shortest) = fits.iter().position(|&fits| fits) {
                next[shortest..].fill(true);
            }
        } else {
            for (length, &letter) in name.iter().enumerate() {
                next[length + 1] = fits[length] && (symbol == '?' || symbol == letter);
            }
        }
        fits = next;
    }
    fits[name.len()]
}

/// Writes bytes as lowercase hexadecimal digits.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
