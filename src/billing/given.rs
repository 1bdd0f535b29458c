//! Looking for signs that the invoices given are not what they seem to be.
//!
//! A document is for what is due less those invoices, so a mistake in them would go out as money.

use std::collections::HashMap;

use rust_decimal::Decimal;

use super::doubt_kind::Doubt;
use super::inputs::BillingInputs;
use super::position::{Adjustment, Earlier};
use crate::accounts::Account;
use crate::invoices::IssuedDocument;

/// The invoices given for one account, beside the document that they lead to.
pub(super) struct GivenInvoices<'a> {
    pub(super) inputs: &'a BillingInputs<'a>,
    pub(super) account: &'a Account,
    pub(super) adjustment: &'a Adjustment,
    pub(super) earlier: &'a [Earlier],
}

impl GivenInvoices<'_> {
    pub(super) fn doubt(&self) -> Option<Doubt> {
        if self.adjustment.is_ambiguous {
            return Some(Doubt::InvoicesAmbiguous);
        }
        if self.has_invoice_twice() {
            return Some(Doubt::InvoiceTwice);
        }
        if self.may_repeat_a_document() {
            return Some(Doubt::RowMayBeCopy);
        }
        if !self.adjustment.is_credit_note() {
            return self.has_lost_an_invoice().then_some(Doubt::InvoiceGone);
        }

        if self.account.given.is_zero() {
            return None;
        }
        let amounts = &self.account.amounts;
        if amounts.is_empty() {
            return Some(Doubt::NoVolume);
        }
        let lacks_contract = amounts.values().any(|of_regime| of_regime.amount.is_none());
        lacks_contract.then_some(Doubt::MayCoverUnpriced)
    }

    /// Returns whether two files have the same invoice, such as an e-invoice and an export.
    ///
    /// One table may well have several rows of it, and a credit note may have its number too.
    fn has_invoice_twice(&self) -> bool {
        let mut paths = HashMap::new();
        for claim in self.inputs.claims_on(self.account) {
            let Some(number) = &claim.source.number else {
                continue;
            };
            let invoice = (number, claim.amount.is_sign_negative());
            let first_path = *paths.entry(invoice).or_insert(&claim.origin.path);
            if *first_path != claim.origin.path {
                return true;
            }
        }
        false
    }

    /// Returns whether a table has gained a row that may be one of flextoe's own documents.
    ///
    /// That is any new row if it leads to a credit note, which would then undo that document.
    fn may_repeat_a_document(&self) -> bool {
        let issued = self.inputs.issued_on(self.account);
        let Some(last) = issued.last() else {
            return false;
        };
        let gained = self.as_received(self.account.given - last.given_before);
        if gained.is_zero() {
            return false;
        }

        let is_credited = self.adjustment.is_credit_note() && gained > Decimal::ZERO;
        for row in self.earlier.iter().filter(|one| one.seller.is_none()) {
            if is_credited || issued.iter().any(|document| resembles(row, document)) {
                return true;
            }
        }
        false
    }

    /// Returns whether an invoice that was given earlier is no longer there. It may only have been
    /// moved away, and its euros would then be invoiced again.
    fn has_lost_an_invoice(&self) -> bool {
        // A row of zero is how a user says that an invoice does not count.
        let claims = self.inputs.claims_on(self.account);
        if claims.iter().any(|claim| claim.amount.is_zero()) {
            return false;
        }

        let mut invoiced_now = Decimal::ZERO;
        for one in self.earlier.iter().filter(|one| !one.is_issued_here) {
            invoiced_now += self.as_received(one.amount).max(Decimal::ZERO);
        }

        if let Some(last) = self.inputs.issued_on(self.account).last() {
            return self.as_received(last.given_before) > invoiced_now;
        }

        // A sum that never settled the account may have been a typing error that is now mended.
        for state in self.inputs.ledger.states_of(self.account) {
            let was_relied_on = invoiced_now.is_zero() || state.is_fully_invoiced();
            if was_relied_on && self.as_received(state.given) > invoiced_now {
                return true;
            }
        }
        false
    }

    fn as_received(&self, amount: Decimal) -> Decimal {
        amount * self.adjustment.seller.sign
    }
}

/// Returns whether a row has a document's number, or its amount with or without VAT.
fn resembles(row: &Earlier, document: &IssuedDocument) -> bool {
    let has_number = row.number == Some(document.number.to_string());
    has_number || [document.net(), document.total()].contains(&row.amount.abs())
}
