//! Tells an invoice from a credit note by the words in a cell.

use crate::table::read::words::{self, Meaning};

/// The longest name of a type, such as "note de crédit", has this many words.
const LONGEST_NAME: usize = 3;

/// What a row of a table of invoices stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DocumentType {
    Invoice,
    CreditNote,
}

impl DocumentType {
    /// Reads the type that the text starts with. The longest name that fits counts.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let words = words::split(text);
        for length in (1..=words.len().min(LONGEST_NAME)).rev() {
            match words::meaning(&words[..length].concat()) {
                Some(Meaning::Invoice) => return Some(Self::Invoice),
                Some(Meaning::CreditNote) => return Some(Self::CreditNote),
                _ => {}
            }
        }
        None
    }
}
