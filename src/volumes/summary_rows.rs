//! Writes totals as the rows of a summary.

use super::totals::{Per, Total, grouped, totals_of_group};
use crate::archive::Revision;
use crate::market::KeyColumn;
use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};

/// Returns the columns that [`write_rows`] fills.
pub(crate) fn columns(by: &[KeyColumn]) -> Vec<Column> {
    let mut columns = Column::VIEW.to_vec();
    columns.push(Column::text("period"));
    columns.extend(Column::keys(by));
    columns.extend([
        Column::kwh("up_kwh"),
        Column::kwh("down_kwh"),
        Column::kwh("net_kwh"),
        Column::count("quarter_hours"),
        Column::kw("peak_kw"),
    ]);
    columns
}

/// Writes one row for each view, group and period.
///
/// It works on one group at a time, so that even totals per quarter-hour take little memory.
pub(crate) fn write_rows(
    revisions: &[Revision],
    by: &[KeyColumn],
    per: Per,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    let mut row = Vec::new();
    for revision in revisions {
        table.set_leading_cells(&Cell::view(revision.view()))?;

        for (key, entries) in grouped(revision.entries()?, by) {
            let key_cells = Cell::keys(&key, by);

            for total in totals_of_group(revision, &key, &entries, per)? {
                row.clear();
                row.push(period_cell(&total, per));
                row.extend_from_slice(&key_cells);
                row.extend([
                    total.up.into(),
                    total.down.into(),
                    total.net().into(),
                    total.quarter_hours.into(),
                    total.peak.into(),
                ]);
                table.write_row(&row)?;
            }
        }
    }
    Ok(())
}

fn period_cell(total: &Total, per: Per) -> Cell {
    match per {
        Per::Month => Cell::text(total.view.month),
        Per::Day => Cell::text(total.start.day()),
        Per::Hour | Per::QuarterHour => Cell::text(total.start),
    }
}
