//! Taking over results that were written without a ledger.
//!
//! The statement in such a month's workbook becomes version 1 of its lines.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::UNIX_EPOCH;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use super::entry::{Cause, Entry, LineVersion, NamedFile, PricingInputs, ViewFiles, now};
use super::file::Ledger;
use super::layout::{self, WORKBOOK, WrittenMonth};
use super::run_files::{InputRecord, MonthRecord};
use crate::accounts::StepState;
use crate::market::calendar::from_seconds;
use crate::market::money::Exact;
use crate::market::{Filter, Month, SeriesKey, View};
use crate::notice::{Detail, Message, Notice, Step};
use crate::settle::StatementLine;
use crate::settle::statement::STATEMENT_KEY_COLUMNS;
use crate::support::error::{Error, Result};
use crate::table::DecimalMark;
use crate::table::read::Record;
use crate::table::read::TableFile;
use crate::table::read::number;
use crate::toe::name::named_view;

/// Adds the statement of each month in the results folder that the ledger does not know.
pub(super) fn add_unrecorded_months(ledger: &mut Ledger, out: &Path) {
    let recorded = ledger.months();
    for written in layout::written_months(out) {
        if !recorded.contains(&written.month) {
            add_month(ledger, &written);
        }
    }
}

fn add_month(ledger: &mut Ledger, written: &WrittenMonth) {
    let record = MonthRecord::last_in(&written.folder);
    let was_priced = record.as_ref().is_some_and(was_priced);

    let mut workbook = written.folder.join(WORKBOOK);
    if !workbook.exists() {
        workbook = layout::outdated(&written.folder, WORKBOOK);
    } else if record.is_some() && !was_priced {
        // The record says that this workbook has no statement.
        return;
    }

    match read_statement(&workbook) {
        Ok(lines) if lines.is_empty() && !was_priced => {}
        Ok(lines) => {
            let inputs = pricing_inputs(written.month, &lines, record, &workbook);
            let versions = lines.into_iter().map(first_version);
            ledger.entries.push(Entry::Inputs(inputs));
            ledger.entries.extend(versions.map(Entry::Line));
        }
        Err(_) if !was_priced && !workbook.exists() => {}
        Err(error) => ledger.notices.push(statement_unread(written, &error)),
    }
}

/// A changed amount or one unpriced account is a finding in a month that has a statement.
fn was_priced(record: &MonthRecord) -> bool {
    match record.state_of(Step::Settle) {
        Some(StepState::Clean) => true,
        Some(StepState::Findings) => {
            let notices = record.month_notices();
            record.we.is_some() || notices.iter().any(Notice::is_changed_amount)
        }
        _ => false,
    }
}

fn statement_unread(written: &WrittenMonth, error: &Error) -> Notice {
    let error = error.to_string();
    let cause = Detail(error.lines().next().unwrap_or_default().into());
    Notice::new(Message::StatementUnread { cause })
        .in_file(written.folder.join(WORKBOOK).display())
        .in_month(written.month)
        .in_step(Step::Settle)
}

fn first_version(line: StatementLine) -> LineVersion {
    LineVersion {
        number: 1,
        causes: vec![Cause::FirstRecorded],
        change_eur: None,
        needs_attention: false,
        is_withdrawn: false,
        line,
        counterparty: None,
        volumes_digest: None,
    }
}

/// Works out what a workbook's statement was priced from, as far as the month's record tells.
///
/// Beside an outdated workbook, the record is that of a later run, which used no ToE files.
fn pricing_inputs(
    month: Month,
    lines: &[StatementLine],
    record: Option<MonthRecord>,
    workbook: &Path,
) -> PricingInputs {
    let mut filter = Filter::default();
    let mut used_files = Vec::new();
    if let Some(record) = record {
        filter = record.filter.into();
        for input in record.inputs {
            if input.status == InputRecord::USED {
                used_files.push(NamedFile::new(&input.path, input.sha256));
            }
        }
    }

    let toe_files = files_by_view(month, lines, &used_files);
    let mut other_files = used_files;
    other_files.retain(|file| named_view(&file.name).is_none());

    PricingInputs {
        recorded: modified_at(workbook).unwrap_or_else(now),
        month,
        flextoe_version: String::new(),
        filter,
        toe_files,
        created: BTreeMap::new(),
        contract_files: other_files.clone(),
        price_files: other_files,
        indexes: None,
        unpriced: BTreeSet::new(),
    }
}

