//! The month's workbook.

use std::path::Path;

use super::notices;
use super::review::Review;
use crate::market::KeyColumn;
use crate::notice::Language;
use crate::reconcile::rows;
use crate::support::atomic::AtomicFile;
use crate::support::error::{IoContext, Result};
use crate::table::write::xlsx::Workbook;
use crate::table::{Cell, Column, Names, Table};
use crate::volumes::summary::{DEFAULT_BY, Per};

pub(crate) fn write(review: &Review<'_>, names: &Names, path: &Path) -> Result<AtomicFile> {
    let (revisions, label) = (
        review.revisions.unwrap_or_default(),
        &path.display().to_string(),
    );
    let mut workbook = Workbook::default();
    let mut sheet =
        |name: &str, columns: &[Column], fill: &dyn Fn(&mut Table<'_>) -> Result<()>| {
            let mut table = Table::on_sheet(&mut workbook, name, label, columns)?;
            fill(&mut table)?;
            table.finish()
        };
    // First, so that nobody reads an empty sheet as "no differences" or "nothing due".
    sheet(
        "outcome",
        &["step", "state", "message"].map(Column::text),
        &|table| {
            review
                .verdicts(Language::English)
                .into_iter()
                .try_for_each(|it| {
                    table.row(&[
                        it.step.name().into(),
                        it.state.name().into(),
                        it.message.into(),
                    ])
                })?;
            review.warnings().into_iter().try_for_each(|warning| {
                table.row(&[Cell::Empty, "warning".into(), Cell::text(warning)])
            })
        },
    )?;
    sheet(
        "summary",
        &crate::volumes::summary_rows::columns(DEFAULT_BY),
        &|table| crate::volumes::summary_rows::write_rows(revisions, DEFAULT_BY, Per::Month, table),
    )?;
    sheet("overview", &rows::overview_columns(), &|table| {
        review
            .comparisons
            .iter()
            .try_for_each(|compared| rows::write_overview(&compared.overview, table))
    })?;
    let has_intervals = review
        .comparisons
        .iter()
        .any(|compared| compared.has_intervals);
    let layout = rows::Layout {
        contracts: review.contracts,
        has_intervals,
    };
    sheet("differences", &layout.columns(), &|table| {
        review
            .comparisons
            .iter()
            .try_for_each(|compared| layout.write(compared, table))
    })?;
    sheet("statement", &crate::settle::rows::columns(), &|table| {
        crate::settle::rows::write_rows(review.statement.as_deref().unwrap_or_default(), table)
    })?;
    let columns = [
        &[Column::text("file")][..],
        &["line", "column"].map(Column::count),
        &["severity", "rule", "message", "help"].map(Column::text),
    ];
    sheet("findings", &columns.concat(), &|table| {
        for (file, it) in review.findings() {
            let texts = [it.severity.name(), it.rule.name(), &it.message, &it.help].map(Cell::text);
            table.row(
                &[
                    &[Cell::text(&file.path), it.line.into(), it.column.into()][..],
                    &texts,
                ]
                .concat(),
            )?;
        }
        Ok(())
    })?;
    if names.iter().next().is_some() {
        sheet("parties", &["party", "name"].map(Column::text), &|table| {
            names
                .iter()
                .try_for_each(|(number, name)| table.row(&[Cell::text(number), Cell::text(name)]))
        })?;
    }
    sheet("notices", &notices::columns(), &|table| {
        notices::write_rows(&review.listed_notices(), table)
    })?;
    if let Some(check) = &review.invoices {
        let directions = [KeyColumn::SupplyDirection, KeyColumn::DeliveryDirection];
        sheet("invoices", &check.columns(&directions), &|table| {
            check.write_rows(&directions, table)
        })?;
    }
    let file = AtomicFile::create(path)?;
    workbook
        .save(Box::new(file.writer()?))
        .or_cannot("write", label)?;
    Ok(file)
}
