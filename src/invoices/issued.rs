//! An invoice or a credit note that flextoe has issued.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::market::{DeliveryDirection, DocumentNumber, Energy, EnterpriseNumber, Month, Parties};
use crate::support::macros::named_enum;

named_enum! {
    /// The two documents that flextoe issues. The ledger stores the names.
    pub(crate) enum DocumentType as "a type of document" {
        Invoice = "invoice",
        CreditNote = "credit-note",
    }
}

/// What a document says, without the addresses and the attachment.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct IssuedDocument {
    pub(crate) number: DocumentNumber,
    pub(crate) document_type: DocumentType,
    pub(crate) date: NaiveDate,
    pub(crate) month: Month,
    pub(crate) parties: Parties,
    pub(crate) seller: EnterpriseNumber,
    pub(crate) buyer: EnterpriseNumber,
    pub(crate) lines: Vec<BilledLine>,
    pub(crate) vat_percent: Decimal,
    /// The VAT as the document states it, which is never negative.
    pub(crate) vat: Decimal,
    /// The numbers of the invoices that a credit note corrects.
    pub(crate) corrects: Vec<String>,
    /// What the account had in the invoices given when this was issued. None of that is its copy.
    pub(crate) given_before: Decimal,
}

/// What one line of a document adds to an account.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BilledLine {
    /// This is `None` for the line that deducts the invoices that flextoe did not issue.
    pub(crate) item: Option<BilledItem>,
    /// Whether the line takes back what was invoiced before.
    pub(crate) is_deduction: bool,
    /// The energy as up minus down, if it is known.
    pub(crate) energy: Option<Energy>,
    /// The amount has the statement's sign: it is positive if the FSP pays.
    pub(crate) amount: Decimal,
}

/// The volume under one contract in one direction.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BilledItem {
    pub(crate) contract: String,
    pub(crate) direction: DeliveryDirection,
}

impl IssuedDocument {
    /// Returns the amount without VAT, with the statement's sign.
    pub(crate) fn amount(&self) -> Decimal {
        self.lines.iter().map(|line| line.amount).sum()
    }

    /// Returns the amount without VAT as the document states it, which is positive.
    pub(crate) fn net(&self) -> Decimal {
        self.amount().abs()
    }

    /// Returns the amount with VAT.
    pub(crate) fn total(&self) -> Decimal {
        self.net() + self.vat
    }

    /// Returns the energy as up minus down, if every line knows its own.
    pub(crate) fn energy(&self) -> Option<Energy> {
        self.lines.iter().map(|line| line.energy).sum()
    }
}
