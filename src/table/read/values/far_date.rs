//! Recognises a date that is sound but for its year, such as the 9999-12-31 that means "no end".

use super::time;
use crate::market::calendar::{YEARS, YEARS_HELP};
use crate::support::error::Error;

/// A leap year within [`YEARS`], in which every day and month exists.
const STAND_IN_YEAR: &str = "2024";

/// Excel's count of days for 31 December 9999, as a cell without a date format shows it.
const LAST_DAY_OF_EXCEL: &str = "2958465";

/// The year that people write for a period without an end.
pub(crate) const NO_END_YEAR: i32 = 9999;

/// Returns the year of a time or a month that cannot be read only because of that year.
pub(crate) fn year_of(text: &str) -> Option<i32> {
    if text == LAST_DAY_OF_EXCEL {
        return Some(NO_END_YEAR);
    }

    for digits in text.split(|c: char| !c.is_ascii_digit()) {
        // A longer number may be a date without separators, which starts with its year.
        let Some(written) = digits.get(..4) else {
            continue;
        };
        let year = time::year(written)?;
        if YEARS.contains(&year) {
            continue;
        }

        let moved = text.replacen(written, STAND_IN_YEAR, 1);
        if time::timestamp(&moved).is_some() || time::month(&moved).is_some() {
            return Some(year);
        }
    }
    None
}

/// Gives the error about a text that is no date the years that are known, if its year is at fault.
pub(crate) fn explain(error: Error, text: &str) -> Error {
    match year_of(text) {
        Some(_) => error.help(YEARS_HELP),
        None => error,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_year_may_be_at_fault() {
        for text in [
            "9999-12-31",
            "31/12/9999 23:59",
            "9999-12-31T23:59:59.9999999Z",
            "99991231",
            "9999-12",
            "31 dec 9999",
            "2958465",
        ] {
            assert_eq!(year_of(text), Some(9999), "{text}");
        }
        assert_eq!(year_of("1/1/1900"), Some(1900));

        for text in ["2025-10-01", "9999", "9999-13-01", "31/02/2025", "Total"] {
            assert_eq!(year_of(text), None, "{text}");
        }
    }
}