/// Returns every view of the month that has a line or a file, with the files that are named for it.
fn files_by_view(month: Month, lines: &[StatementLine], files: &[NamedFile]) -> Vec<ViewFiles> {
    let mut views: BTreeSet<View> = lines.iter().map(|line| line.view).collect();
    views.extend(files.iter().filter_map(|file| named_view(&file.name)));
    views.retain(|view| view.month == month);

    let mut by_view = Vec::new();
    for view in views {
        let is_of_view = |file: &&NamedFile| named_view(&file.name) == Some(view);
        let files = files.iter().filter(is_of_view).cloned().collect();
        by_view.push(ViewFiles { view, files });
    }
    by_view
}

fn modified_at(path: &Path) -> Option<DateTime<Utc>> {
    let modified = path.metadata().ok()?.modified().ok()?;
    let since_epoch = modified.duration_since(UNIX_EPOCH).ok()?;
    Some(from_seconds(since_epoch.as_secs() as i64))
}

/// Reads the lines on a workbook's sheet `statement`.
fn read_statement(workbook: &Path) -> Result<Vec<StatementLine>> {
    let mut lines = Vec::new();
    let mut has_sheet = false;
    TableFile::open(workbook)?.for_each_sheet(&|_| false, &mut |records| {
        let mut row = StatementRow::default();
        let is_statement = records.origin.sheet.as_deref() == Some("statement");
        if !is_statement || !records.next(&mut row.header)? {
            return Ok(());
        }
        has_sheet = true;

        while records.next(&mut row.cells)? {
            if row.is_line() {
                let locate = |error: Error| error.at(records.origin.row(row.cells.number));
                lines.push(row.line().map_err(locate)?);
            }
        }
        Ok(())
    })?;

    if !has_sheet {
        return Err(Error::input("it has no sheet `statement`"));
    }
    Ok(lines)
}

/// A row of the sheet `statement`, whose cells are found by their column's name.
#[derive(Default)]
struct StatementRow {
    header: Record,
    cells: Record,
}

impl StatementRow {
    /// Returns a cell's text, which is empty where the sheet lacks the column.
    fn text(&self, column_name: &str) -> &str {
        let column = self.header.texts().position(|name| name == column_name);
        column.map_or("", |column| self.cells.text(column))
    }

    fn filled(&self, column_name: &str) -> Option<&str> {
        Some(self.text(column_name)).filter(|text| !text.is_empty())
    }

    /// Returns false for a total or a remark that someone has added.
    fn is_line(&self) -> bool {
        self.filled("file_type").is_some() && self.filled("month").is_some()
    }

    fn line(&self) -> Result<StatementLine> {
        let mut key = SeriesKey::default();
        for &column in STATEMENT_KEY_COLUMNS {
            if let Some(text) = self.filled(column.name()) {
                key.set(column, text)?;
            }
        }

        let file_type = self.text("file_type").parse()?;
        let receiver = self.text("receiver").parse()?;
        let month = self.text("month").parse()?;
        Ok(StatementLine {
            view: View::new(file_type, receiver, month),
            key,
            contract: self.filled("contract").map(str::to_owned),
            up: self.text("up_kwh").parse()?,
            down: self.text("down_kwh").parse()?,
            amount: self.filled("amount_eur").map(parse_euros).transpose()?,
            is_for_information: false,
        })
    }
}

fn parse_euros(text: &str) -> Result<Decimal> {
    number::parse(text, DecimalMark::Point)
        .and_then(|amount| Exact::from(amount).euros())
        .ok_or_else(|| number::not_a_number(text))
}
