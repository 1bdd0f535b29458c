//! Finding the lines of the statement that each invoice is for.
//!
//! The two are compared at the invoices' own grouping: an invoice without a regime is held against
//! the sum of all regimes, for example.

use std::collections::{BTreeMap, BTreeSet};

use super::check::InvoiceCheck;
use super::claim::Claim;
use super::line::CheckedLine;
use super::read::{FiledClaim, Invoices};
use crate::archive::{Dataset, Revision};
use crate::books::allocation::{Allocation, Destination};
use crate::books::keyed_table::KeyedTable;
use crate::market::{KeyColumn, Month, SeriesKey, View};
use crate::notice::{Message, Notice};
use crate::settle::StatementLine;
use crate::support::error::Result;

/// An allocation for each of the invoices' key sets that a month needs, by its position.
type Allocations<'a> = BTreeMap<usize, Allocation<'a>>;

/// The statement of one ToE file, grouped as the invoices are.
struct GroupedFile<'a> {
    view: View,
    columns: Vec<KeyColumn>,
    matches: BTreeMap<SeriesKey, Match<'a>>,
}

/// The lines and the claims that have the same key. Either may be empty.
#[derive(Default)]
struct Match<'a> {
    lines: Vec<&'a StatementLine>,
    claims: Vec<&'a Claim>,
}

impl Invoices {
    /// Compares one month's invoices with the statement's `lines`, and adds the result to `check`.
    pub(crate) fn check_month(
        &self,
        dataset: &Dataset,
        month: Month,
        lines: &[StatementLine],
        check: &mut InvoiceCheck,
    ) -> Result<()> {
        let views: Vec<View> = dataset.of_month(month).iter().map(Revision::view).collect();
        let mut claims: Vec<&FiledClaim> = self.claims.iter().collect();
        claims.retain(|filed| filed.claim.month == month);

        let allocations = self.allocations(dataset, &claims, &views, lines)?;
        let mut files = Vec::new();
        for &view in &views {
            files.push(GroupedFile::new(view, &allocations, lines));
        }

        let mut rows_filtered = 0;
        let mut rows_without_file = 0;
        for FiledClaim { claim, key_set } in claims {
            let group = &self.table.groups[claim.group];
            match allocations[key_set].destination(group)? {
                Destination::File(position, key) => {
                    files[position].add_claim(&key, claim);
                    check.matched_claims += 1;
                }
                Destination::FilteredOut => rows_filtered += 1,
                Destination::NoFile(_) => rows_without_file += 1,
            }
        }

        let mut messages = Vec::new();
        for file in files {
            let view = file.view;
            if allocations.values().any(|one| one.is_addressed(view)) {
                check.lines.extend(file.compare(&mut messages)?);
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
        dataset: &'a Dataset,
        claims: &[&FiledClaim],
        views: &[View],
        lines: &[StatementLine],
    ) -> Result<Allocations<'a>> {
        let mut allocations = Allocations::new();
        for (key_set, table) in self.key_sets.iter().enumerate() {
            if claims.is_empty() || claims.iter().any(|filed| filed.key_set == key_set) {
                allocations.insert(key_set, allocate(dataset, table, views, lines)?);
            }
        }

        // Tables without any row have no key set, and the whole statement then lacks an invoice.
        if allocations.is_empty() {
            allocations.insert(0, allocate(dataset, &self.table, views, lines)?);
        }
        Ok(allocations)
    }
}

fn allocate<'a>(
    dataset: &'a Dataset,
    table: &'a KeyedTable,
    views: &[View],
    lines: &[StatementLine],
) -> Result<Allocation<'a>> {
    let mut allocation = Allocation::new(dataset, table)?;

    // Volume without a contract has no amount that could be added up by mistake, so it is left out.
    let mut priced_keys = Vec::new();
    for &view in views {
        let columns = allocation.grouping(view);
        let keys: BTreeSet<SeriesKey> = lines
            .iter()
            .filter(|line| line.view == view && line.amount.is_some())
            .map(|line| line.key.only(&columns))
            .collect();
        priced_keys.push(keys);
    }

    let mut files = Vec::new();
    for (&view, keys) in views.iter().zip(&priced_keys) {
        files.push((view, keys.iter()));
    }
    allocation.set_files(files)?;
    Ok(allocation)
}

impl<'a> GroupedFile<'a> {
    fn new(view: View, allocations: &Allocations<'_>, lines: &'a [StatementLine]) -> Self {
        // Where a month's invoices have different key columns, only those that all have count.
        let mut columns = KeyColumn::ALL.to_vec();
        for allocation in allocations.values() {
            let filled = allocation.grouping(view);
            columns.retain(|column| filled.contains(column));
        }

        let mut matches: BTreeMap<SeriesKey, Match<'a>> = BTreeMap::new();
        for line in lines.iter().filter(|line| line.view == view) {
            let found = matches.entry(line.key.only(&columns)).or_default();
            found.lines.push(line);
        }

        Self {
            view,
            columns,
            matches,
        }
    }

    fn add_claim(&mut self, key: &SeriesKey, claim: &'a Claim) {
        let found = self.matches.entry(key.only(&self.columns)).or_default();
        found.claims.push(claim);
    }

    fn compare(self, messages: &mut Vec<Message>) -> Result<Vec<CheckedLine>> {
        let view = self.view;

        let mut checked = Vec::new();
        for (key, Match { lines, claims }) in self.matches {
            let (priced, unpriced): (Vec<&StatementLine>, Vec<&StatementLine>) =
                lines.iter().partition(|line| line.amount.is_some());
            if priced.is_empty() || unpriced.is_empty() {
                checked.push(CheckedLine::compare(view, key, &lines, &claims, messages)?);
                continue;
            }

            // The invoice is held against the part that has a price. The rest gets its own line.
            messages.push(Message::PartlyWithoutContract {
                view,
                key: key.clone(),
            });
            let with_contract =
                CheckedLine::compare(view, key.clone(), &priced, &claims, messages)?;
            let without_contract = CheckedLine::compare(view, key, &unpriced, &[], messages)?;
            checked.extend([with_contract, without_contract]);
        }
        Ok(checked)
    }
}
