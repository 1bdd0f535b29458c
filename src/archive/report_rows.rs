//! What validating some files has found, as the rows of a table.

use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};
use crate::toe::FileReport;

pub(crate) fn finding_columns() -> Vec<Column> {
    vec![
        Column::text("path"),
        Column::count("line"),
        Column::count("column"),
        Column::text("severity"),
        Column::text("rule"),
        Column::text("message"),
        Column::text("found"),
        Column::text("expected"),
        Column::text("help"),
    ]
}

/// Writes a row for each finding, to a table that has the [`finding_columns`].
pub(crate) fn write_findings(files: &[FileReport], table: &mut TableWriter<'_>) -> Result<()> {
    for file in files {
        for finding in &file.findings {
            table.write_row(&[
                Cell::text(&file.path),
                finding.line.into(),
                finding.column.into(),
                Cell::text(finding.severity),
                Cell::text(finding.rule),
                Cell::text(&finding.message),
                Cell::text(&finding.found),
                Cell::text(&finding.expected),
                Cell::text(&finding.help),
            ])?;
        }
    }
    Ok(())
}

pub(crate) fn file_columns() -> Vec<Column> {
    let [file_type, receiver] = Column::VIEW;
    vec![
        Column::text("path"),
        Column::text("valid"),
        file_type,
        receiver,
        Column::text("month"),
        Column::count("observations"),
        Column::count("errors"),
        Column::count("warnings"),
    ]
}

/// Writes a row for each file, to a table that has the [`file_columns`].
pub(crate) fn write_files(files: &[FileReport], table: &mut TableWriter<'_>) -> Result<()> {
    for file in files {
        let valid = if file.valid { "yes" } else { "no" };
        table.write_row(&[
            Cell::text(&file.path),
            valid.into(),
            file.header.file_type.map(Cell::text).into(),
            file.header.receiver.map(Cell::text).into(),
            file.header.month.map(Cell::text).into(),
            file.observations.into(),
            file.errors.into(),
            file.warnings.into(),
        ])?;
    }
    Ok(())
}
