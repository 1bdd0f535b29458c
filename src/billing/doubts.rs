//! Looking for what puts an account in doubt: in its files, and among the notices.

use rust_decimal::Decimal;

use super::doubt_kind::Doubt;
use super::given::GivenInvoices;
use super::inputs::BillingInputs;
use super::position::{Adjustment, Earlier};
use crate::accounts::Account;
use crate::market::{EnterpriseNumber, FileType, KeyColumn};
use crate::notice::{Message, Notice, Step};

/// Looks for what puts one account in doubt.
pub(super) struct Doubts<'a> {
    inputs: &'a BillingInputs<'a>,
    account: &'a Account,
    /// The notices that bear on the account, open or accepted.
    notices: Vec<&'a Notice>,
}

impl<'a> Doubts<'a> {
    pub(super) fn new(inputs: &'a BillingInputs<'a>, account: &'a Account) -> Self {
        let mut notices: Vec<&Notice> = inputs.notices.iter().collect();
        notices.retain(|notice| account.is_concerned_by(notice));
        Self {
            inputs,
            account,
            notices,
        }
    }

    /// Returns whether this run lacks a file of the account: it is invalid, gone or set aside.
    pub(super) fn lacks_file(&self) -> bool {
        let account = self.account;
        let own_files = self.inputs.ownership.own_files(account.month);

        let mut views = account.views.iter();
        let is_unread = views.any(|&view| self.inputs.dataset.revision(view).is_none());
        let mut gone = own_files.gone.iter();
        is_unread
            || gone.any(|view| view.file_type != FileType::Toe03 && view.may_show(account.parties))
    }

    pub(super) fn has_open_change(&self) -> bool {
        let mut notices = self.notices.iter();
        notices.any(|notice| notice.is_changed_amount() && notice.needs_attention())
    }

    /// Returns why no document may be issued on the account, whichever it would be.
    pub(super) fn about_account(&self) -> Option<Message> {
        if self.lacks_file() {
            return Some(Doubt::FileAbsent.into());
        }
        if self.has_unplaced_invoice() {
            return Some(Doubt::InvoiceUnplaced.into());
        }

        let mut kinds: Vec<String> = Vec::new();
        for notice in &self.notices {
            let kind = notice.kind().to_owned();
            if notice.needs_attention() && self.is_doubt(notice) && !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        (!kinds.is_empty()).then_some(Message::AccountDisputed { kinds })
    }

    /// Returns why one document may not be issued.
    pub(super) fn about_document(
        &self,
        adjustment: &Adjustment,
        earlier: &[Earlier],
    ) -> Option<Doubt> {
        if self.has_gone_back() && (adjustment.is_credit_note() || self.has_open_change()) {
            return Some(Doubt::LaterFileGone);
        }

        // Whoever accepts the difference says that the invoices are what they seem to be.
        if self.is_difference_accepted() {
            return None;
        }
        let given = GivenInvoices {
            inputs: self.inputs,
            account: self.account,
            adjustment,
            earlier,
        };
        given.doubt()
    }

    /// Returns whether an earlier revision counts again, in place of one that may have been billed.
    fn has_gone_back(&self) -> bool {
        let ledger = self.inputs.ledger;
        let mut views = self.account.views.iter();
        views.any(|&view| {
            ledger.has_lost_revision(view)
                && !ledger.was_billed_from_current_files(self.account, view)
        })
    }

    fn is_doubt(&self, notice: &Notice) -> bool {
        match &notice.message {
            // These are the reason to bill.
            Message::AmountChanged { .. }
            | Message::InvoiceDiffers { .. }
            | Message::InvoiceOverdue { .. } => false,
            Message::InvoiceUnchecked { seller, buyer, .. } => {
                self.may_be_party(seller) && self.may_be_party(buyer)
            }
            // What has become of a document's files changes no amount.
            _ => notice.step != Some(Step::Bill),
        }
    }

    /// A party without a Belgian number is none of the account's.
    fn may_be_party(&self, number: &str) -> bool {
        let parties = self.account.parties;
        let number = number.parse::<EnterpriseNumber>().ok();
        number.is_some() && [parties.supplier, parties.fsp].contains(&number)
    }

    /// Returns whether an invoice may be for this account, and nothing says for how much.
    fn has_unplaced_invoice(&self) -> bool {
        for difference in self.differences() {
            if !difference.parties.unwrap_or_default().are_both_named() {
                return true;
            }
        }

        // A row may have been taken for another file's, and so count on no account at all.
        let claims = self.inputs.claims_on(self.account);
        let claimed: Decimal = claims.iter().map(|claim| claim.amount).sum();
        if self.account.given.is_zero() && !claimed.is_zero() {
            return true;
        }

        // Under a filter, a row that names no counterparty was held against the chosen ones alone.
        let filter = &self.inputs.dataset.filter;
        let side = &self.inputs.ownership.side;
        let (role, chosen) = match side.role_between(self.account.parties) {
            Some(KeyColumn::Supplier) => (KeyColumn::Fsp, &filter.fsps),
            _ => (KeyColumn::Supplier, &filter.suppliers),
        };
        !chosen.is_empty() && claims.iter().any(|claim| !claim.key.series.has(role))
    }

    fn is_difference_accepted(&self) -> bool {
        let differences = self.differences();
        !differences.is_empty() && differences.iter().all(|notice| notice.accepted.is_some())
    }

    /// Returns the account's notices of the kind `invoice-differs`, open or accepted.
    fn differences(&self) -> Vec<&Notice> {
        let mut differences = self.notices.clone();
        differences.retain(|notice| matches!(notice.message, Message::InvoiceDiffers { .. }));
        differences
    }
}
