//! Totals as rows.

use super::summary::{Per, group_totals, grouped};
use crate::archive::Revision;
use crate::market::KeyColumn;
use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};

pub(crate) fn columns(by: &[KeyColumn]) -> Vec<Column> {
    let energies = ["up_kwh", "down_kwh", "net_kwh"].map(Column::kwh);
    let rest = [Column::count("quarter_hours"), Column::kw("peak_kw")];
    [
        &Column::VIEW[..],
        &[Column::text("period")],
        &Column::keys(by),
        &energies,
        &rest,
    ]
    .concat()
}

/// Writes a group at a time, so that even totals per quarter-hour take little memory.
pub(crate) fn write_rows(
    revisions: &[Revision],
    by: &[KeyColumn],
    per: Per,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    for revision in revisions {
        table.set_leading_cells(&Cell::view(revision.view()))?;
        for (key, entries) in grouped(revision.entries()?, by) {
            let group = Cell::keys(&key, by);
            for total in group_totals(revision, &key, &entries, per)? {
                let period = match per {
                    Per::Month => Cell::text(total.view.month),
                    Per::Day => Cell::text(total.start.day()),
                    Per::Hour | Per::QuarterHour => Cell::text(total.start),
                };
                let energies = [total.up, total.down, total.net()].map(Cell::from);
                table.write_row(
                    &[
                        &[period][..],
                        &group,
                        &energies,
                        &[total.quarter_hours.into(), total.peak.into()],
                    ]
                    .concat(),
                )?;
            }
        }
    }
    Ok(())
}
