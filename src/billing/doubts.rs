//! The reasons for which an account is held back.

use rust_decimal::Decimal;

use super::inputs::BillingInputs;
use super::position::{Adjustment, Earlier};
use crate::accounts::Account;
use crate::market::{EnterpriseNumber, FileType, KeyColumn};
use crate::notice::{Message, Notice, Step, Word};
use crate::support::macros::named_enum;

named_enum! {
    /// Why an account is not billed. Each name is the key of a phrase.
    pub(super) enum Doubt as "a doubt" {
        Unpriced = "held-unpriced",
        FileAbsent = "held-file-absent",
        LaterFileGone = "held-later-file-gone",
        InvoiceUnplaced = "held-invoice-unplaced",
        InvoiceGone = "held-invoice-gone",
        InvoicesAmbiguous = "held-invoices-ambiguous",
        RowMayBeCopy = "held-row-may-be-copy",
        MayCoverUnpriced = "held-may-cover-unpriced",
        RatesDiffer = "held-rates-differ",
        OutOfDate = "held-out-of-date",
    }
}

impl From<Doubt> for Message {
    fn from(doubt: Doubt) -> Self {
        let cause = Word(doubt.name().into());
        Self::AccountHeld { cause }
    }
}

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
        let mut views = self.account.views.iter();
        let has_gone_back = views.any(|&view| self.inputs.ledger.has_lost_revision(view));
        if has_gone_back && (adjustment.is_credit_note() || self.has_open_change()) {
            return Some(Doubt::LaterFileGone);
        }

        // Whoever accepts the difference says that the invoices are what they seem to be.
        if self.is_difference_accepted() {
            return None;
        }
        if adjustment.is_ambiguous {
            return Some(Doubt::InvoicesAmbiguous);
        }
        if !adjustment.is_credit_note() {
            return self.has_lost_invoices().then_some(Doubt::InvoiceGone);
        }

        if self.has_row_after_document(adjustment, earlier) {
            return Some(Doubt::RowMayBeCopy);
        }
        let mut amounts = self.account.amounts.values();
        let lacks_contract = amounts.any(|of_regime| of_regime.amount.is_none());
        (lacks_contract && !self.account.given.is_zero()).then_some(Doubt::MayCoverUnpriced)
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
        let is_for_several = |notice: &&Notice| {
            matches!(notice.message, Message::InvoiceDiffers { .. })
                && !notice.parties.unwrap_or_default().are_both_named()
        };
        if self.notices.iter().any(is_for_several) {
            return true;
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
        let mut differences = self.notices.clone();
        differences.retain(|notice| matches!(notice.message, Message::InvoiceDiffers { .. }));
        !differences.is_empty() && differences.iter().all(|notice| notice.accepted.is_some())
    }

    /// Returns whether invoices were once given for the account, and now none is. They may only have
    /// been moved away, and their euros would then be invoiced again.
    fn has_lost_invoices(&self) -> bool {
        let account = self.account;
        if !account.given.is_zero() || !self.inputs.claims_on(account).is_empty() {
            return false;
        }

        match self.inputs.issued_on(account).last() {
            Some(last) => !last.given_before.is_zero(),
            None => self.inputs.ledger.has_had_invoices(account),
        }
    }

    /// Returns whether a table has gained an invoice since flextoe last issued a document. That may
    /// be the very document under another number, and crediting it would then undo it.
    fn has_row_after_document(&self, credit_note: &Adjustment, earlier: &[Earlier]) -> bool {
        let issued = self.inputs.issued_on(self.account);
        let Some(last) = issued.last() else {
            return false;
        };

        let gained = (self.account.given - last.given_before) * credit_note.seller.sign;
        gained > Decimal::ZERO && earlier.iter().any(|one| one.seller.is_none())
    }
}
