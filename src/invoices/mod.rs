//! A counterparty's invoices, read and checked against the statement.
//!
//! Start here, with reading them. `check.rs` compares.

pub(crate) mod check;
mod rows;
mod ubl;

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use rust_decimal::Decimal;

use crate::archive::Dataset;
use crate::books::MICRO;
use crate::books::allocation::KeyedTable;
use crate::market::quantity::divide_rounded;
use crate::market::{Energy, KeyColumn, Month};
use crate::notice::{FilePath, Message, Notice};
use crate::settle::statement::BY;
use crate::support::error::{Error, Result};
use crate::table::TableOptions;
use crate::table::read::Subject;
use crate::table::read::file::{TableFile, TableFiles};
use crate::table::read::keys::Accounts;
use crate::table::read::trail::Trail;
use crate::table::read::unit::Unit;

/// What one row or document claims, with the statement's sign.
#[derive(Debug, Clone, PartialEq)]
struct Claim {
    month: Month,
    account: usize,
    amount: Decimal,
    /// The energy that it is for, if it says.
    energy: Option<Energy>,
    /// Its place in [`Invoices::layouts`].
    layout: usize,
}

pub(crate) struct Invoices {
    table: KeyedTable,
    /// The table again, for each set of key columns that files have. An e-invoice has no regime, for example.
    layouts: Vec<KeyedTable>,
    claims: Vec<Claim>,
    pub(crate) notices: Vec<Notice>,
}

fn energy(value: Decimal, unit: Unit) -> Option<Energy> {
    unit.microwatts(value)
        .map(|microwatts| Energy(divide_rounded(microwatts * 25, MICRO)))
}

/// Puts together the files that fill the same key columns, and gives each claim its layout.
fn layouts(table: &KeyedTable, claims: &mut [Claim], ends_of_files: &[usize]) -> Vec<KeyedTable> {
    let (mut layouts, mut start) = (Vec::<(Vec<KeyColumn>, HashSet<usize>)>::new(), 0);
    for &end in ends_of_files {
        let of_file = &mut claims[std::mem::replace(&mut start, end)..end];
        if of_file.is_empty() {
            continue;
        }
        let accounts: HashSet<usize> = of_file.iter().map(|claim| claim.account).collect();
        let columns = table.with_only(&accounts).columns();
        let layout = layouts
            .iter()
            .position(|(known, _)| *known == columns)
            .unwrap_or_else(|| {
                layouts.push((columns, HashSet::new()));
                layouts.len() - 1
            });
        layouts[layout].1.extend(accounts);
        of_file.iter_mut().for_each(|claim| claim.layout = layout);
    }
    layouts
        .iter()
        .map(|(_, accounts)| table.with_only(accounts))
        .collect()
}

impl Invoices {
    /// An e-invoice does not say which party is the supplier; the ToE files do.
    pub(crate) fn read(
        named: &[PathBuf],
        options: &TableOptions,
        dataset: Option<&Dataset>,
        trail: &mut Trail,
    ) -> Result<Self> {
        let (reader, files) = (
            crate::table::read::Reader::new(Subject::Invoices, options)?,
            TableFiles::find(named, &["xml"])?,
        );
        let (mut accounts, mut claims, mut documents) =
            (Accounts::default(), Vec::new(), Vec::new());
        let mut ends_of_files = Vec::new();
        for path in &files.paths {
            let file = TableFile::open(path)?;
            if file.is_xml() {
                documents.push(ubl::Document::read(&file)?);
                continue;
            }
            reader.read(&file, &mut accounts, trail, &mut |entry, _| {
                let Some(amount) = entry.value else {
                    return Ok(());
                };
                // A period that ends on the 31st, or on the 1st of the next month, is that month.
                if entry.start.plus(entry.quarters.unwrap_or(1)) > entry.start.month().span().end {
                    return Err(Error::input("the amount is for more than one month")
                        .help("give each month its own row"));
                }
                let energy = entry.second.and_then(|(value, unit)| energy(value, unit));
                claims.push(Claim {
                    month: entry.start.month(),
                    account: entry.account,
                    amount,
                    energy,
                    layout: 0,
                });
                Ok(())
            })?;
            ends_of_files.push(claims.len());
        }
        claims.extend(ubl::claims(&documents, dataset, &mut accounts, trail)?);
        for claim in claims.iter().filter(|claim| claim.amount.is_zero()) {
            accounts.list[claim.account].first.get_or_insert_default();
        }
        let table = KeyedTable::new(named, &files, accounts, options)?;
        ends_of_files.push(claims.len());
        let layouts = layouts(&table, &mut claims, &ends_of_files);
        Ok(Self {
            table,
            layouts,
            claims,
            notices: [files.notices, trail.notices.clone()].concat(),
        })
    }

    /// The columns to give the statement: its usual ones, and any directions that the invoices have.
    pub(crate) fn grouping(&self) -> Vec<KeyColumn> {
        let directions = self
            .table
            .columns()
            .into_iter()
            .filter(|column| !BY.contains(column) && !self.claims.is_empty());
        BY.iter().copied().chain(directions).collect()
    }

    pub(crate) fn months(&self) -> BTreeSet<Month> {
        self.claims.iter().map(|claim| claim.month).collect()
    }

    pub(crate) fn path(&self) -> FilePath {
        self.table.path()
    }

    /// Says how many rows lay outside the months of the files.
    pub(crate) fn outside(&self, dataset: &Dataset) -> Option<Notice> {
        let months: Vec<Month> = self
            .months()
            .into_iter()
            .filter(|&month| dataset.of_month(month).is_empty())
            .collect();
        let rows = self
            .claims
            .iter()
            .filter(|claim| months.contains(&claim.month))
            .count() as u64;
        (rows > 0).then(|| {
            Message::RowsOutside {
                rows,
                table: self.path(),
                months,
            }
            .into()
        })
    }
}
