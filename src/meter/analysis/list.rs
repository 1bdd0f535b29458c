//! The channels in the store, as rows.

use super::channel_columns::{CHANNEL_COLUMNS, channel_cells};
use super::connection::{PreparedChannel, load_channels};
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::Span;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

pub(crate) fn columns() -> Vec<Column> {
    let mut columns = CHANNEL_COLUMNS.to_vec();
    columns.extend([
        Column::text("unit"),
        Column::text("kind"),
        Column::text("level"),
        Column::count("readings"),
        Column::new("first_local", ColumnType::Local),
        Column::new("last_local", ColumnType::Local),
        Column::text("description"),
        Column::text("name"),
        Column::text("address"),
        Column::text("status"),
        Column::text("contracted_capacity"),
    ]);
    columns
}

/// Writes a row for each channel of the selected connections. Returns the number of rows.
///
/// A channel without readings is listed too, unless the selection names a day.
pub(crate) fn write_rows(
    store: &Store,
    selection: &Selection,
    table: &mut TableWriter<'_>,
) -> Result<u64> {
    let mut channels = load_channels(store, selection)?;
    let period = selection.span()?;
    if selection.from.is_some() || selection.to.is_some() {
        channels.retain(|prepared| reaches_into(prepared, &period));
    }

    for prepared in &channels {
        table.write_row(&row(store, prepared)?)?;
    }
    Ok(channels.len() as u64)
}

fn reaches_into(prepared: &PreparedChannel, period: &Span) -> bool {
    let span = prepared.span.as_ref();
    span.is_some_and(|span| span.start < period.end && period.start < span.end)
}

fn row(store: &Store, prepared: &PreparedChannel) -> Result<Vec<Cell>> {
    let channel = &prepared.channel;
    let span = prepared.span.as_ref();
    let master_data = store.master_data(channel.source, &channel.ean, &channel.point)?;

    let mut cells = Vec::from(channel_cells(channel));
    cells.extend([
        Cell::text(&channel.unit),
        channel.kind.name().into(),
        channel.level.name().into(),
        store.count_readings(prepared.id)?.into(),
        span.map(|span| span.start).into(),
        span.map(|span| span.end).into(),
        Cell::text(&channel.description),
        master_data.name.into(),
        master_data.address.into(),
        master_data.status.into(),
        master_data.contracted_capacity.into(),
    ]);
    Ok(cells)
}
