//! Reading channels, readings and progress, exactly as they are stored.

use std::collections::BTreeMap;
use std::str::FromStr;

use rusqlite::types::Type;
use rusqlite::{Params, Row};
use serde::de::DeserializeOwned;

use super::database::Store;
use super::selection::Selection;
use super::spans::Span;
use crate::market::calendar::from_seconds;
use crate::meter::reading::{Channel, Reading, Source};
use crate::support::error::{Error, Result};

/// [`channel_from_row`] takes these columns by their position.
const SELECT_CHANNELS: &str = "
    SELECT
        id, source, ean, point, name, direction, unit, kind, level, description, rank, scope,
        (SELECT start_utc FROM readings WHERE channel = id ORDER BY end_utc LIMIT 1),
        (SELECT max(end_utc) FROM readings WHERE channel = id)
    FROM channels";

/// [`reading_from_row`] takes these columns by their position.
const SELECT_READINGS: &str = "
    SELECT start_utc, end_utc, value, quality, status
    FROM readings
    WHERE channel = ? AND end_utc >= ?
    ORDER BY end_utc";

/// This has the same columns. A reading that is `measured` is final at every source.
const SELECT_UNMEASURED_READINGS: &str = "
    SELECT start_utc, end_utc, value, quality, status
    FROM readings
    WHERE channel = ? AND quality != 'measured'";

/// No character sorts after U+10FFFF, so this finds the keys that start with the second parameter.
const SELECT_PROGRESS: &str = "
    SELECT key, state
    FROM progress
    WHERE source = ?1 AND key >= ?2 AND key < ?2 || char(0x10ffff)";

/// A channel as the store holds it.
pub(crate) struct StoredChannel {
    pub(crate) id: i64,
    pub(crate) channel: Channel,
    /// The time from its first reading to its last, if it has any.
    pub(crate) span: Option<Span>,
}

impl Store {
    /// Returns all channels of the selected sources and connections.
    ///
    /// They are sorted by source, connection, point and name.
    pub(crate) fn stored_channels(&self, selection: &Selection) -> Result<Vec<StoredChannel>> {
        let mut channels = self.query_channels("", [])?;
        channels.retain(|stored| {
            selection.includes_ean(&stored.channel.ean)
                && selection.includes_source(stored.channel.source)
        });
        Ok(channels)
    }

    /// Returns the channels of one connection, in the same order, and reads no others.
    pub(crate) fn channels_of(&self, source: Source, ean: &str) -> Result<Vec<StoredChannel>> {
        self.query_channels("WHERE source = ? AND ean = ?", [source.name(), ean])
    }

    fn query_channels(&self, condition: &str, values: impl Params) -> Result<Vec<StoredChannel>> {
        let sql = format!(
            "{SELECT_CHANNELS} {condition} ORDER BY source, ean, point, name, direction, unit"
        );

        let mut statement = self
            .db
            .prepare_cached(&sql)
            .map_err(|cause| self.error(cause))?;
        let channels = statement
            .query_map(values, channel_from_row)
            .and_then(Iterator::collect);
        channels.map_err(|cause| self.error(cause))
    }

    pub(crate) fn count_readings(&self, channel_id: i64) -> Result<u64> {
        let sql = "SELECT count(*) FROM readings WHERE channel = ?";
        let count: i64 = self
            .db
            .query_row(sql, [channel_id], |row| row.get(0))
            .map_err(|cause| self.error(cause))?;
        Ok(count.unsigned_abs())
    }

    /// Calls `visit` with each reading of a channel that starts within a span, oldest first.
    pub(crate) fn for_each_reading(
        &self,
        channel_id: i64,
        span: &Span,
        mut visit: impl FnMut(Reading) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self
            .db
            .prepare_cached(SELECT_READINGS)
            .map_err(|cause| self.error(cause))?;
        let readings = statement
            .query_map([channel_id, span.start.timestamp()], reading_from_row)
            .map_err(|cause| self.error(cause))?;

        for reading in readings {
            let reading = reading.map_err(|cause| self.error(cause))?;
            if reading.start >= span.end {
                break;
            }
            if reading.start >= span.start {
                visit(reading)?;
            }
        }
        Ok(())
    }

