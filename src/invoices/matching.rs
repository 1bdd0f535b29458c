//! Finding the ToE file that each invoice is for.

use std::collections::{BTreeMap, BTreeSet};

use super::check::InvoiceCheck;
use super::grouping::ClaimedFile;
use super::read::{FiledClaim, Invoices};
use crate::archive::{Dataset, Revision};
use crate::books::allocation::{Allocation, Destination};
use crate::books::keyed_table::KeyedTable;
use crate::market::{FileType, KeyColumn, Month, Parties, SeriesKey, View};
use crate::notice::{Message, Notice};
use crate::settle::StatementLine;
use crate::support::error::Result;

/// An allocation for each of the invoices' key sets that a month needs, by its position.
type Allocations<'a> = BTreeMap<usize, Allocation<'a>>;

/// One month's statement, which the invoices are held against.
#[derive(Clone, Copy)]
pub(crate) struct MonthStatement<'a> {
    pub(crate) month: Month,
    pub(crate) dataset: &'a Dataset,
    /// Lines of other months are ignored.
    pub(crate) lines: &'a [StatementLine],
    /// The accounts that have no amount, whatever their lines say.
    pub(crate) unpriced: &'a BTreeSet<Parties>,
}

impl Invoices {
    /// Compares one month's invoices with its statement, and adds the result to `check`.
    pub(crate) fn check_month(
        &self,
        statement: MonthStatement<'_>,
        check: &mut InvoiceCheck,
    ) -> Result<()> {
        let month = statement.month;
        let claims: Vec<&FiledClaim> = self.claims_of(month).collect();

        let allocations = self.allocations(statement, &claims)?;
        let mut files = Vec::new();
        for view in statement.views() {
            files.push(statement.file(view, &allocations));
        }

        let mut rows_filtered = 0;
        let mut rows_without_file = 0;
        for FiledClaim { claim, key_set } in claims {
            let group = &self.table.groups[claim.group];
            let allocation = &allocations[key_set];
            match allocation.destination(group)? {
                Destination::File(position, key) => {
                    let file = &mut files[position];
                    let is_with_an_fsp = allocation.resolve(&group.key).series.is_with_an_fsp();
                    // An FSP's invoice is never for pass-through volume, even if there is no other.
                    if is_with_an_fsp && file.view.file_type == FileType::Toe03 {
                        rows_without_file += 1;
                    } else {
                        file.claims.push((key, claim));
                        check.matched_claims += 1;
                    }
                }
                Destination::FilteredOut => rows_filtered += 1,
                Destination::NoFile(_) => rows_without_file += 1,
            }
        }

        let mut messages = Vec::new();
        for file in files {
            let view = file.view;
            if allocations.values().any(|one| one.is_addressed(view)) {
                file.compare(check, &mut messages)?;
            } else {
                let table = self.path();
                messages.push(Message::ViewWithoutRows { table, view });
            }
        }

        if rows_filtered > 0 {
            messages.push(Message::RowsFiltered {
                rows: rows_filtered,
                table: self.path(),
            });
        }
        if rows_without_file > 0 {
            messages.push(Message::RowsWithoutFile {
                rows: rows_without_file,
                table: self.path(),
            });
        }
        for message in messages {
            check.notices.push(Notice::new(message).in_month(month));
        }
        Ok(())
    }

    /// Allocates the key sets that a month's claims have. A month without claims takes them all.
    fn allocations<'a>(
        &'a self,
        statement: MonthStatement<'a>,
        claims: &[&FiledClaim],
    ) -> Result<Allocations<'a>> {
        let mut allocations = Allocations::new();
        for (key_set, table) in self.key_sets.iter().enumerate() {
            if claims.is_empty() || claims.iter().any(|filed| filed.key_set == key_set) {
                allocations.insert(key_set, statement.allocate(table)?);
            }
        }

        // Tables without any row have no key set, and the whole statement then lacks an invoice.
        if allocations.is_empty() {
            allocations.insert(0, statement.allocate(&self.table)?);
        }
        Ok(allocations)
    }
}

impl<'a> MonthStatement<'a> {
    fn views(self) -> Vec<View> {
        let revisions = self.dataset.of_month(self.month);
        revisions.iter().map(Revision::view).collect()
    }

    fn lines_of(self, view: View) -> impl Iterator<Item = &'a StatementLine> {
        self.lines.iter().filter(move |line| line.view == view)
    }

    fn allocate(self, table: &'a KeyedTable) -> Result<Allocation<'a>> {
        let mut allocation = Allocation::new(self.dataset, table)?;

        // Volume that needs no contract and has none is left out: no invoice is expected for it.
        let mut keys_by_view: BTreeMap<View, BTreeSet<SeriesKey>> = BTreeMap::new();
        for view in self.views() {
            let columns = allocation.grouping(view);
            let keys = keys_by_view.entry(view).or_default();
            for line in self.lines_of(view) {
                if line.amount.is_some() || self.unpriced.contains(&line.key.parties()) {
                    keys.insert(line.key.only(&columns));
                }
            }
        }

        let files = keys_by_view.iter().map(|(&view, keys)| (view, keys.iter()));
        allocation.set_files(files.collect())?;
        Ok(allocation)
    }

    /// Returns a view's lines, without any claim yet.
    fn file(self, view: View, allocations: &Allocations<'_>) -> ClaimedFile<'a> {
        // Where a month's invoices have different key columns, only those that all have count.
        let mut columns = KeyColumn::ALL.to_vec();
        for allocation in allocations.values() {
            let filled = allocation.grouping(view);
            columns.retain(|column| filled.contains(column));
        }

        ClaimedFile {
            view,
            is_of_several_files: !self.dataset.other_receivers_in(view).is_empty(),
            columns,
            lines: self.lines_of(view).collect(),
            claims: Vec::new(),
            unpriced: self.unpriced,
        }
    }
}
