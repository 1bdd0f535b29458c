//! Counts and lists in the command's messages.

use std::fmt::Display;

use flextoe::Month;

/// A message names at most this many months.
const MOST_MONTHS: usize = 6;

/// Writes a number with its noun, such as "1 file" or "2 files".
pub(super) fn count(number: impl Display, noun: &str) -> String {
    match number.to_string().as_str() {
        "1" => format!("1 {noun}"),
        number => format!("{number} {noun}s"),
    }
}

/// Names the first few months, and says how many more there are.
pub(super) fn list_months(months: &[Month]) -> String {
    let first_few = months.iter().take(MOST_MONTHS);
    let mut parts: Vec<String> = first_few.map(Month::to_string).collect();
    if months.len() > MOST_MONTHS {
        parts.push(format!("and {} more", months.len() - MOST_MONTHS));
    }
    parts.join(", ")
}
