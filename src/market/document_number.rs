//! The numbers that flextoe gives to invoices and credit notes, such as `TOE-2026-0001`.

use std::fmt;
use std::str::FromStr;

use crate::support::error::Error;
use crate::support::macros::serde_as_text;
use crate::support::text::quote;

const LONGEST_PREFIX: usize = 30;
const YEAR_DIGITS: usize = 4;
const FEWEST_SEQUENCE_DIGITS: usize = 4;

/// A structured communication has room for the year and six more digits.
const SEQUENCES_PER_YEAR: u32 = 1_000_000;

/// A document's number. It is safe as the name of a file on any system.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DocumentNumber {
    pub(crate) year: i32,
    /// The documents of a year count from 1.
    pub(crate) sequence: u32,
    pub(crate) prefix: String,
}

impl DocumentNumber {
    /// Returns `None` if the prefix is not allowed, or if the year has no numbers left.
    pub(crate) fn new(prefix: &str, year: i32, sequence: u32) -> Option<Self> {
        let is_valid = Self::allows_prefix(prefix) && (1..SEQUENCES_PER_YEAR).contains(&sequence);
        is_valid.then(|| Self {
            year,
            sequence,
            prefix: prefix.into(),
        })
    }

    /// A name that starts with a dot or a dash would be hidden, or be taken for a flag.
    pub(crate) fn allows_prefix(prefix: &str) -> bool {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
        let starts_well = !prefix.starts_with(['.', '-']);
        prefix.len() <= LONGEST_PREFIX && starts_well && prefix.chars().all(is_allowed)
    }

    /// Returns the Belgian structured communication by which a payment names this document.
    ///
    /// Its first ten digits are the year and the sequence, and the last two are those modulo 97.
    pub(crate) fn structured_communication(&self) -> String {
        let year = u64::from(self.year.unsigned_abs());
        let base = year * u64::from(SEQUENCES_PER_YEAR) + u64::from(self.sequence);
        let check = match base % 97 {
            0 => 97,
            remainder => remainder,
        };

        let digits = format!("{base:010}{check:02}");
        format!("+++{}/{}/{}+++", &digits[..3], &digits[3..7], &digits[7..])
    }

    /// Returns `None` for any other text, without the cost of an error.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (start, sequence) = text.rsplit_once('-')?;
        let (prefix, year) = start.split_at_checked(start.len().checked_sub(YEAR_DIGITS)?)?;
        let number = Self::new(prefix, year.parse().ok()?, sequence.parse().ok()?)?;

        // This refuses a sign, and any other count of leading zeros.
        let is_in_century = (2000..2100).contains(&number.year);
        (is_in_century && number.to_string() == text).then_some(number)
    }
}

impl fmt::Display for DocumentNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            year,
            sequence,
            prefix,
        } = self;
        write!(f, "{prefix}{year}-{sequence:0FEWEST_SEQUENCE_DIGITS$}")
    }
}

impl FromStr for DocumentNumber {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
            .ok_or_else(|| Error::input(format!("{} is no number of a document", quote(text))))
    }
}

serde_as_text!(DocumentNumber);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_form_is_a_number() {
        for text in ["TOE-2026-0001", "2026-0001", "F12026-12345"] {
            assert_eq!(text.parse::<DocumentNumber>().unwrap().to_string(), text);
        }
        for text in [
            "2026-001",
            "2026-0000",
            "2026-00001",
            "../2026-0001",
            "é026-0001",
            "-",
            "2025-10",
        ] {
            assert!(text.parse::<DocumentNumber>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_remainder_of_zero_is_written_as_97() {
        // 2 026 000 006 is 97 times 20 886 598.
        let communication = |text: &str| {
            text.parse::<DocumentNumber>()
                .unwrap()
                .structured_communication()
        };
        assert_eq!(communication("TOE-2026-0006"), "+++202/6000/00697+++");
        assert_eq!(communication("TOE-2026-0007"), "+++202/6000/00701+++");
    }
}
