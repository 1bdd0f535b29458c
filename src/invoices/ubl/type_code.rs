//! What a document's type code means for its amount.

use crate::support::error::{Error, Result};

/// The types of document that count in different ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum DocumentKind {
    /// An invoice, a debit note or a credit note. Its root gives its sign.
    Ordinary,
    /// It counts unless a later invoice deducts it.
    Prepayment,
    /// It counts in place of the invoice that it refers to.
    Corrected,
    ProForma,
    /// It has the code of a credit note under the root of an invoice.
    CreditUnderInvoice,
    /// It counts as an ordinary one, with a warning.
    Unknown,
}

impl DocumentKind {
    /// Reads a code of UNTDID 1001. A document without one is an ordinary one.
    pub(super) fn of(code: &str, is_credit_note: bool) -> Self {
        match (code, is_credit_note) {
            ("", _) | ("380" | "383" | "389", false) | ("381" | "261", true) => Self::Ordinary,
            ("381" | "261", false) => Self::CreditUnderInvoice,
            ("386", false) => Self::Prepayment,
            ("384", _) => Self::Corrected,
            ("325", _) => Self::ProForma,
            _ => Self::Unknown,
        }
    }

    /// Fails for a kind whose sign may be either.
    pub(super) fn check_sign(self, code: &str) -> Result<()> {
        if self != Self::CreditUnderInvoice {
            return Ok(());
        }
        Err(Error::input(format!(
            "its root is that of an invoice, but its type code {code} that of a credit note"
        )))
    }
}

/// Whether the code is that of a document which the buyer writes and numbers.
pub(super) fn is_self_billed(code: &str) -> bool {
    matches!(code, "389" | "261")
}
