//! What is absent: files that are overdue, and invoices and books for which there is no file.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::account::{Account, INVOICE_TOLERANCE};
use super::counting::OwnFiles;
use super::side::Side;
use crate::archive::Dataset;
use crate::archive::coverage::last_overdue_month;
use crate::books::Books;
use crate::books::allocation::Allocation;
use crate::invoices::KeyedAmount;
use crate::market::{
    EnterpriseNumber, FileType, Filter, KeyColumn, Month, Months, Parties, Regime, View,
};
use crate::notice::{Message, Notice, NoticeSeverity, Step};
use crate::support::error::Result;
use crate::table::read::RowKey;

/// The months that have files of ours, and those that should.
pub(crate) struct Holdings<'a> {
    side: &'a Side,
    filter: &'a Filter,
    /// This includes the files that the filter leaves out.
    months_by_kind: BTreeMap<FileKind, BTreeSet<Month>>,
    since: Option<Month>,
    /// The months that should have a file by now. It is `None` if nothing says where they start.
    overdue: Option<Months>,
}

/// A type of file for one receiver, of which the hub gives one each month.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FileKind {
    file_type: FileType,
    receiver: EnterpriseNumber,
}

/// The sum of some invoices that have no file.
#[derive(Default)]
struct Unconfirmed {
    invoiced: Decimal,
    needs_attention: bool,
}

/// The accounts of the months whose files may have been deleted, because they lie before `since`.
pub(crate) type KeptAccounts = BTreeMap<Month, Vec<Account>>;

impl<'a> Holdings<'a> {
    pub(crate) fn new(
        dataset: &'a Dataset,
        side: &'a Side,
        since: Option<Month>,
        today: NaiveDate,
    ) -> Self {
        let own_files = OwnFiles::by_month(dataset, side);

        let mut months_by_kind: BTreeMap<FileKind, BTreeSet<Month>> = BTreeMap::new();
        for (&month, of_month) in &own_files {
            for view in &of_month.present {
                let kind = FileKind {
                    file_type: view.file_type,
                    receiver: view.receiver,
                };
                months_by_kind.entry(kind).or_default().insert(month);
            }
        }

        // Files that are gathered by hand may be any selection, but `fetch` takes every month.
        let first = match since {
            None if dataset.is_fetched => own_files.keys().next().copied(),
            since => since,
        };
        Self {
            side,
            filter: &dataset.filter,
            months_by_kind,
            since,
            overdue: first.map(|first| Months::between(first, last_overdue_month(today))),
        }
    }

    /// Returns a notice for each month that should have a file of ours by now, and has none.
    pub(crate) fn overdue_files(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for month in self.overdue.into_iter().flat_map(Months::iter) {
            if self.filter.keeps_month(month) && !self.has_any_file(month) {
                let mut notice = absence(Message::FilesOverdue { files: 1 }, month);
                if self.since.is_none() {
                    notice.severity = NoticeSeverity::Warning;
                }
                notices.push(notice);
            }
        }
        notices
    }

    /// Returns a notice for each account and stated regime with invoices that no file can confirm.
    pub(crate) fn invoices_without_file(
        &self,
        claims: &[KeyedAmount],
        kept: &KeptAccounts,
    ) -> Vec<Notice> {
        let mut sums: BTreeMap<(Month, Parties, Option<Regime>), Unconfirmed> = BTreeMap::new();
        for claim in self.without_file(claims) {
            let KeyedAmount {
                month, key, amount, ..
            } = claim;
            // Invoices follow the files, so one in a month that has others cannot be early.
            let is_gap = self.is_gap(key, *month) || self.has_any_file(*month);
            let is_kept = kept.contains_key(month);

            let regime = if is_kept {
                None
            } else {
                key.series.regime.clone()
            };
            let sum = sums
                .entry((*month, self.parties_of(key), regime))
                .or_default();
            sum.invoiced += amount;
            sum.needs_attention |= is_gap && !is_kept;
        }

        let mut notices = Vec::new();
        for ((month, parties, regime), sum) in sums {
            let invoiced = sum.invoiced;
            let confirmed = kept
                .get(&month)
                .map(|accounts| not_issued_in(accounts, parties));
            if (invoiced - confirmed.unwrap_or_default()).abs() <= INVOICE_TOLERANCE {
                continue;
            }

            let mut notice = absence(Message::InvoiceWithoutFile { invoiced }, month)
                .between(parties)
                .under(regime)
                .with_amount(invoiced);
            notice.has_regime_in_id = true;
            if !sum.needs_attention {
                notice.severity = NoticeSeverity::Warning;
            }
            notices.push(self.side.address(notice));
        }
        notices
    }

    /// Returns what is invoiced for each month and two parties that have no file.
    pub(crate) fn invoiced_without_file(
        &self,
        claims: &[KeyedAmount],
    ) -> BTreeMap<(Month, Parties), Decimal> {
        let mut sums: BTreeMap<(Month, Parties), Decimal> = BTreeMap::new();
        for claim in self.without_file(claims) {
            *sums
                .entry((claim.month, self.parties_of(&claim.key)))
                .or_default() += claim.amount;
        }
        sums
    }

