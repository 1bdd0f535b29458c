//! From one account to the documents that we have to issue on it, still without their numbers.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::corrected::corrected_invoices;
use super::details::is_vat_percent;
use super::doubt_kind::Doubt;
use super::doubts::Doubts;
use super::inputs::BillingInputs;
use super::lines::lines_for;
use super::position::{Adjustment, Earlier, Seller, adjustments};
use super::volumes::AccountVolumes;
use crate::accounts::Account;
use crate::invoices::{BilledLine, DocumentType, IssuedDocument};
use crate::market::{Energy, Month, Parties, Regime};
use crate::notice::{Message, Notice, Step};
use crate::support::error::Result;

/// A document without its number, its date and its addresses.
pub(super) struct Draft {
    pub(super) month: Month,
    pub(super) parties: Parties,
    pub(super) seller: Seller,
    pub(super) document_type: DocumentType,
    pub(super) lines: Vec<BilledLine>,
    pub(super) attachment: Vec<u8>,
    pub(super) corrects: Vec<CorrectedInvoice>,
    /// A credit note gives back the VAT that was charged, whatever the rate is by now.
    pub(super) corrected_vat_percent: Option<Decimal>,
    pub(super) given_before: Decimal,
    /// Whether nothing at all was invoiced on the account before.
    pub(super) is_first: bool,
}

/// An invoice that a credit note refers to.
#[derive(PartialEq)]
pub(crate) struct CorrectedInvoice {
    pub(crate) number: String,
    pub(crate) date: Option<NaiveDate>,
}

/// What becomes of an account: either drafts or the notice that holds it back, and any warnings.
#[derive(Default)]
pub(super) struct Drafted {
    pub(super) drafts: Vec<Draft>,
    pub(super) notices: Vec<Notice>,
}

/// One account, with what is on it already.
pub(super) struct Drafter<'a> {
    inputs: &'a BillingInputs<'a>,
    account: &'a Account,
    issued: Vec<&'a IssuedDocument>,
    earlier: Vec<Earlier>,
}

impl<'a> Drafter<'a> {
    pub(super) fn new(inputs: &'a BillingInputs<'a>, account: &'a Account) -> Self {
        let issued = inputs.issued_on(account);
        let earlier = Earlier::list(account.given, &inputs.claims_on(account), &issued);
        Self {
            inputs,
            account,
            issued,
            earlier,
        }
    }

    pub(super) fn has_documents(&self) -> bool {
        !self.issued.is_empty()
    }

    /// Returns whether we have something to issue, doubts aside.
    pub(super) fn calls_for_document(&self) -> bool {
        let due = self.account.due();
        due.is_some_and(|due| !self.our_adjustments(due).is_empty())
    }

    pub(super) fn draft(&self) -> Result<Drafted> {
        let Some(due) = self.account.due() else {
            return Ok(self.held(Doubt::Unpriced));
        };
        let ours = self.our_adjustments(due);
        let doubts = Doubts::new(self.inputs, self.account);

        if ours.is_empty() {
            return self.without_document(due, &doubts);
        }
        if let Some(doubt) = doubts.about_account() {
            return Ok(self.held(doubt));
        }

        let volumes = AccountVolumes::of(self.account, self.inputs)?;
        if volumes.amount() != due {
            return Ok(self.held(Doubt::OutOfDate));
        }
        if !volumes.silent_contracts.is_empty() {
            return Ok(self.held(question_about(&volumes)));
        }

        let mut drafted = Drafted::default();
        for adjustment in &ours {
            if let Some(doubt) = doubts.about_document(adjustment, &self.earlier) {
                return Ok(self.held(doubt));
            }
            if let Err(doubt) = self.add_draft(adjustment, &volumes, &mut drafted) {
                return Ok(self.held(doubt));
            }
        }

        if volumes.without_contract != Energy::ZERO {
            let energy = volumes.without_contract;
            drafted
                .notices
                .push(self.notice(Message::VolumeNotBilled { energy }));
        }
        Ok(drafted)
    }

