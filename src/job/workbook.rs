//! The month's workbook.

use std::fs::File;

use crate::archive::Revision;
use crate::settlement::reconcile::rows;
use crate::settlement::review::Review;
use crate::settlement::statement;
use crate::settlement::summary::{self, DEFAULT_BY, Per};
use crate::support::error::{IoContext, Result};
use crate::table::xlsx::Workbook;
use crate::table::{Cell, Column, Names, Table};

pub(super) fn write(
    review: &Review<'_>,
    revisions: &[Revision],
    names: &Names,
    file: File,
    label: &str,
) -> Result<()> {
    let mut workbook = Workbook::default();
    let mut sheet = |name: &str, columns: &[Column], fill: &dyn Fn(&mut Table<'_>) -> Result<()>| {
        let mut table = Table::on_sheet(&mut workbook, name, label, columns)?;
        fill(&mut table)?;
        table.finish()
    };
    // First, so that nobody reads an empty sheet as "no differences" or "nothing due".
    sheet("outcome", &["step", "state", "message"].map(Column::text), &|table| {
        review
            .verdicts()
            .into_iter()
            .try_for_each(|it| table.row(&[it.step.into(), it.state.name().into(), it.message.into()]))?;
        review
            .warnings()
            .into_iter()
            .try_for_each(|warning| table.row(&[Cell::Empty, "warning".into(), Cell::text(warning)]))
    })?;
    sheet("summary", &summary::columns(DEFAULT_BY), &|table| {
        summary::write_rows(revisions, DEFAULT_BY, Per::Month, table)
    })?;
    sheet("overview", &rows::overview_columns(), &|table| {
        review.comparisons().try_for_each(|compared| rows::write_overview(&compared.outcome.overview, table))
    })?;
    sheet("differences", &rows::columns(), &|table| {
        for compared in review.comparisons().filter(|compared| compared.runs > 0) {
            compared
                .comparison
                .stream(&mut |difference| rows::write(&difference, table, |_| Ok(Vec::new())))?;
        }
        Ok(())
    })?;
    sheet("statement", &statement::columns(), &|table| {
        review.statement.done().map_or(Ok(()), |it| statement::write_rows(&it.lines, table))
    })?;
    let columns = [
        &[Column::text("file")][..],
        &["line", "column"].map(Column::count),
        &["severity", "rule", "message", "help"].map(Column::text),
    ];
    sheet("findings", &columns.concat(), &|table| {
        for (file, it) in review.findings() {
            let texts = [it.severity.name(), it.rule.name(), &it.message, &it.help].map(Cell::text);
            table.row(&[&[Cell::text(&file.path), it.line.into(), it.column.into()][..], &texts].concat())?;
        }
        Ok(())
    })?;
    if names.iter().next().is_some() {
        sheet("parties", &["party", "name"].map(Column::text), &|table| {
            names.iter().try_for_each(|(number, name)| table.row(&[Cell::text(number), Cell::text(name)]))
        })?;
    }
    workbook.save(Box::new(file)).or_cannot("write", label)
}