    fn without_file<'c>(&self, claims: &'c [KeyedAmount]) -> Vec<&'c KeyedAmount> {
        let claims = claims.iter();
        claims
            .filter(|claim| self.lacks_file(&claim.key, claim.month))
            .collect()
    }

    /// Returns a notice for each month with booked volume that no file can confirm.
    ///
    /// The volumes that count, `counted`, give a role to a party that has none in the books.
    pub(crate) fn books_without_file(
        &self,
        books: &Books,
        counted: &Dataset,
        kept: &KeptAccounts,
    ) -> Result<Vec<Notice>> {
        let allocation = Allocation::new(counted, &books.table)?;
        let mut keys = Vec::new();
        for group in &books.table.groups {
            keys.push(allocation.resolve(&group.key));
        }

        let mut notices = Vec::new();
        for &month in books.months.keys() {
            let mut groups = books.groups_in(month);
            groups.retain(|&group| self.lacks_file(&keys[group], month));
            if groups.is_empty() || kept.contains_key(&month) {
                continue;
            }

            let energy = books.energy_of(&groups, month)?;
            let mut notice = absence(Message::BooksWithoutFile { energy }, month);
            if !groups.iter().any(|&group| self.is_gap(&keys[group], month)) {
                notice.severity = NoticeSeverity::Warning;
            }
            notices.push(notice);
        }
        Ok(notices)
    }

    /// Returns whether a row of the books or the invoices may be about an account of ours.
    pub(crate) fn is_ours(&self, key: &RowKey) -> bool {
        let parties = key.series.parties();
        let mut named = [parties.supplier, parties.fsp].into_iter().flatten();
        // A row that says which file it is from repeats the row of another file.
        let names_us = key.receiver.is_none() && named.any(|party| self.side.is_us(party));
        let may_be_anyones = self.months_by_kind.is_empty() && !parties.are_both_named();

        names_us || may_be_anyones || self.kinds_for(key).next().is_some()
    }

    /// Returns whether a month has a file that gives accounts. At a desk that never has any, a
    /// file of pass-through volume will do.
    fn has_any_file(&self, month: Month) -> bool {
        let any_row = RowKey::default();
        let mut months = self.months_for(&any_row);
        months.any(|with_file| with_file == month)
    }

    /// Returns whether a row is ours and passes the filter, but has no file to be held against.
    fn lacks_file(&self, key: &RowKey, month: Month) -> bool {
        let mut passes_file_filter = self.kinds_for(key).next().is_none();
        passes_file_filter &= self.filter.receivers.is_empty();
        for (kind, months) in self.kinds_for(key) {
            if months.contains(&month) {
                return false;
            }
            let view = View::new(kind.file_type, kind.receiver, month);
            passes_file_filter |= self.filter.keeps_view(view);
        }

        let passes = self.filter.keeps_month(month) && self.filter.may_keep(&key.series);
        passes && passes_file_filter && self.is_ours(key)
    }

    /// Returns whether a month is overdue, or lies between months that have a file for a row.
    fn is_gap(&self, key: &RowKey, month: Month) -> bool {
        let has_earlier = self.months_for(key).any(|with_file| with_file < month);
        let has_later = self.months_for(key).any(|with_file| with_file > month);
        let is_overdue = self.overdue.is_some_and(|months| months.contains(month));
        is_overdue || (has_earlier && has_later)
    }

    /// Returns a row's parties. One that it leaves out is the receiver of the only file that fits.
    fn parties_of(&self, key: &RowKey) -> Parties {
        let mut series = key.series.clone();
        for role in [KeyColumn::Supplier, KeyColumn::Fsp] {
            let mut receivers = BTreeSet::new();
            for (kind, _) in self.kinds_for(key) {
                if kind.file_type.receiver_role() == role {
                    receivers.insert(kind.receiver);
                }
            }
            if let (Some(&only), 1) = (receivers.first(), receivers.len()) {
                series.set_party(role, only);
            }
        }
        series.parties()
    }

    fn months_for(&self, key: &RowKey) -> impl Iterator<Item = Month> {
        self.kinds_for(key).flat_map(|(_, months)| months).copied()
    }

    fn kinds_for(&self, key: &RowKey) -> impl Iterator<Item = (&FileKind, &BTreeSet<Month>)> {
        // Where there are accounts, a row is about those unless it says otherwise.
        let mut types = self.months_by_kind.keys().map(|kind| kind.file_type);
        let has_accounts = types.any(|file_type| file_type != FileType::Toe03);
        let may_be_pass_through =
            key.is_pass_through() || !(has_accounts || key.series.is_with_an_fsp());

        self.months_by_kind.iter().filter(move |(kind, _)| {
            kind.may_hold(key) && (kind.file_type != FileType::Toe03 || may_be_pass_through)
        })
    }
}

impl FileKind {
    /// Returns whether a row's cells allow it to be about a file of this kind.
    fn may_hold(self, key: &RowKey) -> bool {
        let in_receivers_role = key.series.party(self.file_type.receiver_role());
        let mut receivers = [key.receiver, in_receivers_role].into_iter().flatten();

        key.file_type.is_none_or(|own| own == self.file_type)
            && receivers.all(|receiver| receiver == self.receiver)
    }
}

fn absence(message: Message, month: Month) -> Notice {
    Notice::new(message).in_month(month).in_step(Step::Coverage)
}

/// Returns what is due between some parties, less what flextoe has issued.
fn not_issued_in(accounts: &[Account], parties: Parties) -> Decimal {
    let included = accounts
        .iter()
        .filter(|account| parties.include(account.parties));
    included
        .filter_map(|account| Some(account.due()? - account.issued))
        .sum()
}
