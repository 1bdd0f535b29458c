//! Tells an invoice from a credit note by the words or the mark in a cell.

use super::label::Label;
use crate::table::read::words::{self, List};

/// What a row of a table of invoices stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DocumentType {
    Invoice,
    CreditNote,
}

impl DocumentType {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::of_mark(text).or_else(|| Self::of_words(text))
    }

    /// Reads a cell that holds only the mark of a debit or a credit, such as `D` or `H`.
    pub(crate) fn of_mark(text: &str) -> Option<Self> {
        let word = words::normalize(text);
        if text == "+" || words::is_in(List::DebitMark, &word) {
            Some(Self::Invoice)
        } else if text == "-" || words::is_in(List::CreditMark, &word) {
            Some(Self::CreditNote)
        } else {
            None
        }
    }

    /// Reads the name of a type, such as `Customer Credit Note`, or a code that starts the cell.
    pub(crate) fn of_words(text: &str) -> Option<Self> {
        let label = Label::new(text);
        // A reversal may undo an invoice or a credit note.
        if label.has(List::Reversal) {
            return None;
        }

        // A "facture d'avoir" has the words of both, and is a credit note.
        let first_word = words::split(text).into_iter().next()?;
        if label.has(List::CreditNote) || words::is_in(List::CreditNoteCode, &first_word) {
            Some(Self::CreditNote)
        } else if label.has(List::Invoice) || words::is_in(List::InvoiceCode, &first_word) {
            Some(Self::Invoice)
        } else {
            None
        }
    }
}
