//! Reads the zone of a table's times: from their headings, from a column, or from a title.

use super::sources::{Declared, Sources};
use crate::support::error::{Error, Result};
use crate::table::read::layout::time::columns::TimeColumns;
use crate::table::read::layout::time::row_zone::{RowZone, ZoneColumn};
use crate::table::read::layout::time::shape::Shape;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::zone::{CellZone, Zone};
use crate::table::read::words::List;

/// Gives the times their zone. Returns true if some of them are merely assumed to be Brussels time.
pub(super) fn read(
    sources: &Sources<'_>,
    time: &mut TimeColumns,
    log: &mut ReadLog,
) -> Result<bool> {
    if time.is_by_month() {
        return Ok(false);
    }

    // Beside times in UTC, a column of zones only says where the row is from.
    let in_headings = zone_in_headings(sources, time);
    let is_utc = in_headings
        .as_ref()
        .is_some_and(|own| own.value == Zone::Utc);
    if !is_utc && let Some(zones) = zone_column(sources)? {
        log.fact_per_row("Time zone", zones.column);
        time.set_zone(RowZone::Column(zones));
        return Ok(false);
    }

    let mut periods = sources.sample.iter().filter_map(|row| time.read(row).ok());
    let needs_zone = time.is_numbered() || periods.any(|period| period.time.offset.is_none());

    let in_titles = sources.in_titles(Zone::named_in);
    let may_be_about_other = !needs_zone || has_other_times(sources, time);
    let declared = match sources.choose(in_headings, in_titles, may_be_about_other, log) {
        Ok(Some(declared)) => declared,
        Ok(None) => return Ok(needs_zone),
        Err(contradiction) => return refuse_where_needed(contradiction, needs_zone, time),
    };

    let Declared { value, source } = declared;
    log.fact(format!("Time zone: {value}, from {}", source.name));
    match value {
        Zone::Brussels => {}
        Zone::Utc => time.set_zone(RowZone::Utc),
        Zone::Unreadable(name) => {
            let error = Error::input(format!("the times are said to be in {name}"))
                .help("give them in UTC or in Brussels time, or put the offset in each cell");
            return refuse_where_needed(source.locate(error), needs_zone, time);
        }
    }
    Ok(false)
}

/// Times with an offset of their own need no zone, so for those the error waits for one without.
fn refuse_where_needed(error: Error, needs_zone: bool, time: &mut TimeColumns) -> Result<bool> {
    if needs_zone {
        return Err(error);
    }
    time.set_zone(RowZone::Unreadable(error));
    Ok(false)
}

/// A zone in the heading of the time, of its date or of its end holds for them all.
fn zone_in_headings(sources: &Sources<'_>, time: &TimeColumns) -> Option<Declared<Zone>> {
    let mut first: Option<Declared<Zone>> = None;
    for &column in time.columns() {
        let Some(declared) = zone_in_heading(sources, column) else {
            continue;
        };
        let Some(first) = &mut first else {
            first = Some(declared);
            continue;
        };

        // A date beside full times is not read, so it may well be of another zone.
        let is_end = sources.header.headings[column].role == Role::End;
        if is_end && declared.value != first.value {
            first.value = Zone::Unreadable(format!("both {} and {}", first.value, declared.value));
        }
    }
    first
}

/// A mapping to `start_utc` says UTC of a heading that does not.
fn zone_in_heading(sources: &Sources<'_>, column: usize) -> Option<Declared<Zone>> {
    let is_utc = sources.header.headings[column].is_utc;
    sources.in_heading(column, |label| match Zone::named_in(label) {
        None if is_utc => Some(Zone::Utc),
        Some(Zone::Brussels) if is_utc && !label.has(List::Utc) => {
            Some(Zone::Unreadable("local time, but mapped to UTC".into()))
        }
        named => named,
    })
}

fn zone_column(sources: &Sources<'_>) -> Result<Option<ZoneColumn>> {
    let header = sources.header;
    let filled = header
        .columns_with(Role::TimeZone)
        .filter(|&column| sources.cells(column).count() > 0);
    let mut columns: Vec<usize> = filled.collect();

    // Of a zone's name and its offset, one that can be read is enough.
    let is_readable = |column: usize| sources.cells(column).all(|t| CellZone::parse(t).is_some());
    if let Some(readable) = columns.iter().copied().find(|&column| is_readable(column)) {
        columns = vec![readable];
    }
    let Some(column) = header.choose(columns, "the time zone")? else {
        return Ok(None);
    };

    let mut offsets = Vec::new();
    for text in sources.cells(column).texts() {
        if let Some(CellZone::BrusselsSeason(offset)) = CellZone::parse(text) {
            offsets.push(offset);
        }
    }
    Ok(Some(ZoneColumn {
        column,
        has_both_seasons: offsets.iter().any(|offset| *offset != offsets[0]),
    }))
}

/// Whether a column that is not read has times too, so that a title may be about those.
fn has_other_times(sources: &Sources<'_>, time: &TimeColumns) -> bool {
    let is_time = |text: &str| Shape::of_cell_in(Role::Time, text) == Shape::DateAndTime;
    (0..sources.header.headings.len())
        .any(|column| !time.columns().contains(&column) && sources.cells(column).most(is_time))
}
