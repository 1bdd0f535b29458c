//! The readings in the store, as rows.

use std::collections::BTreeSet;

use super::channel_columns::{CHANNEL_COLUMNS, channel_cells};
use super::connection::{connections, load_channels};
use super::counting::Counting;
use crate::meter::reading::{Channel, Direction, Level, Reading, Source};
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::notice::{Message, Notice};
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

/// Which of the selected readings to export. An empty list allows everything.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The directions, such as off-take.
    pub directions: Vec<Direction>,
    /// The units, in any letter case.
    pub units: Vec<String>,
    /// Whether to leave out the readings that have no `connection_kwh`.
    pub counted_only: bool,
}

impl ExportOptions {
    fn includes(&self, channel: &Channel) -> bool {
        self.includes_unit(&channel.unit) && self.includes_direction(channel.direction)
    }

    fn includes_unit(&self, unit: &str) -> bool {
        self.units.is_empty() || self.units.iter().any(|one| one.eq_ignore_ascii_case(unit))
    }

    fn includes_direction(&self, direction: Option<Direction>) -> bool {
        self.directions.is_empty()
            || direction.is_some_and(|direction| self.directions.contains(&direction))
    }
}

/// What an export has written.
pub(crate) struct ExportSummary {
    pub(crate) rows: u64,
    /// What the user must know before adding up the rows.
    pub(crate) notices: Vec<Notice>,
}

/// Values may be added up only within one such group.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum ValueGroup {
    Counted,
    NotCounted { channel_id: i64 },
}

pub(crate) fn columns() -> Vec<Column> {
    let mut columns = CHANNEL_COLUMNS.to_vec();
    columns.extend([
        Column::new("start_utc", ColumnType::Utc),
        Column::new("end_utc", ColumnType::Utc),
        Column::new("start_local", ColumnType::Local),
        Column::new("value", ColumnType::Exact),
        Column::text("unit"),
        Column::text("quality"),
        Column::text("source_status"),
        Column::text("kind"),
        Column::text("level"),
        Column::new("connection_kwh", ColumnType::Exact),
    ]);
    columns
}

/// Writes a row for each reading, by channel and then by time.
pub(crate) fn write_readings(
    store: &Store,
    selection: &Selection,
    options: &ExportOptions,
    table: &mut TableWriter<'_>,
) -> Result<ExportSummary> {
    let channels = load_channels(store, selection)?;
    let period = selection.span()?;

    let mut rows = 0;
    let mut notices = Vec::new();
    let mut value_groups = BTreeSet::new();

    for connection in connections(&channels) {
        let counting = Counting::of(store, connection, &period)?;
        if counting.period_cuts_a_value {
            let ean = connection.ean.to_owned();
            notices.push(Notice::new(Message::PeriodCut { ean }));
        }

        for prepared in connection.channels {
            let channel = &prepared.channel;
            if !selection.includes_channel(channel) || !options.includes(channel) {
                continue;
            }

            table.set_leading_cells(&channel_cells(channel))?;
            prepared.for_each_reading(store, &period, |reading| {
                let group = if has_connection_kwh(channel) && counting.counts(channel, &reading) {
                    ValueGroup::Counted
                } else if options.counted_only {
                    return Ok(());
                } else {
                    ValueGroup::NotCounted {
                        channel_id: prepared.id,
                    }
                };

                table.write_row(&reading_cells(channel, reading, &group))?;
                rows += 1;
                value_groups.insert(group);
                Ok(())
            })?;
        }
    }

    if value_groups.len() > 1 {
        notices.push(Notice::new(Message::ValuesMixed {}));
    }
    Ok(ExportSummary { rows, notices })
}

/// Of sub-meters, only Kenter's generators have it. The others count in the balance alone.
fn has_connection_kwh(channel: &Channel) -> bool {
    channel.level != Level::SubMeter || channel.source == Source::Kenter
}

/// Returns the cells that follow those of the channel.
fn reading_cells(channel: &Channel, reading: Reading, group: &ValueGroup) -> [Cell; 10] {
    let value = reading.value.map(|value| value.normalize());
    let connection_kwh = match group {
        ValueGroup::Counted => value,
        ValueGroup::NotCounted { .. } => None,
    };

    [
        reading.start.into(),
        reading.end.into(),
        reading.start.into(),
        value.into(),
        Cell::text(&channel.unit),
        reading.quality.name().into(),
        reading.status.into(),
        channel.kind.name().into(),
        channel.level.name().into(),
        connection_kwh.into(),
    ]
}