    /// An account that seems to need nothing from us may do so only because of a doubt.
    fn without_document(&self, due: Decimal, doubts: &Doubts<'_>) -> Result<Drafted> {
        if doubts.lacks_file() {
            if doubts.has_open_change() {
                return Ok(self.held(Doubt::FileAbsent));
            }
            return Ok(Drafted::default());
        }

        if self.account.is_fully_invoiced() || !self.account.amounts.contains_key(&Regime::OptOut) {
            return Ok(Drafted::default());
        }

        // We may be the party that is owed, if the Opt-Out volume turns out not to be billed.
        let volumes = AccountVolumes::of(self.account, self.inputs)?;
        if self.our_adjustments(due - volumes.silent_amount).is_empty() {
            return Ok(Drafted::default());
        }
        Ok(self.held(question_about(&volumes)))
    }

    fn our_adjustments(&self, due: Decimal) -> Vec<Adjustment> {
        let Some(sellers) = Seller::both(self.account.parties) else {
            return Vec::new();
        };

        // A company that is its own FSP sends itself no invoice.
        let side = &self.inputs.ownership.side;
        let mut ours = adjustments(sellers, due, &self.earlier);
        ours.retain(|one| side.is_us(one.seller.number) && one.seller.number != one.seller.buyer);
        ours
    }

    fn add_draft(
        &self,
        adjustment: &Adjustment,
        volumes: &AccountVolumes,
        drafted: &mut Drafted,
    ) -> Result<(), Doubt> {
        let mut draft = Draft {
            month: self.account.month,
            parties: self.account.parties,
            seller: adjustment.seller,
            document_type: DocumentType::Invoice,
            lines: lines_for(adjustment, volumes, &self.issued, &self.earlier),
            attachment: volumes.attachment.clone(),
            corrects: Vec::new(),
            corrected_vat_percent: None,
            given_before: self.account.given,
            is_first: self.earlier.is_empty(),
        };

        if adjustment.is_credit_note() {
            let corrected = corrected_invoices(adjustment, &self.earlier);
            draft.document_type = DocumentType::CreditNote;
            draft.corrects = references_to(&corrected);
            draft.corrected_vat_percent = shared_vat_percent(&corrected)?;

            if draft.corrects.is_empty() {
                drafted
                    .notices
                    .push(self.notice(Message::CreditWithoutReference {}));
            } else if corrected.iter().any(|invoice| !invoice.is_issued_here) {
                drafted
                    .notices
                    .push(self.notice(Message::CreditForGiven {}));
            }
        }

        drafted.drafts.push(draft);
        Ok(())
    }

    fn held(&self, reason: impl Into<Message>) -> Drafted {
        let mut notice = self.notice(reason.into());
        notice.amount = self.account.to_invoice();
        Drafted {
            drafts: Vec::new(),
            notices: vec![notice],
        }
    }

    fn notice(&self, message: Message) -> Notice {
        let notice = Notice::new(message)
            .in_month(self.account.month)
            .in_step(Step::Bill)
            .between(self.account.parties);
        self.inputs.ownership.side.address(notice)
    }
}

fn question_about(volumes: &AccountVolumes) -> Message {
    let contracts = volumes.silent_contracts.iter().cloned().collect();
    Message::BilledUnstated { contracts }
}

/// A table may have several rows of one invoice, and rows without a number.
fn references_to(invoices: &[&Earlier]) -> Vec<CorrectedInvoice> {
    let mut references = Vec::new();
    for invoice in invoices {
        let Some(number) = invoice.number.clone() else {
            continue;
        };
        let reference = CorrectedInvoice {
            number,
            date: invoice.date,
        };
        if !references.contains(&reference) {
            references.push(reference);
        }
    }
    references
}

/// Returns `None` if none of the invoices states its rate.
fn shared_vat_percent(invoices: &[&Earlier]) -> Result<Option<Decimal>, Doubt> {
    let rates = invoices.iter().filter_map(|invoice| invoice.vat_percent);
    let mut rates: BTreeSet<Decimal> = rates.map(|rate| rate.normalize()).collect();

    match rates.pop_first() {
        None => Ok(None),
        Some(only) if rates.is_empty() && is_vat_percent(only) => Ok(Some(only)),
        Some(_) => Err(Doubt::RatesDiffer),
    }
}
