//! The workbook that the user sends on to one counterparty. It says nothing about any other.

use std::path::Path;

use super::labels::{likely_cause, pair_name};
use super::sheets::SheetWriter;
use crate::accounts::{Dispute, DisputeItem, PricedDifference, PricedVolume};
use crate::market::{EnterpriseNumber, QuarterHour, SeriesKey};
use crate::notice::{Language, Message, Notice, Value};
use crate::support::atomic::AtomicFile;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, Names, TableWriter};

/// Writes a dispute to a file that takes the place of `path` once it is committed.
pub(crate) fn write(
    dispute: &Dispute<'_>,
    names: &Names,
    language: Language,
    path: &Path,
) -> Result<AtomicFile> {
    let mut sheets = SheetWriter::new(path);
    add_summary(&mut sheets, dispute, names, language)?;
    add_quarter_hours(&mut sheets, dispute, language)?;
    if dispute.is_about_an_amount() {
        add_volumes(&mut sheets, dispute, language)?;
    }

    // A month may have more disputes than a process may have open files.
    sheets.finish()?.close()
}

/// Adds the sheet that has a row for each open notice.
fn add_summary(
    sheets: &mut SheetWriter<'_>,
    dispute: &Dispute<'_>,
    names: &Names,
    language: Language,
) -> Result<()> {
    let columns = [
        Column::text(language.phrase("head-month")),
        Column::text(language.phrase("head-counterparty")),
        Column::text(language.phrase("head-message")),
        Column::eur(language.phrase("head-old-or-calculated")),
        Column::eur(language.phrase("head-new-or-invoiced")),
        Column::eur(language.phrase("head-difference-eur")),
        Column::text(language.phrase("head-account")),
    ];
    sheets.add(language.phrase("sheet-summary"), &columns, |table| {
        table.set_leading_cells(&[
            language.month(dispute.month()).into(),
            name_and_number(dispute.counterparty, names).into(),
        ])?;
        for notice in &dispute.notices {
            write_notice(notice, names, language, table)?;
        }
        Ok(())
    })
}

fn name_and_number(party: EnterpriseNumber, names: &Names) -> String {
    let number = party.to_string();
    let name = names.of(&number);
    if name == number {
        number
    } else {
        format!("{name} ({number})")
    }
}

fn write_notice(
    notice: &Notice,
    names: &Names,
    language: Language,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    let (first_amount, second_amount) = match notice.message {
        Message::AmountChanged { old, new, .. } => (Some(old), Some(new)),
        Message::InvoiceDiffers {
            calculated,
            invoiced,
        } => (Some(calculated), Some(invoiced)),
        _ => (None, None),
    };
    table.write_row(&[
        notice.text(language).into(),
        Cell::eur(first_amount),
        Cell::eur(second_amount),
        Cell::eur(notice.amount),
        // A desk may have several companies, each of which has an account with the counterparty.
        pair_name(&notice.parties.unwrap_or_default().key(), names, language).into(),
    ])
}

/// Adds the sheet that has a row for each quarter-hour in which two sides differ.
fn add_quarter_hours(
    sheets: &mut SheetWriter<'_>,
    dispute: &Dispute<'_>,
    language: Language,
) -> Result<()> {
    let columns = [
        Column::text(language.phrase("head-comparison")),
        Column::text(language.phrase("head-series")),
        Column::text(language.phrase("head-from")),
        Column::text(language.phrase("head-until")),
        Column::kw(language.phrase("head-first-kw")),
        Column::kw(language.phrase("head-second-kw")),
        Column::kwh(language.phrase("head-difference-kwh")),
        Column::text(language.phrase("head-cause")),
        Column::new(language.phrase("head-price"), ColumnType::Exact),
        Column::new(language.phrase("head-difference-eur"), ColumnType::Exact),
    ];
    sheets.add(language.phrase("sheet-quarter-hours"), &columns, |table| {
        dispute.for_each_item(&mut |item| match item {
            DisputeItem::Difference(priced) => write_difference(&priced, language, table),
            DisputeItem::OldFileAbsent => {
                table
                    .set_leading_cells(&[language.phrase("old-file-absent").into(), Cell::Empty])?;
                table.write_row(&[const { Cell::Empty }; 8])
            }
        })
    })
}

fn write_difference(
    priced: &PricedDifference,
    language: Language,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    let difference = &priced.difference;
    // The name of the user's own file is nobody else's business.
    let right_side = if priced.is_against_books {
        language.phrase("our-books")
    } else {
        &difference.right
    };
    table.set_leading_cells(&[
        format!("{} / {right_side}", difference.left).into(),
        Value::text(&difference.key, language).into(),
    ])?;

    let cause = likely_cause(difference, language);
    for interval in &priced.intervals {
        table.write_row(&[
            time_cell(interval.span.start, language),
            time_cell(interval.span.end, language),
            interval.left.into(),
            interval.right.into(),
            interval.energy.into(),
            cause.into(),
            interval.price.into(),
            interval.amount.into(),
        ])?;
    }
    Ok(())
}

/// Adds the sheet that has every quarter-hour behind the amount as it is now.
fn add_volumes(
    sheets: &mut SheetWriter<'_>,
    dispute: &Dispute<'_>,
    language: Language,
) -> Result<()> {
    let columns = [
        Column::text(language.phrase("head-series")),
        Column::text(language.phrase("head-from")),
        Column::kw(language.phrase("head-power")),
        Column::new(language.phrase("head-price"), ColumnType::Exact),
        Column::new(language.phrase("head-amount"), ColumnType::Exact),
    ];
    sheets.add(language.phrase("sheet-volumes"), &columns, |table| {
        dispute.for_each_series(&mut |key, volumes| write_series(key, volumes, language, table))
    })
}

fn write_series(
    key: &SeriesKey,
    volumes: &[PricedVolume],
    language: Language,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    table.set_leading_cells(&[Value::text(key, language).into()])?;
    for volume in volumes {
        table.write_row(&[
            time_cell(volume.quarter_hour, language),
            volume.power.into(),
            volume.price.into(),
            volume.amount.into(),
        ])?;
    }
    Ok(())
}

fn time_cell(quarter_hour: QuarterHour, language: Language) -> Cell {
    language.time(quarter_hour.start_local()).into()
}
