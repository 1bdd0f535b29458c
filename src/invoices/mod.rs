//! Checking a counterparty's invoices against the statement. Start at `Invoices::check`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rust_decimal::Decimal;

use crate::archive::Dataset;
use crate::books::accounts::{Accounts, Allocation, Place};
use crate::market::money::Exact;
use crate::market::{Energy, KeyColumn, Month, Regime, SeriesKey, View};
use crate::notice::{Detail, FilePath, Message, Notice, Word};
use crate::settle::StatementLine;
use crate::settle::pricing::too_many_digits;
use crate::settle::statement::{self, BY};
use crate::support::error::{Error, Result};
use crate::support::text::join;
use crate::table::read::TableFile;
use crate::table::read::header::Wanted;
use crate::table::{Cell, Column, Table, TableOptions};

const HELP: &str = "name the columns so, or map your own headers under [invoices.columns] in flextoe.toml";

/// A view's lines at the invoices' grouping, with what was invoiced for them.
type Groups<'a> = BTreeMap<SeriesKey, (Vec<&'a StatementLine>, Option<Exact>)>;

pub(crate) struct Invoices {
    accounts: Accounts,
    /// The month, the account and the amount of each row.
    rows: Vec<(Month, usize, Decimal)>,
    pub(crate) notices: Vec<Notice>,
}

/// A line of the statement at the invoices' grouping.
pub(crate) struct Checked {
    line: StatementLine,
    invoiced: Option<Decimal>,
    /// Invoiced minus calculated, where both can be known.
    difference: Option<Decimal>,
}

impl Checked {
    /// An invoice for volume without a contract cannot be confirmed.
    pub(crate) fn is_off(&self, tolerance: Decimal) -> bool {
        self.difference.map_or(self.invoiced.is_some(), |difference| difference.abs() > tolerance)
    }

    pub(crate) fn is_uninvoiced(&self) -> bool {
        self.invoiced.is_none()
    }
}

impl Invoices {
    pub(crate) fn from_path(path: &Path, options: &TableOptions) -> Result<Self> {
        let file = TableFile::open(path)?;
        let wanted = Accounts::columns_of(Wanted::new(&[&["month"], &["amount_eur"]], &["amount_eur"], HELP))
            .with(options)?;
        let (mut accounts, mut rows, mut empty) = (Accounts::new(&file.label), Vec::new(), Vec::new());
        let reading = file.read(&wanted, |row| {
            match row.decimal("amount_eur")? {
                Some(amount) => rows.push((row.month("month")?, accounts.enter(row, true)?, amount)),
                None => empty.push(row.number()),
            }
            Ok(())
        })?;
        let mut notices = reading.left_out(&file.label);
        if !empty.is_empty() {
            notices.push(
                Notice::new(Message::RowsLeftOut {
                    rows: empty.len() as u64,
                    reason: Word("row-no-value".into()),
                    numbers: empty,
                })
                .in_file(&file.label),
            );
        }
        Ok(Self { accounts, rows, notices })
    }

    /// The directions that the invoices have, and the statement must then have too.
    pub(crate) fn directions(&self) -> Vec<KeyColumn> {
        self.accounts
            .columns()
            .into_iter()
            .filter(|column| !BY.contains(column) && !self.rows.is_empty())
            .collect()
    }