    /// Calls `visit` with each reading of a channel that may not be final.
    pub(crate) fn for_each_unmeasured_reading(
        &self,
        channel_id: i64,
        mut visit: impl FnMut(Reading),
    ) -> Result<()> {
        let mut statement = self
            .db
            .prepare_cached(SELECT_UNMEASURED_READINGS)
            .map_err(|cause| self.error(cause))?;
        let readings = statement
            .query_map([channel_id], reading_from_row)
            .map_err(|cause| self.error(cause))?;

        for reading in readings {
            visit(reading.map_err(|cause| self.error(cause))?);
        }
        Ok(())
    }

    /// Returns, by key, the progress records of a source whose keys start with a prefix.
    ///
    /// `records.rs` says which type of record belongs to which key.
    pub(crate) fn progress<R: DeserializeOwned>(
        &self,
        source: Source,
        key_prefix: &str,
    ) -> Result<BTreeMap<String, R>> {
        let json_by_key = self
            .progress_json(source, key_prefix)
            .map_err(|cause| self.error(cause))?;

        let mut records = BTreeMap::new();
        for (key, json) in json_by_key {
            let record = serde_json::from_str(&json).map_err(|cause| self.error(cause))?;
            records.insert(key, record);
        }
        Ok(records)
    }

    fn progress_json(
        &self,
        source: Source,
        key_prefix: &str,
    ) -> rusqlite::Result<BTreeMap<String, String>> {
        let mut statement = self.db.prepare_cached(SELECT_PROGRESS)?;
        let rows = statement.query_map([source.name(), key_prefix], |row| {
            Ok((row.get("key")?, row.get("state")?))
        })?;
        rows.collect()
    }
}

fn channel_from_row(row: &Row<'_>) -> rusqlite::Result<StoredChannel> {
    let channel = Channel {
        source: parse_required(row, 1)?,
        ean: row.get(2)?,
        point: row.get(3)?,
        name: row.get(4)?,
        direction: parse_optional(row, 5)?,
        unit: row.get(6)?,
        kind: parse_required(row, 7)?,
        level: parse_required(row, 8)?,
        description: row.get(9)?,
        rank: row.get(10)?,
        scope: row.get(11)?,
    };

    let first_start: Option<i64> = row.get(12)?;
    let last_end: Option<i64> = row.get(13)?;
    let span = match (first_start, last_end) {
        (Some(start), Some(end)) => Some(from_seconds(start)..from_seconds(end)),
        _ => None,
    };

    Ok(StoredChannel {
        id: row.get(0)?,
        channel,
        span,
    })
}

fn reading_from_row(row: &Row<'_>) -> rusqlite::Result<Reading> {
    Ok(Reading {
        start: from_seconds(row.get(0)?),
        end: from_seconds(row.get(1)?),
        value: parse_optional(row, 2)?,
        quality: parse_required(row, 3)?,
        status: row.get(4)?,
    })
}

/// Parses the text in a column. Both `NULL` and empty text give `None`.
fn parse_optional<T>(row: &Row<'_>, column: usize) -> rusqlite::Result<Option<T>>
where
    T: FromStr,
    T::Err: std::error::Error + Send + Sync + 'static,
{
    let text = row.get_ref(column)?.as_str_or_null()?.unwrap_or_default();
    if text.is_empty() {
        return Ok(None);
    }

    let value = text.parse().map_err(|cause| {
        rusqlite::Error::FromSqlConversionFailure(column, Type::Text, Box::new(cause))
    })?;
    Ok(Some(value))
}

fn parse_required<T: FromStr<Err = Error>>(row: &Row<'_>, column: usize) -> rusqlite::Result<T> {
    parse_optional(row, column)?.ok_or(rusqlite::Error::InvalidColumnIndex(column))
}
