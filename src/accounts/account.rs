//! The account: one month between one supplier and one FSP.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::side::Side;
use crate::market::{FileType, Filter, KeyColumn, Month, Parties, Regime, SeriesKey, View};
use crate::notice::{Message, Notice, Step};
use crate::settle::StatementLine;
use crate::support::macros::named_enum;

/// An invoice may differ from the amount due by a cent.
pub(crate) const INVOICE_TOLERANCE: Decimal = Decimal::from_parts(1, 0, 0, false, 2);

/// What is due between two parties for one month, and what was invoiced.
///
/// Every amount has the statement's sign: it is positive if the FSP pays.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Account {
    pub(crate) month: Month,
    /// A supplier's Pass-Through volume is kept like an account, though it has no FSP.
    pub(crate) parties: Parties,
    /// The files that count. There are none if the account is no longer ours.
    pub(crate) views: Vec<View>,
    /// The amounts as they were last known. They do not hold while the account is unpriced.
    pub(crate) amounts: BTreeMap<Regime, RegimeAmount>,
    /// The volumes that were left without an amount, because a contract or a price is missing.
    pub(crate) unpriced: BTreeSet<SeriesKey>,
    /// What the invoices given come to, without the copies of the documents that flextoe issued.
    pub(crate) given: Decimal,
    /// What the documents that flextoe issued come to. The ledger adds this when it lists accounts.
    pub(crate) issued: Decimal,
}

/// What an account's volume under one regime comes to.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct RegimeAmount {
    /// This is `None` if no contract covers any of the volume, which only CSM volume must have.
    pub(crate) amount: Option<Decimal>,
    /// The part of the amount for which an invoice is expected.
    pub(crate) billed: Decimal,
}

named_enum! {
    /// What is to be done about an account. The first one that holds is its status.
    pub(crate) enum AccountStatus as "a status" {
        Unpriced = "unpriced",
        NeedsAttention = "needs-attention",
        ToInvoice = "to-invoice",
        Settled = "settled",
    }
}

impl Account {
    /// Starts an account without any amount.
    pub(crate) fn new(month: Month, parties: Parties, views: Vec<View>) -> Self {
        Self {
            month,
            parties,
            views,
            amounts: BTreeMap::new(),
            unpriced: BTreeSet::new(),
            given: Decimal::ZERO,
            issued: Decimal::ZERO,
        }
    }

    /// Adds a line between the account's parties, if it is from a file that counts.
    pub(crate) fn add_line(&mut self, line: &StatementLine) {
        let Some(regime) = &line.key.regime else {
            return;
        };
        if !self.views.contains(&line.view) {
            return;
        }

        let of_regime = self.amounts.entry(regime.clone()).or_default();
        if let Some(amount) = line.amount {
            *of_regime.amount.get_or_insert_default() += amount;
            if !line.is_for_information && *regime != Regime::PassThrough {
                of_regime.billed += amount;
            }
        }
    }

    /// Returns whether there is anything to show of it between a supplier and an FSP.
    pub(crate) fn is_listed(&self) -> bool {
        let is_blank = self.amounts.is_empty() && self.is_priced() && self.invoiced().is_zero();
        self.parties.fsp.is_some() && !self.views.is_empty() && !is_blank
    }

    pub(crate) fn is_priced(&self) -> bool {
        self.unpriced.is_empty()
    }

    /// Returns the type of the file that counts.
    pub(crate) fn file_type(&self) -> Option<FileType> {
        self.views.first().map(|view| view.file_type)
    }

    /// Returns the amount under a regime, which is zero where there is no such volume.
    pub(crate) fn amount_under(&self, regime: &Regime) -> Option<Decimal> {
        if !self.is_priced() {
            return None;
        }
        match self.amounts.get(regime) {
            Some(of_regime) => of_regime.amount,
            None => Some(Decimal::ZERO),
        }
    }

    /// Returns the amount for which an invoice is expected, unless the account is unpriced.
    pub(crate) fn due(&self) -> Option<Decimal> {
        let billed = self.amounts.values().map(|of_regime| of_regime.billed);
        self.is_priced().then(|| billed.sum())
    }

    /// Returns the party to which something is due, if anything is.
    #[cfg(feature = "web")]
    pub(crate) fn creditor(&self) -> Option<crate::market::EnterpriseNumber> {
        match self.due()?.cmp(&Decimal::ZERO) {
            std::cmp::Ordering::Greater => self.parties.supplier,
            std::cmp::Ordering::Less => self.parties.fsp,
            std::cmp::Ordering::Equal => None,
        }
    }

    pub(crate) fn invoiced(&self) -> Decimal {
        self.given + self.issued
    }

    pub(crate) fn to_invoice(&self) -> Option<Decimal> {
        Some(self.due()? - self.invoiced())
    }

    /// Returns whether the account has an amount, and what was invoiced is within a cent of it.
    pub(crate) fn is_fully_invoiced(&self) -> bool {
        let to_invoice = self.to_invoice();
        to_invoice.is_some_and(|rest| rest.abs() <= INVOICE_TOLERANCE)
    }

    /// Returns the amount due from our side: negative if we pay, and `None` if we are no party.
    pub(crate) fn we_receive(&self, side: &Side) -> Option<Decimal> {
        let due = self.due()?;
        match side.role_between(self.parties)? {
            KeyColumn::Supplier => Some(due),
            _ => Some(Decimal::ZERO - due),
        }
    }

    /// Judges the account by its amounts, and by those of the notices that concern it.
    pub(crate) fn status(&self, notices: &[Notice]) -> AccountStatus {
        if !self.is_priced() {
            return AccountStatus::Unpriced;
        }

        let is_open = |notice: &Notice| notice.needs_attention() && self.is_concerned_by(notice);
        if notices.iter().any(is_open) {
            AccountStatus::NeedsAttention
        } else if self.is_fully_invoiced() {
            AccountStatus::Settled
        } else {
            AccountStatus::ToInvoice
        }
    }

    /// Returns whether the filter keeps the account's month, its parties and a file that counts.
    pub(crate) fn passes(&self, filter: &Filter) -> bool {
        let mut views = self.views.iter();
        filter.keeps_parties(self.parties) && views.any(|&view| filter.keeps_view(view))
    }

    /// A notice about the whole job or the whole month concerns each account, and one about books
    /// or invoices that name only one of the parties concerns each account of that party.
    pub(crate) fn is_concerned_by(&self, notice: &Notice) -> bool {
        // These leave their own accounts unpriced, and no other in doubt.
        let is_about_unpriced = matches!(
            notice.message,
            Message::ContractMissing { .. } | Message::PriceMissing { .. }
        );
        let Some(month) = notice.month else {
            // An invoice without a month may be for any of its parties' accounts, and for no other.
            if notice.is_unplaced_invoice() {
                return notice.parties == Some(self.parties);
            }
            // A fetch that failed leaves the files that are held as good as they were.
            return !matches!(notice.step, Some(Step::Fetch | Step::FetchPrices));
        };
        if month != self.month || is_about_unpriced {
            return false;
        }

        let Some(parties) = notice.subject() else {
            return true;
        };
        if notice.regime == Some(Regime::PassThrough) {
            return false;
        }
        let is_comparison_with_table = matches!(
            notice.step,
            Some(Step::ReconcileBooks | Step::Invoices | Step::Coverage)
        );
        parties == self.parties || (is_comparison_with_table && parties.include(self.parties))
    }
}