    /// The statement's rounded lines, added up to the invoices' grouping, and what could not be checked.
    pub(crate) fn check(
        &self,
        dataset: &Dataset,
        lines: &[StatementLine],
    ) -> Result<(Vec<Checked>, Vec<Notice>)> {
        let (mut checked, mut warnings, mut placed, mut filtered) = (Vec::new(), Vec::new(), 0, 0);
        let mut allocation = Allocation::new(dataset, &self.accounts);
        for revisions in dataset.by_month() {
            let views: Vec<View> = revisions.iter().map(|revision| revision.view()).collect();
            let mut groups: Vec<Groups<'_>> = Vec::new();
            for &view in &views {
                let (by, mut own) = (allocation.grouping(view), BTreeMap::new());
                for line in lines.iter().filter(|line| line.view == view) {
                    own.entry(line.key.only(&by)).or_insert((Vec::new(), None)).0.push(line);
                }
                groups.push(own);
            }
            // Volume without a contract has no amount that could be added up by mistake.
            let priced = |own: &Groups<'_>| {
                own.iter()
                    .filter(|(_, (lines, _))| lines.iter().any(|line| line.amount.is_some()))
                    .map(|(key, _)| key.clone())
                    .collect()
            };
            allocation.set_files(views.iter().copied().zip(groups.iter().map(priced)).collect())?;
            for (_, account, amount) in self.rows.iter().filter(|(month, ..)| *month == views[0].month) {
                match allocation.place(&self.accounts.list[*account])? {
                    Place::In(file, key) => {
                        let sum = &mut groups[file].entry(key).or_default().1;
                        *sum =
                            Some(sum.unwrap_or_default().plus((*amount).into()).ok_or_else(too_many_digits)?);
                        placed += 1;
                    }
                    Place::FilteredOut => filtered += 1,
                    Place::Stray(_) => {}
                }
            }
            for (&view, own) in views.iter().zip(groups) {
                if !allocation.is_addressed(view) {
                    warnings.push(
                        Message::ViewWithoutRows { table: FilePath(self.accounts.label.clone()), view }
                            .into(),
                    );
                    continue;
                }
                for (key, (lines, invoiced)) in own {
                    let invoiced = invoiced.map(|sum| sum.euros().ok_or_else(too_many_digits)).transpose()?;
                    let (priced, unpriced): (Vec<&StatementLine>, Vec<&StatementLine>) =
                        lines.iter().partition(|line| line.amount.is_some());
                    if priced.is_empty() || unpriced.is_empty() {
                        checked.push(compare(view, key, &lines, invoiced, &mut warnings));
                        continue;
                    }
                    warnings.push(Message::PartlyWithoutContract { view, key: key.clone() }.into());
                    checked.push(compare(view, key.clone(), &priced, invoiced, &mut warnings));
                    checked.push(compare(view, key, &unpriced, None, &mut warnings));
                }
            }
        }
        let (label, outside) = (&self.accounts.label, self.rows.len() - placed - filtered);
        if placed == 0 && !self.rows.is_empty() {
            return Err(Error::input(format!(
                "nothing to compare: no row of {label} belongs to the months and parties of the files"
            ))
            .help("check the files and the filters"));
        }
        if outside > 0 {
            let months: BTreeSet<Month> = self
                .rows
                .iter()
                .map(|row| row.0)
                .filter(|&month| dataset.by_month().all(|it| it[0].view().month != month))
                .collect();
            warnings.push(
                Message::RowsOutside {
                    rows: outside as u64,
                    table: FilePath(label.clone()),
                    months: months.into_iter().collect(),
                }
                .into(),
            );
        }
        Ok((checked, warnings))
    }
}

/// `lines` are all priced, or none is.
fn compare(
    view: View,
    mut key: SeriesKey,
    lines: &[&StatementLine],
    invoiced: Option<Decimal>,
    warnings: &mut Vec<Notice>,
) -> Checked {
    let is_priced = lines.iter().all(|line| line.amount.is_some());
    let regimes: BTreeSet<&Regime> = lines.iter().filter_map(|line| line.key.regime.as_ref()).collect();
    match regimes.len() {
        0 => {}
        1 => key.regime = regimes.first().copied().cloned(),
        _ if !is_priced => {}
        _ => warnings.push(Message::RegimesAdded { view, regimes: Detail(join(&regimes, " and ")) }.into()),
    }
    if !is_priced && invoiced.is_some() {
        warnings.push(Message::InvoiceWithoutContract { view, key: key.clone() }.into());
    }
    let amount = lines.iter().map(|line| line.amount).sum::<Option<Decimal>>();
    let names: BTreeSet<&str> = lines.iter().filter_map(|line| line.contract.as_deref()).collect();
    let total = |of: fn(&&StatementLine) -> Energy| lines.iter().map(of).sum();
    // FSP and supplier do not invoice each other for pass-through volumes.
    let is_due = invoiced.is_some() || key.regime != Some(Regime::PassThrough);
    let line = StatementLine {
        view,
        key,
        contract: Some(join(names, " + ")),
        up: total(|line| line.up),
        down: total(|line| line.down),
        amount,
    };
    Checked {
        line,
        invoiced,
        difference: amount.filter(|_| is_due).map(|amount| invoiced.unwrap_or_default() - amount),
    }
}

pub(crate) fn columns(directions: &[KeyColumn]) -> Vec<Column> {
    [
        statement::columns(),
        ["invoiced_eur", "difference_eur"].map(Column::eur).into(),
        Column::keys(directions),
    ]
    .concat()
}

pub(crate) fn write_rows(checked: &[Checked], directions: &[KeyColumn], table: &mut Table<'_>) -> Result<()> {
    checked.iter().try_for_each(|Checked { line, invoiced, difference }| {
        table.row(
            &[
                line.cells(),
                [*invoiced, *difference].map(Cell::eur).into(),
                Cell::keys(&line.key, directions),
            ]
            .concat(),
        )
    })
}
